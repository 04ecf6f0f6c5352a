package e2e

import (
	"fmt"
	"io"
	"maps"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/scute-project/scute/internal/platform/link"
)

const alertRules = "../deploy/prometheus/alerts.yaml"

// series has each metric's values, as promtool writes them: "5+2" starts at 5, and rises by 2 at each step.
// STEP stands for the seconds in a step. An empty value is a series that ends at once.
type series map[string]string

const (
	serviceUp   = `scute_service_up{service="pva",model="pva"}`
	peerStale   = `scute_region_stale{region="gulf"}`
	quickStatus = `scute_status_delay_seconds_bucket{le="2.5"}`
	queueLag    = `scute_consumer_lag{queue="pva"}`
	refusals    = `scute_refusals_total{method="scute.v1.GatewayService/PutRecords",code="Unavailable"}`
	expiry      = `scute_certificate_expiry_timestamp_seconds{certificate="server"}`
	limitShare  = `scute_limit_share{stock="green",rule="pbr",scope="",binding="true"}`
	stockLevel  = `scute_stock_level{stock="green"}`
	lastBackup  = `scute_last_backup_timestamp_seconds{}`
	lastVerify  = `scute_last_verify_timestamp_seconds{}`
	podReady    = `kube_pod_status_ready{condition="true",pod="nats-1"}`
	natsUsed    = `kubelet_volume_stats_used_bytes{persistentvolumeclaim="data-nats-1"}`
	backupsUsed = `kubelet_volume_stats_used_bytes{persistentvolumeclaim="scute-backups"}`
)

// healthy is a region that is just short of each threshold.
var healthy = series{
	serviceUp:   "1+0",
	peerStale:   "0+0",
	quickStatus: "0+10",
	queueLag:    "5+1",
	refusals:    "3+0",
	expiry:      "1900000+STEP",
	limitShare:  "0.89+0",
	stockLevel:  "3+0",
	lastBackup:  "1+STEP",
	lastVerify:  "1+STEP",
	podReady:    "1+0",
	natsUsed:    "59+0",
	backupsUsed: "59+0",

	`scute_status_delay_seconds_bucket{le="10"}`:   "0+10",
	`scute_status_delay_seconds_bucket{le="+Inf"}`: "0+10",

	`scute_ready{}`:               "1+0",
	`scute_damage_found{}`:        "0+0",
	`scute_ledger_holes{}`:        "0+0",
	`scute_storage_used_bytes{}`:  "79+0",
	`scute_storage_limit_bytes{}`: "100+0",

	`kube_pod_status_ready{condition="true",pod="backup-29000000-abcde"}`:        "0+0",
	`kubelet_volume_stats_capacity_bytes{persistentvolumeclaim="data-nats-1"}`:   "100+0",
	`kubelet_volume_stats_capacity_bytes{persistentvolumeclaim="scute-backups"}`: "100+0",
}

// trouble is what sets one alert off, and no other.
type trouble struct {
	alert   string
	changes series
	// quietUntil is 0 for an alert that fires at once.
	quietUntil, firesBy time.Duration
}

var troubles = []trouble{
	{"StockOverItsLimit", series{stockLevel: "4+0"}, 0, time.Minute},
	{"StockNearItsLimit", series{limitShare: "0.91+0"}, 0, time.Minute},
	{"NoGateway", series{serviceUp: ""}, 2 * time.Minute, 4 * time.Minute},
	{"ServiceDown", series{serviceUp: "0+0"}, time.Minute, 3 * time.Minute},
	{"NotReady", series{`scute_ready{}`: "0+0"}, 9 * time.Minute, 11 * time.Minute},
	{"PodNotReady", series{podReady: "0+0"}, 9 * time.Minute, 11 * time.Minute},
	{"RegionStale", series{peerStale: "1+0"}, 9 * time.Minute, 11 * time.Minute},
	{"StatusSlow", series{quickStatus: "0+9"}, 9 * time.Minute, 12 * time.Minute},
	{"QueueStuck", series{queueLag: "5+0"}, 14 * time.Minute, 16 * time.Minute},
	{"WritesRefused", series{refusals: "3+1"}, 29 * time.Minute, 32 * time.Minute},
	{"CertificateExpiring", series{expiry: "1900000+0"}, 23 * time.Hour, 25 * time.Hour},
	{"DamageFound", series{`scute_damage_found{}`: "1+0"}, 0, time.Minute},
	{"LedgerHasHoles", series{`scute_ledger_holes{}`: "2+0"}, 0, time.Minute},
	{"BackupOld", series{lastBackup: "1+0"}, 35 * time.Hour, 37 * time.Hour},
	{"NeverBackedUp", series{lastBackup: "0+0"}, 25 * time.Hour, 40 * time.Hour},
	{"VerifyOld", series{lastVerify: "1+0"}, 35 * time.Hour, 37 * time.Hour},
	{"NeverVerified", series{lastVerify: "0+0"}, 25 * time.Hour, 40 * time.Hour},
	{"StorageFilling", series{`scute_storage_used_bytes{}`: "81+0"}, 9 * time.Minute, 11 * time.Minute},
	{"VolumeFilling", series{natsUsed: "61+0"}, 0, time.Minute},
	{"VolumeFilling", series{backupsUsed: "61 stale"}, 0, 23 * time.Hour},
}

