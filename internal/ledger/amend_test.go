package ledger

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"google.golang.org/protobuf/proto"

	"github.com/scute-project/scute/internal/domain/records"
	"github.com/scute-project/scute/internal/files/recordtest"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// desk decides on batches and stores them as a region's writer would, with no NATS, and a minute between them.
type desk struct {
	*State
	t       *testing.T
	region  string
	now     time.Time
	entries []sealed
}

func newDesk(t *testing.T) *desk {
	k := &desk{State: NewState(), t: t, region: "east", now: noon}
	k.send("ann", stock, fishery)
	return k
}

// peer returns the region west, which has read all of this one.
func (k *desk) peer() *desk {
	other := &desk{State: NewState(), t: k.t, region: "west", now: k.now}
	other.read(k)
	return other
}

func (k *desk) read(other *desk) {
	for _, e := range other.entries {
		require.NoError(k.t, k.apply(e))
	}
}

func (k *desk) append(e *scutev1.Entry) {
	k.chains.chainOn(e, k.region, k.now)
	entry, _, err := seal(e)
	require.NoError(k.t, err)
	require.NoError(k.t, k.apply(entry))
	k.entries = append(k.entries, entry)
}

// storeUnchecked stores records as a release with fewer checks did.
func (k *desk) storeUnchecked(texts ...string) {
	all := recordtest.Records(k.t, texts...)
	for _, r := range all {
		records.Normalize(r)
		r.Revision = max(1, r.GetRevision())
	}
	k.append(&scutev1.Entry{Records: all})
}

func (k *desk) write(b Batch) admission {
	k.now = k.now.Add(time.Minute)
	decision := k.admit(b.prepared(k.now), k.region, k.now)
	var admitted payload
	admitted.add(decision, b.Author)
	switch {
	case decision.refused != nil || b.preview:
	case len(decision.fresh) > 0:
		k.append(admitted.entry(0, len(decision.fresh)))
	case decision.standsAlone:
		k.append(&scutev1.Entry{Amendment: decision.amendment, Authors: admitted.authors})
	}
	return decision
}

// answer is the outcome of a record in a word, or why it was refused.
func answer(a admission) string {
	if a.refused != nil {
		return a.refused.Error()
	}
	return fmt.Sprint(a.outcomes)
}

func (k *desk) send(author string, texts ...string) string {
	return answer(k.write(Batch{Author: author, Records: recordtest.Records(k.t, texts...)}))
}

// amendBatch is an admin's amendment, with the record that it names if there is one.
func (k *desk) amendBatch(amendment string, record ...string) Batch {
	a := &Amend{Amendment: recordtest.Message(k.t, &scutev1.Amendment{}, "{reason: wrong, "+amendment+"}"), Listed: 100}
	for _, r := range recordtest.Records(k.t, record...) {
		a.Record = r
	}
	return Batch{Amend: a, Author: "admin", Admin: true}
}

func (k *desk) must(b Batch) admission {
	k.t.Helper()
	decision := k.write(b)
	require.Nil(k.t, decision.refused, answer(decision))
	return decision
}

func (k *desk) amend(amendment string, record ...string) admission {
	k.t.Helper()
	return k.must(k.amendBatch(amendment, record...))
}

func (k *desk) undo(done admission) admission {
	k.t.Helper()
	return k.amend("kind: undo, undoes: " + done.amendment.GetHandle())
}

func (k *desk) lastFormat() uint32 { return formatOf(k.entries[len(k.entries)-1].Entry) }

// counts gives the count of each take, by id, and checks that accounting is given the same.
func (k *desk) counts() map[string]uint32 {
	counts, listed, given := map[string]uint32{}, uint32(0), uint32(0)
	for _, r := range k.List(Filter{Kind: kindTake}, k.Position(), records.Key{}, 1<<20) {
		counts[r.GetId()] = r.GetTake().GetCount()
		listed += r.GetTake().GetCount()
	}
	for _, turtle := range k.reportsOfNets().Turtles {
		given += turtle.Count
	}
	require.Equal(k.t, listed, given)
	return counts
}

func (k *desk) reportsOfNets() records.Reports {
	return k.Dossier("turtles", nil).Fishery("nets").Read()
}

func take(id string, revision, count uint32) string {
	const form = "source: boats, id: %s, revision: %d, " +
		"take: {fishery: nets, date: 2025-03-01, species: loggerhead, count: %d}"
	return fmt.Sprintf(form, id, revision, count)
}

const recordA = "source: boats, id: a"

