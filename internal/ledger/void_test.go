package ledger

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/scute-project/scute/internal/domain/records"
	"github.com/scute-project/scute/internal/files/recordtest"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// previewed returns a void of many, with its confirmation, and the preview's report.
func (k *desk) previewed(selection string) (Batch, *scutev1.AmendmentReport) {
	k.t.Helper()
	b := k.amendBatch("kind: void, selection: {" + selection + "}")
	b.preview = true
	report := k.must(b).report
	b.preview = false
	b.Amend.Confirmation = report.GetConfirmation()
	return b, report
}

func (k *desk) voidAll(selection string) admission {
	k.t.Helper()
	b, _ := k.previewed(selection)
	return k.must(b)
}

// tallyOf is voided, restored and left alone.
func tallyOf(r *scutev1.AmendmentReport) [3]uint32 {
	return [3]uint32{r.GetVoided(), r.GetRestored(), r.GetLeftAlone()}
}

func TestAVoidKeepsItsReasonAndOutlastsAResend(t *testing.T) {
	k := newDesk(t)
	k.send("boat", take("a", 1, 9))
	void := k.amend("kind: void", recordA)
	assert.EqualValues(t, 1, k.lastFormat())
	shown := k.History(records.Key{Source: "boats", ID: "a"})[1].GetAmendment()
	assert.Equal(t, "wrong", shown.GetReason())
	assert.Equal(t, void.amendment.GetHandle(), shown.GetHandle())
	assert.Nil(t, k.amend("kind: void", recordA).amendment, "a retry stores nothing")

	assert.Equal(t, "[OUTCOME_DUPLICATE]", k.send("boat", take("a", 1, 9)))
	assert.Equal(t, "[OUTCOME_SET_ASIDE]", k.send("boat", take("a", 2, 9)))
	assert.Equal(t, "[OUTCOME_SET_ASIDE]", k.send("boat", take("a", 20250601, 9)))
	assert.Contains(t, k.send("boat", take("a", 2, 1)), shown.GetHandle()+" revised it; to correct it, send revision 3")
	assert.Empty(t, k.counts())
	assert.Equal(t, "[OUTCOME_CREATED]", k.send("boat", take("a", 3, 1)), "a real correction counts")
}

func TestAVoidOfManyTakesBackOnlyWhatItsAuthorDid(t *testing.T) {
	k := newDesk(t)
	k.send("token:good", take("corrected", 1, 1), take("voided", 1, 2), take("untouched", 1, 3))
	k.send("token:bad", take("corrected", 2, 90), take("corrected", 3, 91), take("made", 1, 92), take("mended", 1, 93),
		"source: boats, id: voided, revision: 2, void: true")
	k.send("token:good", take("mended", 2, 4))
	before := k.counts()

	void := k.voidAll("author: bad")
	assert.Equal(t, [3]uint32{1, 2, 1}, tallyOf(void.report))
	assert.Equal(t, map[string]uint32{"corrected": 1, "voided": 2, "untouched": 3, "mended": 4}, k.counts())
	assert.EqualValues(t, 1, k.lastFormat())
	assert.Equal(t, "[OUTCOME_SET_ASIDE]", k.send("token:bad", take("corrected", 9, 91)))

	k.send("token:good", take("corrected", 5, 7))
	assert.Equal(t, [3]uint32{1, 1, 1}, tallyOf(k.undo(void).report))
	before["corrected"] = 7
	assert.Equal(t, before, k.counts(), "an undo leaves what has been corrected since")
	again := k.undo(void)
	assert.Nil(t, again.amendment)
	assert.Equal(t, "already_undone", again.report.GetNotes()[0].GetCode())
}

func TestBothEndsOfATimeAreIncludedAndAMendingStands(t *testing.T) {
	k := newDesk(t)
	var times []string
	for _, id := range []string{"a", "b", "c", "d"} {
		k.send("boat", take(id, 1, 1))
		times = append(times, k.now.Format(time.RFC3339))
	}
	k.voidAll("since: '" + times[1] + "', until: '" + times[2] + "'")
	assert.Equal(t, map[string]uint32{"a": 1, "d": 1}, k.counts())
	k.voidAll("since: '" + times[3] + "'")
	assert.Equal(t, map[string]uint32{"a": 1}, k.counts(), "the first void was stored in that time, and is not taken back")
	k.voidAll("source: boats")
	assert.Empty(t, k.counts())
}

