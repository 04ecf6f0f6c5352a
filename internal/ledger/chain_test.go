package ledger

import (
	"bytes"
	"testing"

	"github.com/nats-io/nats.go/jetstream"
	"github.com/stretchr/testify/require"
	"google.golang.org/protobuf/proto"

	"github.com/scute-project/scute/internal/files/recordtest"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// chain returns the messages of three entries.
func chain(t *testing.T) (messages [][]byte) {
	s := NewState()
	for _, text := range []string{stock, fishery, turtle} {
		e := &scutev1.Entry{Records: recordtest.Records(t, text), Epoch: "first"}
		s.chains.chainOn(e, "east", noon)
		entry, data, err := seal(e)
		require.NoError(t, err)
		require.NoError(t, s.apply(entry))
		messages = append(messages, data)
	}
	return messages
}

func replay(messages ...[]byte) error {
	l := &Ledger{State: NewState(), own: &feed{}}
	for i, data := range messages {
		e, err := unseal(uint64(i+1), data)
		if err := l.feed(l.own, uint64(i+1), e, err); err != nil {
			return err
		}
	}
	return nil
}

func TestEveryFlippedBitIsFound(t *testing.T) {
	m := chain(t)
	require.NoError(t, replay(m...))
	for bit := range 8 * len(m[1]) {
		spoilt := bytes.Clone(m[1])
		spoilt[bit/8] ^= 1 << (bit % 8)
		require.ErrorContains(t, replay(m[0], spoilt, m[2]), "message 2", "bit %d", bit)
	}
}

func TestAMissingOrRewrittenEntryIsFound(t *testing.T) {
	m := chain(t)
	require.ErrorContains(t, replay(m[0], m[2]), "entry 3 of region east follows entry 1")

	e, err := unseal(2, m[1])
	require.NoError(t, err)
	e.Records[0].GetFishery().Name = "forged"
	_, forged, err := seal(e.Entry)
	require.NoError(t, err)
	require.ErrorContains(t, replay(m[0], forged, m[2]), "entry 3 of region east does not chain")
}

func TestANewerFormatIsRefused(t *testing.T) {
	newer, err := proto.Marshal(&scutev1.SealedEntry{Format: Format + 1})
	require.NoError(t, err)
	require.ErrorContains(t, replay(newer), "has format 3, and this Scute reads up to 2; upgrade Scute")
}

func TestALostTailIsFoundByItsWitness(t *testing.T) {
	k := open(t, newBus(t))
	k.put(stock)
	seen := k.Position()
	require.NoError(t, k.Witness(t.Context(), seen))
	for chain := range seen {
		seen[chain]++
	}
	require.ErrorIs(t, k.Witness(t.Context(), seen), ErrDamaged)
}

func TestAStreamThatCouldLoseEntriesIsRefused(t *testing.T) {
	b := newBus(t)
	_, err := b.CreateStream(t.Context(), jetstream.StreamConfig{Name: "LEDGER", Subjects: []string{"scute.ledger.east"}, MaxMsgs: 10})
	require.NoError(t, err)
	_, err = Open(t.Context(), b)
	require.ErrorContains(t, err, "could lose entries")

	b.Region = "eats"
	_, err = Open(t.Context(), b)
	require.ErrorContains(t, err, `this data belongs to the region "east", not "eats"`)
}