func TestAnOverrulingOutranksEveryRevisionOfItsSource(t *testing.T) {
	k := newDesk(t)
	k.storeUnchecked(take("a", records.LastRevision, 9999))
	stuck := k.Position()
	before := describe(k.Dossier("turtles", stuck))
	assert.Contains(t, k.send("boat", take("a", records.LastRevision, 1)), `correct it with "scute overrule"`)

	k.amend("kind: overrule", take("a", 0, 2))
	assert.EqualValues(t, 2, k.lastFormat())
	assert.Equal(t, map[string]uint32{"a": 2}, k.counts())
	assert.Equal(t, before, describe(k.Dossier("turtles", stuck)), "the past is as it was")
	assert.Equal(t, "[OUTCOME_DUPLICATE]", k.send("boat", take("a", records.LastRevision, 9999)))
	assert.Equal(t, "[OUTCOME_SET_ASIDE]", k.send("boat", take("a", 7, 9999)))
	assert.False(t, k.reportsOfNets().Notes.Has("overruled"))

	assert.Equal(t, "[OUTCOME_OVERRULED]", k.send("boat", take("a", 2, 3)))
	assert.Equal(t, map[string]uint32{"a": 2}, k.counts())
	assert.True(t, k.reportsOfNets().Notes.Gaps().Has("overruled"), "a correction does not vanish")
	_, waiting := k.WaitingRevisions(1)
	assert.Equal(t, 1, waiting)
	last := k.History(records.Key{Source: "boats", ID: "a"})[2]
	assert.True(t, last.GetWaiting())
	assert.Equal(t, "take.count: 2 to 3", last.GetChange())

	k.amend("kind: hand-back", recordA)
	assert.Equal(t, map[string]uint32{"a": 3}, k.counts())
	assert.Empty(t, k.reportsOfNets().Notes)
	assert.Equal(t, "[OUTCOME_DUPLICATE]", k.send("boat", take("a", records.LastRevision, 9999)))
	assert.Equal(t, "[OUTCOME_CORRECTED]", k.send("boat", take("a", 3, 4)))
	assert.EqualValues(t, 2, k.lastFormat())
	assert.Equal(t, map[string]uint32{"a": 4}, k.counts())
}

func TestAHandBackLetsTheSourceGoOnBelowALeap(t *testing.T) {
	k := newDesk(t)
	k.send("boat", take("a", 1, 1), take("a", 1_700_000_000, 50))
	k.amend("kind: overrule", recordA+", void: true")
	assert.Equal(t, "[OUTCOME_OVERRULED]", k.send("boat", take("a", 2, 5)))
	k.amend("kind: overrule", recordA+", void: true")
	assert.Empty(t, k.reportsOfNets().Notes, "to overrule again turns the correction down")
	k.amend("kind: hand-back", recordA)
	assert.Empty(t, k.counts())
	assert.Equal(t, "[OUTCOME_CREATED]", k.send("boat", take("a", 3, 6)))
	assert.Contains(t, answer(k.write(k.amendBatch("kind: hand-back", recordA))), "is not overruled")
}

func TestAReplacementNeverClaimsToCorrectAnOverruledRecord(t *testing.T) {
	k := newDesk(t)
	replace := func(texts ...string) string {
		whole := &scutev1.Replacement{Source: "boats"}
		return answer(k.write(Batch{Records: recordtest.Records(t, texts...), Replace: whole}))
	}
	k.storeUnchecked(take("a", records.LastRevision, 9))
	assert.Contains(t, replace(take("a", 0, 1)), "scute overrule")
	k.amend("kind: overrule", take("a", 0, 2))
	assert.Equal(t, "[OUTCOME_SET_ASIDE]", replace(take("a", 0, 9)))
	assert.Equal(t, "[OUTCOME_DUPLICATE]", replace(take("a", 0, 2)))
	assert.Equal(t, "[OUTCOME_OVERRULED]", replace(take("a", 2, 3)))
	assert.Equal(t, "[OUTCOME_OVERRULED]", replace(take("a", 2, 4)))
	assert.Equal(t, "[OUTCOME_OVERRULED]", replace())
	assert.Equal(t, "[OUTCOME_SET_ASIDE]", replace())
	assert.Equal(t, map[string]uint32{"a": 2}, k.counts())
}

