package ledger

import (
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/scute-project/scute/internal/domain/records"
	"github.com/scute-project/scute/internal/files/recordtest"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

const (
	overruledAnswer = "[OUTCOME_OVERRULED]"
	voidOfA         = recordA + ", void: true"
)

// standing is the count of the take a, and that of its revision that waits. Each is 0 if there is none.
// It checks that the stock has a gap exactly while one waits.
func (k *desk) standing() [2]uint32 {
	k.t.Helper()
	waiting, total := k.WaitingRevisions(1)
	require.Equal(k.t, total > 0, k.reportsOfNets().Notes.Gaps().Has("overruled"))
	if total == 0 {
		return [2]uint32{k.counts()["a"], 0}
	}
	return [2]uint32{k.counts()["a"], waiting[0].GetRecord().GetTake().GetCount()}
}

func (k *desk) sinceNow() string {
	return "since: '" + k.now.Add(time.Second).Format(time.RFC3339) + "'"
}

func noteCodes(a admission) (codes []string) {
	for _, n := range a.report.GetNotes() {
		codes = append(codes, n.GetCode())
	}
	return codes
}

func TestAnUndoBringsBackTheRevisionThatWaited(t *testing.T) {
	for name, decide := range map[string]func(*desk) admission{
		"hand-back":     func(k *desk) admission { return k.amend("kind: hand-back", recordA) },
		"keep":          func(k *desk) admission { return k.amend("kind: overrule", take("a", 0, 2)) },
		"void":          func(k *desk) admission { return k.amend("kind: void", recordA) },
		"void of many":  func(k *desk) admission { return k.voidAll("source: boats") },
		"void of rogue": func(k *desk) admission { return k.voidAll("author: rogue") },
	} {
		k := newDesk(t)
		k.send("boat", take("a", 1, 1))
		k.amend("kind: overrule", take("a", 0, 2))
		k.send("rogue", take("a", 2, 40))
		done := decide(k)
		decided := k.standing()
		assert.Zero(t, decided[1], name)
		assert.Zero(t, done.report.GetLeftAlone(), name)

		undo := k.undo(done)
		assert.Equal(t, [2]uint32{2, 40}, k.standing(), name)
		assert.Contains(t, noteCodes(undo), "waits_again", name)
		k.undo(undo)
		assert.Equal(t, decided, k.standing(), name)
	}
}

func TestToUndoAKeptVoidVoidsNothing(t *testing.T) {
	k := newDesk(t)
	k.send("boat", take("a", 1, 1))
	k.amend("kind: overrule", voidOfA)
	k.send("boat", take("a", 2, 40))
	assert.Equal(t, [3]uint32{}, tallyOf(k.undo(k.amend("kind: overrule", voidOfA)).report))
	assert.Equal(t, [2]uint32{0, 40}, k.standing())
}

func TestAVoidOfManyTurnsDownOnlyWhatItPickedAndPreviewed(t *testing.T) {
	k := newDesk(t)
	k.send("first", take("a", 1, 1))
	k.send("rogue", take("a", 50, 2))
	k.voidAll("author: rogue")
	void, _ := k.previewed("source: boats")
	k.send("boat", take("a", 2, 40))
	k.must(void)
	assert.Equal(t, [2]uint32{1, 40}, k.standing())
	k.voidAll("author: first")
	assert.Equal(t, [2]uint32{0, 40}, k.standing())
	assert.Contains(t, noteCodes(k.voidAll("author: boat")), "turned_down")
	assert.Equal(t, [2]uint32{0, 0}, k.standing())
}

func TestARevisionThatAnAmendmentMadeIsNoResend(t *testing.T) {
	k := newDesk(t)
	k.send("boat", take("a", 1, 40))
	since := k.sinceNow()
	k.send("boat", take("a", 2, 1))
	void := k.voidAll(since)
	assert.Equal(t, "[OUTCOME_DUPLICATE]", k.send("boat", take("a", 3, 40)), "an export imports again")
	k.undo(void)
	refused := k.write(Batch{Records: recordtest.Records(t, take("a", 3, 40))})
	assert.Contains(t, answer(refused), "send revision 5")
	assert.True(t, refused.refused.Conflict)
	assert.Equal(t, "[OUTCOME_CORRECTED]", k.send("boat", take("a", 5, 40)))

	k.undo(k.amend("kind: void", recordA))
	assert.Contains(t, k.send("boat", voidOfA+", revision: 6"), "send revision 8")

	k.amend("kind: void", recordA)
	k.amend("kind: overrule", take("a", 0, 2))
	assert.Equal(t, overruledAnswer, k.send("boat", voidOfA+", revision: 20"), "the source had sent no void before")
}

func TestARevisionBelowAVoidedLeapWaits(t *testing.T) {
	leaped := func() *desk {
		k := newDesk(t)
		k.send("boat", take("a", 1, 1))
		since := k.sinceNow()
		k.send("boat", take("a", 1_700_000_000, 2))
		assert.Contains(t, noteCodes(k.voidAll(since)), "leaped")
		earlier := k.Dossier("turtles", nil).Fishery("nets").Version
		assert.Equal(t, overruledAnswer, k.send("boat", take("a", 2, 40)))
		assert.EqualValues(t, 2, k.lastFormat())
		assert.Equal(t, [2]uint32{1, 40}, k.standing())
		history := k.History(records.Key{Source: "boats", ID: "a"})
		assert.Equal(t, "take.count: 1 to 2", history[1].GetChange())
		assert.True(t, history[3].GetWaiting(), "the history is in the order stored")
		_, told := k.Dossier("turtles", nil).Fishery("nets").TakesSince(earlier)
		assert.False(t, told, "its note is not a change of takes")
		return k
	}
	k := leaped()
	k.amend("kind: hand-back", recordA)
	assert.Equal(t, [2]uint32{40, 0}, k.standing())
	assert.Equal(t, "[OUTCOME_CORRECTED]", k.send("boat", take("a", 3, 41)))

	k = leaped()
	assert.Equal(t, "[OUTCOME_CORRECTED]", k.send("boat", take("a", 1_700_000_002, 40)))
	assert.Equal(t, [2]uint32{40, 0}, k.standing())
}

func TestALateRevisionThatItsSourceSupersededDoesNotWait(t *testing.T) {
	k := newDesk(t)
	k.send("boat", take("a", 5, 1))
	k.undo(k.amend("kind: void", recordA))
	assert.Equal(t, "[OUTCOME_SUPERSEDED]", k.send("boat", take("a", 3, 40)))
	assert.EqualValues(t, 1, k.lastFormat())
	assert.Equal(t, [2]uint32{1, 0}, k.standing())
}

func TestARevisionSentWhileCutOffFromAnAmendmentIsNotLost(t *testing.T) {
	for name, amend := range map[string]func(*desk){
		"void":          func(k *desk) { k.amend("kind: void", recordA) },
		"void and undo": func(k *desk) { k.undo(k.amend("kind: void", recordA)) },
		"two voids":     func(k *desk) { k.undo(k.undo(k.voidAll("source: boats"))) },
		"hand-back and an older revision": func(k *desk) {
			k.amend("kind: overrule", voidOfA)
			k.amend("kind: hand-back", recordA)
			k.send("boat", take("a", 2, 3))
		},
	} {
		for _, number := range []uint32{2, 3} {
			east := newDesk(t)
			east.send("boat", take("a", 1, 1))
			east.append(&scutev1.Entry{Grant: recordtest.Message(t, &scutev1.Grant{}, "{source: boats, regions: [west]}")})
			west := east.peer()
			amend(east)
			require.Equal(t, "[OUTCOME_CORRECTED]", west.send("boat", take("a", number, 40)))
			east.read(west)
			west.read(east)
			assert.Equal(t, east.standing(), west.standing(), name)
			assert.Contains(t, east.standing(), uint32(40), name)

			next := east.view(nil).nextNumber(east.view(nil).current(east.histories.length))
			east.send("boat", take("a", next, 40))
			assert.Equal(t, [2]uint32{40, 0}, east.standing(), name)
		}
	}
}

func TestAVoidTakesBackOnlyWhatItsWriterCouldUndo(t *testing.T) {
	anything := func(*scutev1.Record) (field, why string) { return "", "" }
	forbidden := func(k *desk, permit func(*scutev1.Record) (string, string)) bool {
		void, _ := k.previewed("author: admin")
		void.Author, void.Admin, void.Permit = "other", false, permit
		refused := k.write(void).refused
		return refused != nil && refused.Forbidden
	}
	k := newDesk(t)
	k.send("other", take("a", 1, 9999))
	k.amend("kind: void", recordA)
	assert.True(t, forbidden(k, anything), "an observer")
	assert.False(t, forbidden(k, nil), "an analyst can undo a void")

	k = newDesk(t)
	k.send("other", take("a", 1, 9999))
	k.amend("kind: overrule", take("a", 0, 1))
	assert.True(t, forbidden(k, nil))
	k.amend("kind: hand-back", recordA)
	assert.True(t, forbidden(k, anything))
	assert.True(t, forbidden(k, nil))
	assert.Equal(t, [2]uint32{1, 0}, k.standing())
}

// The model: a source's revision counts or waits, and an undo gives what stood before its amendment.
func TestRandomAmendmentsLoseNoRevisionAndUnwind(t *testing.T) {
	type step struct {
		done   admission
		before [2]uint32
	}
	for seed := range uint64(300) {
		rng, k := rand.New(rand.NewPCG(seed, 0)), newDesk(t)
		k.send("boat", take("a", 1, 1))
		var steps []step
		for n := uint32(2); n < 14; n++ {
			before, why := k.standing(), fmt.Sprint("seed ", seed, ", step ", n)
			var done admission
			switch choice := rng.IntN(8); {
			case choice < 2:
				k.send("boat", take("a", 20*n, n))
				require.Contains(t, k.standing(), n, why)
				steps = nil
			case choice == 2:
				done = k.amend("kind: void", recordA)
			case choice == 3:
				done = k.voidAll("source: boats")
			case choice == 4:
				done = k.amend("kind: overrule", take("a", 0, n))
			case choice == 5:
				done = k.write(k.amendBatch("kind: hand-back", recordA))
			case len(steps) > 0:
				last := steps[len(steps)-1]
				steps = steps[:len(steps)-1]
				k.undo(last.done)
				require.Equal(t, last.before, k.standing(), why)
			}
			if done.refused == nil && done.amendment != nil {
				steps = append(steps, step{done: done, before: before})
			}
		}
	}
}
