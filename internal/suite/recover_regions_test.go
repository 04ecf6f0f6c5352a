package suite_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/scute-project/scute/internal/files/recordtest"
	"github.com/scute-project/scute/internal/ledger/salvage"
	"github.com/scute-project/scute/internal/platform/bus"
	"github.com/scute-project/scute/internal/platform/natstest"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

func deaths2024(s stock) float64 { return s.recorded(2024).GetDeaths().GetValue() }

func TestARestoreTakesTheEmptyLedgerOfAFirstStartAndItsPeersFollow(t *testing.T) {
	t.Parallel()
	f, all := federate(t, "east", "west")
	east := all[0]
	r := newReceiver(t)
	east.put(
		turtles,
		nests,
		nets,
		reported2024,
		"id: many, take: {fishery: nets, species: loggerhead, date: 2024-05-01, condition: dead, count: 300}",
	)
	east.token("{name: feed, role: viewer}")
	east.token("{name: first-admin, role: admin}")
	converge(t, all...)
	saved := east.backUp()
	east.stop()

	require.NoError(t, f.Replace(t.Context(), "east"))
	east.config.Bus, east.config.Peers = f.Bus("east"), []string{"west"}
	east.config.Webhooks.URLs, east.config.Webhooks.Secret = []string{r.URL}, secret
	east.start()
	east.token("{name: first-admin, role: admin}")
	report, err := east.tryRestore(east.config.Bus, saved)
	require.NoError(t, err)
	assert.Equal(t, []string{"first-admin"}, report.GetKeptTokens())
	require.Len(t, report.GetTokens(), 1)
	assert.Equal(t, "feed", report.GetTokens()[0].GetName())

	east.Serve(east.ctx())
	require.ErrorContains(t, east.Stop(), "a restore is filling this ledger", "what was running counts no part of it")
	east.position = ""
	east.start()
	east.put("id: many, revision: 2, " + deadTurtle)
	assert.InDelta(t, 1, deaths2024(converge(t, all...)), 0)
	assert.Equal(
		t,
		"turtles: within limits (was exceeded)",
		next(t, r.accepted).GetText(),
		"no restored alert is delivered again",
	)

	_, err = east.tryRestore(east.config.Bus, saved)
	require.ErrorContains(t, err, "there is already a ledger here")
}

func TestASalvageFillsItsHoleFromAPeerAndCopiesThePeersEntriesAgain(t *testing.T) {
	t.Parallel()
	f, all := federate(t, "east", "west")
	east, west := all[0], all[1]
	east.put(turtles, nests, nets, reported2024)
	converge(t, all...)
	for _, id := range []string{"one", "two", "three"} {
		east.put("id: east-" + id + ", " + deadTurtle)
		west.put("source: west, id: west-" + id + ", " + deadTurtle)
	}
	converge(t, all...)
	east.stop()
	damaged := f.Folder("east")
	require.NoError(t, f.Replace(t.Context(), "east"))
	natstest.Spoil(t, damaged, "LEDGER", "east-two")
	natstest.Spoil(t, damaged, "PEER_west", "west-two")

	holesIn := func(options salvage.Options) (regions []string, records uint64) {
		checked, err := east.salvaged(damaged, options).Check()
		require.NoError(t, err)
		for _, hole := range checked.GetHoles() {
			regions = append(regions, hole.GetEntries().GetRegion())
		}
		return regions, checked.GetChains()[len(checked.GetChains())-1].GetRecords()
	}
	regions, ofWest := holesIn(salvage.Options{LostPeers: []string{"west"}})
	assert.Equal(t, []string{"east", "west"}, regions)
	assert.EqualValues(t, 2, ofWest, "of a peer that is gone, every intact entry is kept")

	filled, err := east.salvaged(damaged, salvage.Options{}, west.backUp()).Check()
	require.NoError(t, err)
	assert.Empty(t, filled.GetHoles())

	// Without the peer's backup, only the hole in the region's own chain stays.
	east.restore(f.Bus("east"), east.salvaged(damaged, salvage.Options{}))
	east.until("west's entries come again", func(*scutev1.Status) bool { return len(east.holes()) == 1 })
	east.store(recordtest.Records(t, "id: east-four, "+deadTurtle))
	assert.InDelta(t, 6, deaths2024(east.turtles()), 0)
	assert.Equal(t, insufficient, east.turtles().GetLevel())
	west.position = east.position
	assert.InDelta(t, 7, deaths2024(west.turtles()), 0, "west keeps the entry that east has marked as lost")
	assert.Empty(t, west.holes())

	// A restore with the peer's backup puts the entry in the place of its mark.
	marked := east.backUp()
	east.stop()
	east.config.Peers = nil
	east.restore(bus.Config{Data: t.TempDir(), Region: "east"}, marked, west.backUp())
	assert.Empty(t, east.holes())
	assert.InDelta(t, 7, deaths2024(east.turtles()), 0)
}
