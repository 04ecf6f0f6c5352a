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
	"github.com/scute-project/scute/internal/suite"
)

func deathsIn2024(revision int, deaths float64) string {
	return fmt.Sprintf("id: e, revision: %d, %s", revision, estimate2024(deaths, "unit: deaths"))
}

// snapshot copies the stored messages of a stream, and returns a function that puts them back. The world must be stopped for both.
func (w *world) snapshot(stream string) (rollBack func()) {
	stored := filepath.Join(w.config.Bus.Data, "jetstream", "$G", "streams", stream, "msgs")
	saved := w.t.TempDir()
	require.NoError(w.t, os.CopyFS(saved, os.DirFS(stored)))
	return func() {
		require.NoError(w.t, os.RemoveAll(stored))
		require.NoError(w.t, os.CopyFS(stored, os.DirFS(saved)))
	}
}

func TestResultsThatACrashLosesAreComputedAgain(t *testing.T) {
	t.Parallel()
	r := newReceiver(t)
	w := begin(t, "2025-06-01", func(c *suite.Config) { c.Webhooks.URLs, c.Webhooks.Secret = []string{r.URL}, secret })
	w.put(turtles, nests, nets, deathsIn2024(1, 10))
	w.stop()
	loseResults := w.snapshot("RESULTS")
	w.start()
	for revision := 2; revision < 10; revision++ {
		w.put(deathsIn2024(revision, 10+float64(revision)))
	}
	w.store(recordtest.Records(t, deathsIn2024(10, 30)))
	w.stop()
	loseResults()

	w.start()
	assert.InDelta(t, 30, w.turtles().recorded(2024).GetDeaths().GetValue(), 1e-9)
	assert.Equal(t, exceeded, w.put(deathsIn2024(11, 300)).GetLevel())
	assert.Equal(t, "turtles: exceeded (was within limits)", next(t, r.accepted).GetText())
}

func TestResultsWitnessALostTailHoweverTheyAreSynced(t *testing.T) {
	t.Parallel()
	w := begin(t, "2025-06-01")
	w.put(turtles, nests, nets, deathsIn2024(1, 10))
	w.stop()
	loseEntries := w.snapshot("LEDGER")
	w.start()
	w.put(deathsIn2024(2, 300))
	w.stop()

	w.config.Bus.Listen = "127.0.0.1:0"
	w.start()
	assert.Equal(t, exceeded, w.turtles().GetLevel())
	w.stop()

	loseEntries()
	for _, listen := range []string{"", "", "127.0.0.1:0"} {
		w.config.Bus.Listen = listen
		_, err := suite.Start(w.ctx(), w.config)
		require.ErrorIs(t, err, ledger.ErrDamaged)
	}
}