// scraper is a way to label two regions' series.
type scraper struct {
	// regionLabel tells the regions apart.
	regionLabel string
	// target is the labels of a region's replica.
	target string
	// renames has what Prometheus makes of a metric's label that the target has too.
	renames *strings.Replacer
}

var scrapers = map[string]scraper{
	"plain": {"job", `job="%[1]s",instance="%[1]s-%[2]d:7771"`, strings.NewReplacer()},
	"operator": {
		"namespace",
		`namespace="%[1]s",job="gateway",service="gateway",region="us-1",pod="gateway-%[2]d",instance="%[1]s-%[2]d"`,
		strings.NewReplacer("{service=", "{exported_service=", "{region=", "{exported_region="),
	},
}

// input is the series of a region with two gateways.
func (s scraper) input(region string, all series, step time.Duration) (text string) {
	for name, values := range all {
		values = strings.ReplaceAll(values, "STEP", fmt.Sprint(step.Seconds()))
		if values == "" {
			values = "1 stale"
		} else if !strings.HasSuffix(values, "stale") {
			values += "x60"
		}
		var targets []string
		if strings.HasPrefix(name, "kube") {
			// Kubernetes's own metrics have the same labels under any scraper.
			targets = []string{fmt.Sprintf(`namespace=%q,job="kubernetes"`, region)}
		} else {
			targets = []string{fmt.Sprintf(s.target, region, 0), fmt.Sprintf(s.target, region, 1)}
		}
		for _, target := range targets {
			labelled := strings.Replace(s.renames.Replace(name), "{", "{"+target+",", 1)
			text += fmt.Sprintf("      - {series: %q, values: %q}\n", labelled, values)
		}
	}
	return text
}

const promtoolForm = `rule_files: [%q]
evaluation_interval: %s
tests:
  - interval: %[2]s
    input_series:
%s%s`

// testRules runs promtool on east in some trouble, beside a healthy west.
func (s scraper) testRules(t *testing.T, changes series, step time.Duration, expectations string) {
	rules, err := filepath.Abs(alertRules)
	require.NoError(t, err)
	troubled := maps.Clone(healthy)
	maps.Copy(troubled, changes)
	input := s.input("scute-east", troubled, step) + s.input("scute-west", healthy, step)
	text := fmt.Sprintf(promtoolForm, rules, step, input, expectations)
	file := filepath.Join(t.TempDir(), "test.yaml")
	require.NoError(t, os.WriteFile(file, []byte(text), 0o600))
	out, err := exec.CommandContext(bounded(t), program(t, "promtool"), "test", "rules", file).CombinedOutput()
	assert.NoError(t, err, "%s", out)
}

func TestEachAlertFiresForItsOwnTroubleAndRegion(t *testing.T) {
	t.Parallel()
	for name, s := range scrapers {
		for _, tr := range troubles {
			t.Run(name+"/"+tr.alert, func(t *testing.T) {
				step := time.Minute
				if tr.firesBy > time.Hour {
					step = time.Hour
				}
				label := s.regionLabel
				if tr.alert == "PodNotReady" || tr.alert == "VolumeFilling" {
					label = "namespace"
				}
				firing := fmt.Sprintf(`max by (alertname, %s) (ALERTS{alertstate="firing"})`, label)
				want := fmt.Sprintf(`{alertname=%q,%s="scute-east"}`, tr.alert, label)
				const check = "      - {expr: %q, eval_time: %s, exp_samples: [%s]}\n"
				checks := "    promql_expr_test:\n"
				checks += fmt.Sprintf(check, firing, tr.firesBy, fmt.Sprintf("{labels: %q, value: 1}", want))
				if tr.quietUntil > 0 {
					checks += fmt.Sprintf(check, firing, tr.quietUntil, "")
				}
				s.testRules(t, tr.changes, step, checks)
			})
		}
	}
}