func TestEveryKindCanBeOverruledButNotIntoNonsense(t *testing.T) {
	const last = "revision: 4294967295, "
	k := newDesk(t)
	k.storeUnchecked(last+"id: fishery, fishery: {id: nets, stocks: [turtles], lethal_share: 0}",
		last+"id: cap, limit: {fisheries: [nets], species: loggerhead, amount: 900, unit: deaths}")
	k.amend("kind: overrule", fishery)
	assert.Nil(t, k.Fishery("nets", nil).LethalShare)
	for record, fault := range map[string]string{
		"id: fishery, void: true":                         "cannot be withdrawn",
		"id: fishery, fishery: {id: nets, stocks: [eel]}": `unknown stock "eel"`,
		"id: cap":             "body: missing",
		"id: cup, void: true": "there is no record",
	} {
		assert.Contains(t, answer(k.write(k.amendBatch("kind: overrule", record))), fault)
	}
	k.amend("kind: void", "id: cap")
	assert.Empty(t, k.Dossier("turtles", nil).Limits)
}

func TestTheLaterOverrulingWinsInEveryRegionAndOrder(t *testing.T) {
	east := newDesk(t)
	east.send("boat", take("a", 1, 9), take("b", 1, 9))
	west := east.peer()
	assert.Contains(t, answer(west.write(west.amendBatch("kind: overrule", take("a", 0, 1)))), "the region east")
	east.append(&scutev1.Entry{Grant: recordtest.Message(t, &scutev1.Grant{}, "{source: boats, regions: [west]}")})
	west.read(east)

	// They are cut off. West hears a correction of b before east overrules it.
	west.send("boat", take("b", 2, 5))
	east.amend("kind: overrule", take("a", 0, 1))
	east.amend("kind: overrule", take("a", 0, 2))
	east.amend("kind: overrule", take("b", 0, 1))
	west.now = east.now
	west.amend("kind: overrule", take("a", 0, 3))

	rng := rand.New(rand.NewPCG(1, 2))
	for range 50 {
		reader := &desk{State: NewState(), t: t}
		queues := [][]sealed{east.entries, west.entries}
		for len(queues) > 0 {
			i := rng.IntN(len(queues))
			require.NoError(t, reader.apply(queues[i][0]))
			queues[i] = queues[i][1:]
			queues = slices.DeleteFunc(queues, func(q []sealed) bool { return len(q) == 0 })
		}
		require.Equal(t, map[string]uint32{"a": 3, "b": 1}, reader.counts())
		notes := reader.reportsOfNets().Notes
		require.Len(t, notes, 1)
		require.True(t, notes.Has("overruled"))
	}
}

func TestAWaitingRevisionIsNewsToItsStock(t *testing.T) {
	k := newDesk(t)
	k.send("boat", take("a", 5, 9))
	k.amend("kind: overrule", take("a", 0, 1))
	earlier := k.Dossier("turtles", nil).Fishery("nets").Version
	k.send("boat", recordA+", revision: 2, void: true")
	assert.True(t, k.Need("turtles", nil, noon).Position.Covers(k.Position()))
	_, told := k.Dossier("turtles", nil).Fishery("nets").TakesSince(earlier)
	assert.False(t, told, "its note is not a change of takes")
}

func TestALargeAmendmentSpansEntriesAndIsReadBack(t *testing.T) {
	b := newBus(t)
	k := open(t, b)
	k.put(stock, fishery)
	const n = 40_000
	all := make([]*scutev1.Record, n)
	one := recordtest.Records(t, take("a", 1, 1))[0]
	for i := range all {
		all[i] = proto.CloneOf(one)
		all[i].Id = fmt.Sprintf("a-rather-long-id-%09d", i)
	}
	_, err := k.writer.Write(t.Context(), Batch{Records: all})
	require.NoError(t, err)
	void := (&desk{t: t}).amendBatch("kind: void, selection: {source: boats}")
	preview, err := k.writer.Preview(t.Context(), void)
	require.NoError(t, err)
	void.Amend.Confirmation = preview.Report.GetConfirmation()
	receipt, err := k.writer.Write(t.Context(), void)
	require.NoError(t, err)
	assert.EqualValues(t, n, receipt.Report.GetVoided())

	again := open(t, b)
	assert.Empty(t, again.takes())
	_, err = again.writer.Write(t.Context(), (&desk{t: t}).amendBatch("kind: undo, undoes: "+receipt.Report.GetHandle()))
	require.NoError(t, err)
	assert.Len(t, again.takes(), n)
}

func TestAReasonMustBeReadable(t *testing.T) {
	k := newDesk(t)
	k.send("boat", take("a", 1, 1))
	void := k.amendBatch("kind: void", recordA)
	for reason, fault := range map[string]string{
		"\u200b":         "missing",
		"\u3164\ufe0f":   "missing",
		"fine\u202egnow": "direction of text",
		"fine\u2067":     "direction of text",
	} {
		void.Amend.Reason = reason
		assert.Contains(t, answer(k.write(void)), fault)
	}
	void.Amend.Reason = "ثبت\u200cشده\u200f"
	k.must(void)
}
