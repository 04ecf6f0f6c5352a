package suite_test

import (
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/scute-project/scute/internal/suite"
)

// request makes an HTTP request such as "GET /readyz", with headers in pairs.
func (w *world) request(line, body string, headers ...string) (code int, text string) {
	w.t.Helper()
	method, path, _ := strings.Cut(line, " ")
	req, err := http.NewRequestWithContext(w.ctx(), method, "http://"+w.Server.HTTPAddress()+path, strings.NewReader(body))
	require.NoError(w.t, err)
	if w.secret != "" {
		req.Header.Set("Authorization", "Bearer "+w.secret)
	}
	for i := 0; i < len(headers); i += 2 {
		if req.Header.Set(headers[i], headers[i+1]); headers[i] == "Host" {
			req.Host = headers[i+1]
		}
	}
	res, err := http.DefaultTransport.RoundTrip(req)
	require.NoError(w.t, err)
	defer res.Body.Close()
	if strings.HasSuffix(path, ":watch") || path == "/events" { // it never ends
		return res.StatusCode, ""
	}
	data, err := io.ReadAll(res.Body)
	require.NoError(w.t, err)
	return res.StatusCode, string(data)
}

const takeJSON = `{"source":"web","id":"1","take":{"fishery":"nets","date":"2025-01-01","species":"SPECIES_LOGGERHEAD"}}`

func TestREST(t *testing.T) {
	t.Parallel()
	w := begin(t, "2025-06-01")
	w.put(turtles, nets)
	for _, c := range []struct {
		line, body string
		code       int
		want       string
	}{
		{"GET /healthz", "", 200, "ok"},
		{"GET /readyz", "", 200, "ok"},
		{"GET /openapi.json", "", 200, `"/v1/stocks/{stock}/status"`},
		{"POST /v1/records", takeJSON, 200, "OUTCOME_CREATED"},
		{"POST /v1/records", "\ufeff" + takeJSON, 200, "OUTCOME_DUPLICATE"},
		{"POST /v1/records", strings.Replace(takeJSON, "01-01", "01-02", 1), 409, "take.date"},
		{"POST /v1/records", strings.Replace(takeJSON, `"date"`, `"day"`, 1), 400, `unknown field \"day\"`},
		{"POST /v1/records", takeJSON + takeJSON, 400, "not one JSON object"},
		{"POST /v1/records", "", 400, "not one JSON object"},
		{"GET /v1/history?source=web&id=1", "", 200, "2025-01-01"},
		{"GET /v1/stocks/turtles/status", "", 200, "LEVEL_INSUFFICIENT_DATA"},
		{"GET /v1/stocks/turtle/status", "", 404, "unknown stock"},
		{"GET /v1/status?postion=1", "", 400, "unknown query parameter"},
		{"POST /v1/controlrule:pbr", `{"adultFemales":75000,"rule":{"cv":0,"percentile":20,"rmax":0.04,"recoveryFactor":0.5}}`, 200, ":750,"},
	} {
		code, text := w.request(c.line, c.body)
		assert.Equal(t, c.code, code, "%s %s: %s", c.line, c.body, text)
		assert.Contains(t, strings.ReplaceAll(text, `": `, `":`), c.want)
	}
}

func TestOtherSitesCannotUseABrowser(t *testing.T) {
	t.Parallel()
	w := begin(t, "2025-06-01")
	w.put(turtles, nets)
	for _, header := range [][]string{{"Sec-Fetch-Site", "cross-site"}, {"Sec-Fetch-Site", "same-site"}, {"Origin", "http://localhost:1"}, {"Host", "rebound.invalid"}} {
		code, _ := w.request("POST /v1/records", takeJSON, header...)
		assert.Equal(t, http.StatusForbidden, code, header)
	}
	assert.Equal(t, w.position, w.status().GetPosition())
}

func TestListeningBeyondLoopbackIsRefused(t *testing.T) {
	t.Parallel()
	w := begin(t, "2025-06-01")
	w.stop()
	for _, open := range []func(*suite.Config){
		func(c *suite.Config) { c.GRPC = ":0" }, func(c *suite.Config) { c.HTTP = "0.0.0.0:0" }, func(c *suite.Config) { c.Bus.Listen = "[::]:0" },
	} {
		c := w.config
		open(&c)
		_, err := suite.Start(w.ctx(), c)
		assert.ErrorContains(t, err, "is open to other machines")
	}
}
