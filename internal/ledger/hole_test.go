package ledger

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"google.golang.org/protobuf/proto"

	"github.com/scute-project/scute/internal/ledger/position"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// withoutSecond pools a chain of three entries, but for the second.
func withoutSecond(t *testing.T, m [][]byte, sendsAgain bool) Chained {
	var pool Pool
	for _, data := range [][]byte{m[2], m[0]} {
		_, err := pool.Add(data, "")
		require.NoError(t, err)
	}
	chained, err := pool.Chained(func(string) bool { return sendsAgain })
	require.NoError(t, err)
	return chained
}

func addAll(t *testing.T, c *Chains, messages ...[]byte) {
	for _, data := range messages {
		_, err := c.Add(1, data)
		require.NoError(t, err)
	}
}

func newEpoch(t *testing.T, region string, e *scutev1.Entry) []byte {
	data, err := NewEpoch(e, region, noon)
	require.NoError(t, err)
	return data
}

func TestAMarkIsAHoleOnlyWhereTheEntryItselfIsNotKnown(t *testing.T) {
	m := chain(t)
	marked := withoutSecond(t, m, false).Entries
	var salvaged, peer Chains
	addAll(t, &salvaged, marked...)
	addAll(t, &peer, m[0], m[1])
	addAll(t, &peer, marked...)

	assert.Equal(t, salvaged.position(), peer.position())
	assert.Empty(t, peer.Holes("west", nil))
	holes := salvaged.Holes("east", nil)
	require.Len(t, holes, 1)
	own := chainOfRange(holes[0].GetEntries())
	assert.Equal(t, position.Position{own: 2}.Token(), holes[0].GetId())
	assert.Empty(t, salvaged.Holes("east", position.Position{own: 1}), "a moment before the hole lacks nothing")
}

func TestAHoleIsSettledByItsOwnRegionOrTheOneThatReads(t *testing.T) {
	marked := withoutSecond(t, chain(t), false).Entries
	for by, settles := range map[string]bool{"east": true, "west": true, "gulf": false} {
		var c Chains
		addAll(t, &c, marked...)
		before, hole := c.position(), c.Holes("west", nil)[0]
		addAll(
			t,
			&c,
			newEpoch(
				t,
				by,
				&scutev1.Entry{Settlement: &scutev1.Settlement{Entries: hole.GetEntries(), Reason: "sent again"}},
			),
		)
		assert.Equal(t, settles, c.Holes("west", nil)[0].GetSettlement() != nil, by)
		assert.Nil(t, c.Holes("west", before)[0].GetSettlement(), "an earlier position still lacks the records")
	}
}

func TestAPeersLostEndClosesAsItsEntriesComeAgain(t *testing.T) {
	m := chain(t)
	chained := withoutSecond(t, m, true)
	var c Chains
	addAll(t, &c, chained.Entries...)
	addAll(t, &c, newEpoch(t, "west", &scutev1.Entry{Salvage: &scutev1.Salvage{LostEnds: chained.LostEnds}}))
	for _, first := range []uint64{2, 3} {
		holes := c.Holes("west", nil)
		require.Len(t, holes, 1)
		assert.Equal(t, []uint64{first, 3}, []uint64{holes[0].GetEntries().GetFirst(), holes[0].GetEntries().GetLast()})
		addAll(t, &c, m[first-1])
	}
	assert.Empty(t, c.Holes("west", nil))
}

func TestOnlyAnEntryThatAnOlderReaderWouldMiscountHasTheNewFormat(t *testing.T) {
	m := chain(t)
	format := func(data []byte) uint32 {
		var s scutev1.SealedEntry
		require.NoError(t, proto.Unmarshal(data, &s))
		return s.GetFormat()
	}
	lostAlerts := &scutev1.Salvage{LostMessages: []*scutev1.LostMessages{{Stream: "ALERTS", Count: 1}}}
	assert.EqualValues(t, 1, format(m[2]))
	assert.EqualValues(t, 1, format(newEpoch(t, "east", &scutev1.Entry{Salvage: lostAlerts})))
	assert.EqualValues(t, 2, format(withoutSecond(t, m, false).Entries[1]))
}

func TestTwoDifferentEntriesInOnePlaceAreRefused(t *testing.T) {
	m := chain(t)
	e, err := unseal(2, m[1])
	require.NoError(t, err)
	e.Records[0].GetFishery().Name = "forged"
	proto.Size(e.Entry) // seal uses the cached size
	_, forged, err := seal(e.Entry)
	require.NoError(t, err)
	var pool Pool
	_, err = pool.Add(m[1], "")
	require.NoError(t, err)
	_, err = pool.Add(forged, "")
	require.ErrorContains(t, err, "two different entries 2 of region east")
}

func TestAnEntryFoundAgainNeverUndoesALaterCorrection(t *testing.T) {
	m := chain(t)
	lost, err := unseal(2, m[1])
	require.NoError(t, err)
	for name, staysOut := range map[string]bool{"": false, "renamed meanwhile": true} {
		meanwhile := proto.CloneOf(lost.GetRecords()[0])
		meanwhile.GetFishery().Name = name
		proto.Size(meanwhile) // seal uses the cached size
		later, err := NewEpoch(&scutev1.Entry{Records: []*scutev1.Record{meanwhile}}, "east", noon.Add(time.Hour))
		require.NoError(t, err)
		var pool Pool
		for _, data := range append(withoutSecond(t, m, false).Entries, later, m[1]) {
			_, err := pool.Add(data, "")
			require.NoError(t, err)
		}
		chained, err := pool.Chained(func(string) bool { return false })
		require.NoError(t, err)
		assert.Equal(t, staysOut, chained.Marked == 1, name)
		assert.Equal(t, staysOut, len(chained.Warnings) == 1, name)
	}
}
