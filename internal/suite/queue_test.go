package suite_test

import (
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/stretchr/testify/require"

	"github.com/scute-project/scute/internal/files/recordtest"
	"github.com/scute-project/scute/internal/ledger/results"
	"github.com/scute-project/scute/internal/suite"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

func TestABusyStockKeepsItsPlaceInTheQueue(t *testing.T) {
	t.Parallel()
	w := begin(t, "2025-06-01T12:00:00Z", func(c *suite.Config) { c.Services = []results.Step{results.Gateway} })
	store, err := results.Open(w.ctx(), w.Bus)
	require.NoError(t, err)
	// This popmodel is up, and answers only when the test does. By its second ping the gateway has noted the first.
	pings := make(chan struct{}, 2)
	_, err = w.Bus.Conn().Subscribe("scute.ping.popmodel", func(m *nats.Msg) {
		_ = m.Respond(nil)
		select {
		case pings <- struct{}{}:
		default:
		}
	})
	require.NoError(t, err)
	<-pings
	<-pings
	requested := func(stock, position string) (r *scutev1.Result) {
		require.Eventually(t, func() bool {
			r, _ = store.Last(w.ctx(), results.Gateway, stock)
			return r.GetStamp().GetPosition() == position
		}, patience, 10*time.Millisecond)
		return r
	}
	put := func(texts ...string) string {
		w.store(recordtest.Records(t, texts...))
		return w.position
	}
	// seen waits until the gateway has read its own request, by storing a result behind it.
	seen := func(request *scutev1.Result) {
		require.NoError(t, store.Publish(w.ctx(), results.Pva, request))
		require.Eventually(t, func() bool {
			res, err := w.GetStatus(w.ctx(), &scutev1.GetStatusRequest{Stock: "turtles"})
			return err == nil && res.GetStatus().GetStocks()[0].GetParts()[1].GetStamp().GetPosition() == request.GetStamp().GetPosition()
		}, patience, 10*time.Millisecond)
	}
	// settled waits until the gateway has considered every record so far, by defining one more stock.
	settled := func(id string) {
		requested(id, put(strings.NewReplacer("id: stock", "id: "+id, "id: turtles", "id: "+id).Replace(turtles)))
	}

	first := requested("turtles", put(turtles, nets))
	seen(first)
	put("id: a, take: {fishery: nets, date: 2025-03-01, species: loggerhead}")
	settled("second")
	held, err := store.Last(w.ctx(), results.Gateway, "turtles")
	require.NoError(t, err)
	require.Equal(t, first.GetRequest(), held.GetRequest(), "the request that waits is not replaced")

	require.NoError(t, store.Publish(w.ctx(), results.PopModel, first))
	next := requested("turtles", w.position)

	seen(next)
	late := put("id: b, take: {fishery: nets, date: 2025-03-02, species: loggerhead}")
	w.setClock("2025-06-01T12:00:06Z")
	requested("turtles", late)
}
