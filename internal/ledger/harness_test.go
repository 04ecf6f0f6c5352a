package ledger

import (
	"context"
	"log/slog"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"github.com/scute-project/scute/internal/domain/records"
	"github.com/scute-project/scute/internal/files/recordtest"
	"github.com/scute-project/scute/internal/platform/bus"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

const (
	stock   = "id: stock, stock: {id: turtles, species: loggerhead}"
	fishery = "id: fishery, fishery: {id: nets, stocks: [turtles]}"
	turtle  = "take: {fishery: nets, date: 2025-03-01, species: loggerhead}"
)

var noon = time.Date(2025, 6, 1, 12, 0, 0, 0, time.UTC)

// connect starts a real JetStream on a folder.
func connect(t *testing.T, dir string) (b bus.Bus, stop func()) {
	b, stop, err := bus.Connect(t.Context(), bus.Config{Data: dir, Region: "east"}, slog.New(slog.DiscardHandler))
	require.NoError(t, err)
	return b, stop
}

func newBus(t *testing.T) bus.Bus {
	b, stop := connect(t, t.TempDir())
	t.Cleanup(stop)
	return b
}

// book is a ledger with its follower and writer running.
type book struct {
	*Ledger
	t      *testing.T
	writer *Writer
	stop   func() error
}

func open(t *testing.T, b bus.Bus) book {
	l, err := Open(t.Context(), b)
	require.NoError(t, err)
	ctx, cancel := context.WithCancel(t.Context())
	group, ctx := errgroup.WithContext(ctx)
	k := book{l, t, NewWriter(l, func() time.Time { return noon }), func() error { cancel(); return group.Wait() }}
	t.Cleanup(func() { _ = k.stop() })
	group.Go(func() error { return l.Follow(ctx) })
	group.Go(func() error { return k.writer.Run(ctx) })
	if l.Sync(ctx) != nil {
		require.NoError(t, k.stop())
	}
	return k
}

func (k book) try(texts ...string) (Receipt, error) {
	return k.writer.Write(k.t.Context(), Batch{Records: recordtest.Records(k.t, texts...)})
}

func (k book) put(texts ...string) []scutev1.Outcome {
	k.t.Helper()
	receipt, err := k.try(texts...)
	require.NoError(k.t, err)
	return receipt.Outcomes
}

func (k book) takes() []*scutev1.Record {
	return k.List(Filter{Kind: kindTake}, k.Position(), records.Key{}, 1<<20)
}

// merge appends records to a region's chain with no admission, as another region's stream would bring them.
func merge(t *testing.T, s *State, region string, at time.Time, e *scutev1.Entry) {
	s.chains.chainOn(e, region, at)
	entry, _, err := seal(e)
	require.NoError(t, err)
	require.NoError(t, s.apply(entry))
}
