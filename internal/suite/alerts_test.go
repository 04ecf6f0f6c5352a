package suite_test

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"google.golang.org/protobuf/encoding/protojson"

	"github.com/scute-project/scute/internal/ledger/results"
	"github.com/scute-project/scute/internal/platform/bus"
	"github.com/scute-project/scute/internal/suite"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

const secret = "sixteen characters or more"

// receiver checks each webhook's signature, and passes it on as accepted or refused.
type receiver struct {
	*httptest.Server
	failing           atomic.Bool
	accepted, refused chan *scutev1.Alert
}

func newReceiver(t *testing.T) *receiver {
	r := &receiver{accepted: make(chan *scutev1.Alert, 100), refused: make(chan *scutev1.Alert, 100)}
	r.Server = httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, req *http.Request) {
		body, _ := io.ReadAll(req.Body)
		mac := hmac.New(sha256.New, []byte(secret))
		mac.Write([]byte(req.Header.Get("Webhook-Id") + "." + req.Header.Get("Webhook-Timestamp") + "." + string(body)))
		assert.Equal(t, "v1,"+base64.StdEncoding.EncodeToString(mac.Sum(nil)), req.Header.Get("Webhook-Signature"))
		alert := &scutev1.Alert{}
		assert.NoError(t, protojson.Unmarshal(body, alert))
		assert.Equal(t, req.Header.Get("Webhook-Id"), alert.GetId())
		if r.failing.Load() {
			w.WriteHeader(http.StatusServiceUnavailable)
			r.refused <- alert
		} else {
			r.accepted <- alert
		}
	}))
	t.Cleanup(r.Close)
	return r
}

func next(t *testing.T, alerts <-chan *scutev1.Alert) *scutev1.Alert {
	t.Helper()
	select {
	case alert := <-alerts:
		return alert
	case <-time.After(patience):
		require.FailNow(t, "no alert came")
		return nil
	}
}

func TestAlertsAreRetriedOutlastARestartAndAreNotReplayed(t *testing.T) {
	t.Parallel()
	r := newReceiver(t)
	w := begin(t, "2025-06-01", func(c *suite.Config) { c.Webhooks.URLs, c.Webhooks.Secret = []string{r.URL}, secret })
	subscription, err := w.Bus.Conn().SubscribeSync("scute.alerts.stock.turtles")
	require.NoError(t, err)
	r.failing.Store(true)
	w.put(turtles, nests, nets, "id: e, "+estimate2024(160, "unit: deaths"))
	first := next(t, r.refused)
	assert.Equal(t, "turtles: monitor", first.GetText())
	assert.Equal(t, first.GetId(), next(t, r.refused).GetId(), "a retry has the same id")
	published, err := subscription.NextMsg(patience)
	require.NoError(t, err)
	assert.Contains(t, string(published.Data), first.GetId())

	w.stop()
	r.failing.Store(false)
	w.start()
	assert.Equal(t, first.GetId(), next(t, r.accepted).GetId())
	assert.Equal(t, "turtles: near the limit", next(t, r.accepted).GetText())

	// Every result is computed again from the ledger.
	require.Eventually(t, func() bool { return w.pendingAlerts() == 0 }, patience, 10*time.Millisecond)
	store, err := results.Open(w.ctx(), w.Bus)
	require.NoError(t, err)
	require.NoError(t, store.Stream.Purge(w.ctx()))
	w.stop()
	w.start()
	w.put("id: e, revision: 2, " + estimate2024(170, "unit: deaths"))
	w.put("id: e, revision: 3, " + estimate2024(300, "unit: deaths"))
	second := next(t, r.accepted)
	assert.Equal(t, "turtles: exceeded (was monitor)", second.GetText(), "nothing came in between")
	assert.Equal(t, "Recorded take in 2024 is over the limit: it is 150% of PBR.", second.GetReason())
	assert.NotEqual(t, first.GetId(), second.GetId())

	w.put(limit("amount: 0, counted: observed, effective_from: 2025-01-01"), take("2025-05-01", ""))
	assert.Equal(t, "nets: loggerhead limit of 0 observed captures a year, in 2025: exceeded", next(t, r.accepted).GetText())
}

