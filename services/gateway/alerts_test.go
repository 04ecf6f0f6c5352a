package gateway

import (
	"log/slog"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"google.golang.org/protobuf/encoding/protojson"

	"github.com/scute-project/scute/internal/ledger"
	"github.com/scute-project/scute/internal/ledger/position"
	"github.com/scute-project/scute/internal/ledger/results"
	"github.com/scute-project/scute/internal/platform/bus"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// twoGateways has the alerters of two gateways on one NATS server.
type twoGateways struct {
	t             *testing.T
	first, second *alerter
	entries       uint64
}

func newTwoGateways(t *testing.T) *twoGateways {
	b, stop, err := bus.Connect(t.Context(), bus.Config{Data: t.TempDir(), Region: "east"}, slog.New(slog.DiscardHandler))
	require.NoError(t, err)
	t.Cleanup(stop)
	store, err := results.Open(t.Context(), b)
	require.NoError(t, err)
	stream, err := b.Ensure(t.Context(), bus.Alerts)
	require.NoError(t, err)
	empty, err := ledger.Open(t.Context(), b)
	require.NoError(t, err)
	server := &Server{ledger: empty, store: store, now: time.Now}
	return &twoGateways{t: t, first: &alerter{Server: server, stream: stream}, second: &alerter{Server: server, stream: stream}}
}

// judge stores the next verdict.
func (g *twoGateways) judge(level scutev1.Level) bus.Message {
	g.entries++
	at := position.Position{{Region: "east", Epoch: "a"}: g.entries}
	r := &scutev1.Result{Stock: "s", Request: g.entries, Stamp: &scutev1.Stamp{Position: at.Token()}, Verdict: &scutev1.Verdict{Level: level}}
	store := g.first.store
	require.NoError(g.t, store.Publish(g.t.Context(), results.ControlRule, r))
	m, err := bus.Last(g.t.Context(), store.Stream, results.ControlRule.Subject("s"))
	require.NoError(g.t, err)
	return m
}

func (g *twoGateways) lastAlert() string {
	m, err := bus.Last(g.t.Context(), g.first.stream, bus.AlertPrefix+"stock.s")
	require.NoError(g.t, err)
	alert := &scutev1.Alert{}
	require.NoError(g.t, protojson.Unmarshal(m.Data, alert))
	return alert.GetText()
}

func TestALateReviewLeavesTheLatestLevel(t *testing.T) {
	g := newTwoGateways(t)
	require.NoError(t, g.first.review(t.Context(), g.judge(scutev1.Level_LEVEL_EXCEEDED)))
	lull := g.judge(scutev1.Level_LEVEL_WITHIN_LIMITS)
	require.NoError(t, g.second.review(t.Context(), g.judge(scutev1.Level_LEVEL_EXCEEDED)))
	require.NoError(t, g.first.review(t.Context(), lull))
	assert.Equal(t, "s: exceeded (was within limits)", g.lastAlert())
}

func TestAStartMendsAnAlertThatWasLeftBehind(t *testing.T) {
	g := newTwoGateways(t)
	require.NoError(t, g.first.review(t.Context(), g.judge(scutev1.Level_LEVEL_MONITOR)))
	g.judge(scutev1.Level_LEVEL_EXCEEDED)
	require.NoError(t, g.second.reviewAll(t.Context()))
	assert.Equal(t, "s: exceeded (was monitor)", g.lastAlert())
}

func TestAnEarlierStocksShorterPeriodClearsNoAlert(t *testing.T) {
	g := newTwoGateways(t)
	tell := func(stock, day string, level scutev1.Level) {
		limit := &scutev1.LimitStatus{Key: "k", StartDate: "2023-01-01", EndDate: day, Level: level}
		require.NoError(t, g.first.catchUp(t.Context()))
		require.NoError(t, g.first.raiseLimit(t.Context(), stock, &scutev1.Stamp{AsOf: day}, limit))
	}
	tell("later", "2024-12-31", scutev1.Level_LEVEL_EXCEEDED)
	tell("earlier", "2023-12-31", scutev1.Level_LEVEL_WITHIN_LIMITS)
	last, err := bus.Last(t.Context(), g.first.stream, bus.AlertPrefix+"limit.k.2023-01-01")
	require.NoError(t, err)
	assert.Contains(t, string(last.Data), `"later"`)
}