func TestAConfirmationVoidsNoMoreThanWasPreviewed(t *testing.T) {
	k := newDesk(t)
	k.send("boat", take("a", 1, 1), take("b", 1, 1))
	for amendment, fault := range map[string]string{
		"selection: {}":              "nothing is picked",
		"selection: {source: boats}": "confirmation: missing",
		"selection: {since: '2025-02-01T00:00:00Z', until: '2025-01-01T00:00:00Z'}": "is before since",
	} {
		assert.Contains(t, answer(k.write(k.amendBatch("kind: void, "+amendment))), fault)
	}
	void, report := k.previewed("source: boats")
	other := k.amendBatch("kind: void, selection: {author: boat}")
	other.Amend.Confirmation = report.GetConfirmation()
	assert.Contains(t, answer(k.write(other)), "not from a preview of this selection")

	k.send("boat", take("b", 2, 2), take("c", 1, 3))
	done := k.must(void).report
	assert.Equal(t, map[string]uint32{"b": 2, "c": 3}, k.counts())
	assert.Contains(t, done.GetNotes()[0].GetText(), "2 records that fit were stored or revised since")
}

func TestAVoidIsAllOrNothing(t *testing.T) {
	k := newDesk(t)
	k.send("boat", take("a", 1, 1))
	k.storeUnchecked(take("stuck", records.LastRevision, 9))
	void, _ := k.previewed("source: boats")
	void.Admin = false
	assert.Contains(t, answer(k.write(void)), `"stuck" from "boats": it is at the last revision, so only an admin`)
	assert.Len(t, k.counts(), 2)

	void.Admin = true
	done := k.must(void)
	assert.Empty(t, k.counts())
	assert.EqualValues(t, 1, done.report.GetOverruled())
	k.undo(done)
	assert.Equal(t, map[string]uint32{"a": 1, "stuck": 9}, k.counts())
	assert.Equal(t, "[OUTCOME_CORRECTED]", k.send("boat", take("stuck", 2, 1)), "it is its source's again")
}

func TestUndosUnwindInTurn(t *testing.T) {
	k := newDesk(t)
	k.send("boat", take("a", 1, 1))
	first := k.amend("kind: overrule", take("a", 0, 2))
	second := k.amend("kind: void", recordA)
	assert.EqualValues(t, 1, k.undo(first).report.GetLeftAlone())
	k.undo(second)
	assert.Equal(t, map[string]uint32{"a": 2}, k.counts())
	k.undo(first)
	assert.Equal(t, map[string]uint32{"a": 1}, k.counts())
	assert.Equal(t, "[OUTCOME_CORRECTED]", k.send("boat", take("a", 2, 3)))
}

func TestEffortSoFarThatComesBackSaysNoMoreThanItDid(t *testing.T) {
	k := newDesk(t)
	k.send("boat", "id: e, effort: {fishery: nets, start_date: 2025-01-01, end_date: 2025-12-31, fleet: 9, observed: 1}")
	before := k.reportsOfNets().EffortStored
	k.now = k.now.AddDate(1, 0, 0)
	k.undo(k.amend("kind: void", "id: e"))
	assert.Equal(t, before, k.reportsOfNets().EffortStored)
	assert.EqualValues(t, 2, k.lastFormat())
}

func TestAVoidLeavesAnotherRegionsRecordsAndSaysWhereTheyAre(t *testing.T) {
	east := newDesk(t)
	east.send("boat", take("a", 1, 1))
	west := east.peer()
	west.write(Batch{Author: "boat", Records: recordtest.Records(t, "source: west, "+turtle)})
	report := west.voidAll("author: boat").report
	assert.Equal(t, map[string]uint32{"a": 1}, west.counts())
	assert.Contains(t, report.GetNotes()[0].GetText(), "region east owns")
}

func TestWhatIsPutBackIsStillItsAuthors(t *testing.T) {
	k := newDesk(t)
	k.send("good", take("a", 1, 1), take("b", 1, 2))
	k.send("bad", take("a", 2, 90), take("c", 1, 91), "source: boats, id: b, revision: 2, void: true")
	since := "since: '" + k.now.Format(time.RFC3339) + "'"
	good := map[string]uint32{"a": 1, "b": 2}
	for _, selection := range []string{"author: bad", "author: bad", since} {
		void := k.voidAll(selection)
		assert.Equal(t, good, k.counts(), selection)
		assert.Nil(t, k.voidAll(selection).amendment, "nothing is left to void")
		k.undo(void)
	}
	k.send("worse", take("a", 50, 99))
	k.voidAll("author: worse")
	k.voidAll("author: bad")
	assert.Equal(t, good, k.counts())
}

func TestACorrectionBackToAnEarlierValueCountsAfterAVoidOfMany(t *testing.T) {
	k := newDesk(t)
	k.send("token:boat", take("a", 1, 5000))
	k.send("token:boat", take("a", 2, 1))
	k.voidAll("author: boat")
	assert.Equal(t, "[OUTCOME_CREATED]", k.send("token:boat", take("a", 4, 5000)))
	assert.Equal(t, map[string]uint32{"a": 5000}, k.counts())
}
