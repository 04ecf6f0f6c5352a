package suite_test

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/scute-project/scute/internal/files/recordtest"
	"github.com/scute-project/scute/internal/ledger"
	"github.com/scute-project/scute/internal/ledger/backup"
	"github.com/scute-project/scute/internal/ledger/results"
	"github.com/scute-project/scute/internal/platform/bus"
	"github.com/scute-project/scute/internal/suite"
)

func deathsIn2024(revision int, deaths float64) string {
	return fmt.Sprintf("id: e, revision: %d, %s", revision, estimate2024(deaths, "unit: deaths"))
}

func (w *world) folderOf(stream string) string {
	return filepath.Join(w.config.Bus.Data, "jetstream", "$G", "streams", stream)
}

// snapshot copies the stored messages of a stream, and returns a function that puts them back. The world must be stopped for both.
func (w *world) snapshot(stream string) (rollBack func()) {
	stored := filepath.Join(w.folderOf(stream), "msgs")
	saved := w.t.TempDir()
	require.NoError(w.t, os.CopyFS(saved, os.DirFS(stored)))
	return func() {
		require.NoError(w.t, os.RemoveAll(stored))
		require.NoError(w.t, os.CopyFS(stored, os.DirFS(saved)))
	}
}

func TestResultsInMemoryAreComputedAgainBeforeAStartEnds(t *testing.T) {
	t.Parallel()
	r := newReceiver(t)
	w := begin(t, "2025-06-01", func(c *suite.Config) { c.Webhooks.URLs, c.Webhooks.Secret = []string{r.URL}, secret })
	w.put(turtles, nests, nets, deathsIn2024(1, 10))
	w.stop()
	require.NoDirExists(t, w.folderOf("RESULTS"))

	// This start computes nothing, as if it had crashed right after the ack.
	w.config.Services = []results.Step{results.Gateway}
	w.start()
	w.store(recordtest.Records(t, deathsIn2024(2, 300)))
	w.stop()

	w.config.Services = suite.All
	w.start()
	store, err := results.Open(w.ctx(), w.Bus)
	require.NoError(t, err)
	judged, err := store.Stocks(w.ctx(), results.ControlRule)
	require.NoError(t, err)
	assert.Equal(t, []string{"turtles"}, judged)
	assert.Equal(t, exceeded, w.turtles().GetLevel())
	assert.Contains(t, next(t, r.accepted).GetText(), "turtles: exceeded")
}

func TestALostTailIsFoundWhereverTheResultsWereKept(t *testing.T) {
	t.Parallel()
	const inMemory, onDisk = "", "127.0.0.1:0"
	for _, listen := range []string{inMemory, onDisk} {
		w := begin(t, "2025-06-01", func(c *suite.Config) { c.Bus.Listen = listen })
		w.put(turtles, nests, nets, deathsIn2024(1, 10))
		w.stop()
		loseEntries := w.snapshot("LEDGER")
		w.start()
		w.put(deathsIn2024(2, 300))
		w.stop()

		loseEntries()
		for _, w.config.Bus.Listen = range []string{inMemory, inMemory, onDisk} {
			_, err := suite.Start(w.ctx(), w.config)
			require.ErrorIs(t, err, ledger.ErrDamaged)
		}
		b, stop, err := bus.Connect(w.ctx(), bus.Config{Data: w.config.Bus.Data, Region: suite.DefaultRegion}, w.config.Log)
		require.NoError(t, err)
		_, err = backup.Verify(w.ctx(), b, nil, w.config.Now())
		stop()
		require.ErrorIs(t, err, ledger.ErrDamaged)
	}
}

func TestALostEntryIsFoundThoughNoResultWasAskedOfIt(t *testing.T) {
	t.Parallel()
	for _, listen := range []string{"", "127.0.0.1:0"} {
		w := begin(t, "2025-06-01", func(c *suite.Config) { c.Bus.Listen = listen })
		w.put(turtles, nests, nets)
		w.stop()
		loseEntries := w.snapshot("LEDGER")
		w.start()
		w.store(recordtest.Records(t, "take: {fishery: nets, date: 2025-01-01, species: leatherback}"))
		w.stop()

		loseEntries()
		_, err := suite.Start(w.ctx(), w.config)
		require.ErrorIs(t, err, ledger.ErrDamaged)
	}
}