func TestNearTheLimitHasItsOwnAlert(t *testing.T) {
	t.Parallel()
	r := newReceiver(t)
	w := begin(t, "2025-06-01", func(c *suite.Config) { c.Webhooks.URLs, c.Webhooks.Secret = []string{r.URL}, secret })
	subscription, err := w.Bus.Conn().SubscribeSync("scute.alerts.near.stock.turtles")
	require.NoError(t, err)
	expect := func(texts ...string) {
		t.Helper()
		for _, text := range texts {
			alert := next(t, r.accepted)
			assert.Equal(t, text, alert.GetText())
			assert.Equal(t, strings.Contains(text, "near"), alert.GetAboutNearness(), text)
		}
	}
	revision := 0
	deathsNow := func(deaths float64) string {
		revision++
		return deathsIn2024(revision, deaths)
	}

	// The limit is 200 deaths. A silent fishery keeps the level at insufficient data, which a new stock does not announce.
	s := w.put(turtles, nests, nets, "fishery: {id: silent, stocks: [turtles]}", deathsNow(196))
	assert.Equal(t, insufficient, s.GetLevel())
	assert.True(t, s.GetNearLimit())
	expect("turtles: near the limit")
	_, err = subscription.NextMsg(patience)
	require.NoError(t, err)

	w.put(deathsNow(300))
	expect("turtles: exceeded (was insufficient data)")
	require.Eventually(t, func() bool { return w.pendingAlerts() == 0 }, patience, 10*time.Millisecond)
	w.stop()
	w.start()
	w.put(deathsNow(160))
	expect("turtles: insufficient data (was exceeded)", "turtles: near the limit")
	w.put(deathsNow(20))
	expect("turtles: no longer known to be near the limit")

	w.put(limit("amount: 4, counted: observed, effective_from: 2025-01-01"), take("2025-05-01", "count: 3"))
	expect("nets: loggerhead limit of 4 observed captures a year, in 2025: near the limit")
}

func TestEachChangeIsToldWhicheverGatewayHasTheTurn(t *testing.T) {
	t.Parallel()
	for name, others := range map[string]int{"one gateway": 0, "three": 2} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			nats, shutdown, err := bus.Embed(t.TempDir(), "127.0.0.1:0", slog.New(slog.DiscardHandler))
			require.NoError(t, err)
			t.Cleanup(shutdown)
			r := newReceiver(t)
			shared := func(c *suite.Config) {
				c.Bus.URL = nats.ClientURL()
				c.Webhooks.URLs, c.Webhooks.Secret = []string{r.URL}, secret
			}
			w := begin(t, "2025-06-01", shared)
			for range others {
				begin(t, "2025-06-01", shared, func(c *suite.Config) { c.Services = []results.Step{results.Gateway} })
			}
			w.put(turtles, nests, nets, deathsIn2024(1, 300))
			require.Equal(t, "turtles: exceeded", next(t, r.accepted).GetText())
			revision := 1
			report := func(deaths float64) {
				revision++
				w.put(deathsIn2024(revision, deaths))
			}
			for range 4 {
				// Each gateway has turns while the stock is exceeded, and only one sees the lull.
				for more := range 4 {
					report(310 + float64(more))
				}
				report(10)
				require.Equal(t, "turtles: within limits (was exceeded)", next(t, r.accepted).GetText())
				report(300)
				require.Equal(t, "turtles: exceeded (was within limits)", next(t, r.accepted).GetText())
			}
		})
	}
}

// pendingAlerts counts the deliveries that are not yet acknowledged.
func (w *world) pendingAlerts() (n int) {
	stream, err := w.Bus.Stream(w.ctx(), "ALERTS")
	require.NoError(w.t, err)
	for info := range stream.ListConsumers(w.ctx()).Info() {
		n += info.NumAckPending + int(info.NumPending)
	}
	return n
}

func TestAWebhookNeedsASecret(t *testing.T) {
	t.Parallel()
	var c suite.Config
	c.Webhooks.URLs = []string{"http://127.0.0.1:1/"}
	_, err := suite.Start(t.Context(), c)
	require.ErrorContains(t, err, "set SCUTE_WEBHOOK_SECRET")
}