func TestAnAlertNamesItsSubjectWhenTheTargetTakesItsLabel(t *testing.T) {
	t.Parallel()
	const target = "namespace: scute-east, job: gateway, service: gateway, region: us-1"
	scrapers["operator"].testRules(t, series{serviceUp: "0+0", peerStale: "1+0"}, time.Minute, `    alert_rule_test:
      - eval_time: 11m
        alertname: ServiceDown
        exp_alerts:
          - exp_labels: {`+target+`, exported_service: pva, model: pva}
            exp_annotations: {summary: No replica of pva answers}
      - eval_time: 11m
        alertname: RegionStale
        exp_alerts:
          - exp_labels: {`+target+`, exported_region: gulf}
            exp_annotations: {summary: Take recorded in gulf may be missing here}
`)
}

func TestAlertsOutlastGapsAndIgnoreWhatIsGoneOrForeign(t *testing.T) {
	t.Parallel()
	const cases = "testdata/alerts.yaml"
	out, err := exec.CommandContext(bounded(t), program(t, "promtool"), "test", "rules", cases).CombinedOutput()
	assert.NoError(t, err, "%s", out)
}

// inRules lists what a pattern's group matches in the rules.
func inRules(t *testing.T, pattern string) (found []string) {
	rules, err := os.ReadFile(alertRules)
	require.NoError(t, err)
	for _, match := range regexp.MustCompile(pattern).FindAllStringSubmatch(string(rules), -1) {
		found = append(found, match[1])
	}
	require.NotEmpty(t, found)
	slices.Sort(found)
	return slices.Compact(found)
}

func TestEachAlertIsTestedAndInTheManual(t *testing.T) {
	for _, alert := range inRules(t, `alert: (\w+)`) {
		assert.True(t, slices.ContainsFunc(troubles, func(tr trouble) bool { return tr.alert == alert }), alert)
		assert.Contains(t, section(t, "Alerts"), "`"+alert+"`")
	}
}

// requireMetricsOfTheRules scrapes a region that has taken records, as the PodMonitor does.
func (c *cluster) requireMetricsOfTheRules(namespace string) {
	config, err := link.Files{CA: c.tls.CA}.Client()
	require.NoError(c.t, err)
	config.ServerName = "gateway"
	prometheus := &http.Client{Transport: &http.Transport{TLSClientConfig: config}, Timeout: patience}
	token := c.secretValue(namespace, "metrics-token", "token")
	// Only a server that embeds NATS knows the limit of its storage.
	embedded := serve(c.t, "--data", c.t.TempDir()).ready()
	require.EventuallyWithT(c.t, func(t *assert.CollectT) {
		alone := scrape(t, prometheus, "http://"+embedded.http, "")
		served := regexp.MustCompile(`(?m)^scute_storage_limit_bytes.*\n`).FindString(alone)
		for _, p := range c.pods {
			if p.Labels["role"] == "service" {
				served += scrape(t, prometheus, "https://"+p.ports["https"], token)
			}
		}
		for _, metric := range inRules(c.t, `\b(scute_\w+)`) {
			assert.True(t, regexp.MustCompile(`(?m)^`+metric+`[{ ]`).MatchString(served), "%s is not served", metric)
		}
		for _, label := range []string{"binding", "certificate", "code", "method", "model", "queue", "rule", "stock"} {
			assert.True(t, regexp.MustCompile(`[{,]`+label+`="`).MatchString(served), "no metric has %s", label)
		}
	}, patience, 25*poll)
}

func scrape(t *assert.CollectT, client *http.Client, site, token string) string {
	req, err := http.NewRequest(http.MethodGet, site+"/metrics", nil)
	require.NoError(t, err)
	req.Header.Set("Authorization", "Bearer "+token)
	res, err := client.Do(req)
	require.NoError(t, err)
	defer res.Body.Close()
	body, err := io.ReadAll(res.Body)
	require.NoError(t, err)
	require.Equal(t, http.StatusOK, res.StatusCode, "%s", body)
	return string(body)
}
