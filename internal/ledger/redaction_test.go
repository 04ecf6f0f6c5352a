package ledger

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/scute-project/scute/internal/domain/records"
	"github.com/scute-project/scute/internal/files/recordtest"
	"github.com/scute-project/scute/internal/ledger/position"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

func onTrip(id string, revision int, details string) string {
	const form = "source: boats, id: %s, revision: %d, take: {fishery: nets, date: 2025-03-01, species: loggerhead, %s}"
	return fmt.Sprintf(form, id, revision, details)
}

const secret = "vessel: Sea Wolf, trip: voyage-9, latitude: 39.2517, longitude: -73.4181"

func (k *desk) redactBatch(request string) Batch {
	b := k.amendBatch("kind: redact")
	b.Amend.Redact = recordtest.Message(k.t, &scutev1.RedactRequest{}, "{"+request+"}")
	b.Amend.Reason = "private " + b.Amend.Redact.GetReason() + "."
	return b
}

// everyRead is all that a reader can get of the takes, now and at a position.
func (k *desk) everyRead(then position.Position) string {
	between, _ := k.Between(Filter{}, position.Position{}, k.Position(), 100)
	_, preview := k.previewed("source: boats")
	key := records.Key{Source: "boats", ID: "a"}
	return fmt.Sprint(k.List(Filter{}, k.Position(), records.Key{}, 100), k.List(Filter{}, then, records.Key{}, 100),
		k.History(key), k.RedactionsOf(key), k.Latest(kindTake, "nets", 100), between, preview)
}

func assertHidden(t *testing.T, text string) {
	t.Helper()
	for _, value := range []string{"sea wolf", "voyage-9", "39.2517", "73.4181"} {
		assert.NotContains(t, strings.ToLower(text), value)
	}
}

func TestARedactionHidesFromEveryReadAndChangesNoFigure(t *testing.T) {
	k := newDesk(t)
	k.send("boat", onTrip("a", 1, secret), onTrip("b", 1, "vessel: SEA WOLF, trip: voyage-9"),
		onTrip("c", 1, "vessel: Tern"))
	then := k.Position()
	k.send("boat", onTrip("a", 2, "vessel: Gull, trip: voyage-9, latitude: 39.2517, longitude: -73.4"))
	void := k.amendBatch("kind: void", "source: boats, id: c")
	void.Amend.Reason = "It was the sea wolf's."
	k.must(void)
	figures := describe(k.Dossier("turtles", nil))

	report := k.must(k.redactBatch("vessel: sea wolf, details: [vessel, trip, position]")).report
	assert.EqualValues(t, 2, report.GetRedacted())
	assert.EqualValues(t, 2, k.lastFormat())
	assertHidden(t, string(k.entries[len(k.entries)-1].body))
	assert.Equal(t, figures, describe(k.Dossier("turtles", nil)))
	assertHidden(t, k.everyRead(then))
	assert.Contains(t, k.everyRead(then), "Gull", "a correction to another vessel shows")
	assert.Equal(t, k.List(Filter{}, then, records.Key{}, 9), k.peer().List(Filter{}, then, records.Key{}, 9))

	for _, other := range []string{
		onTrip("a", 1, "vessel: Tern"),
		onTrip("a", 1, strings.Replace(secret, "39.2517", "39", 1)),
		recordA + ", effort: {fishery: nets, start_date: 2025-01-01, end_date: 2025-01-02, fleet: 1, observed: 1}",
	} {
		conflict := k.send("boat", other)
		assert.Contains(t, conflict, "is stored with")
		assertHidden(t, conflict)
	}
	preview := k.write(Batch{Records: recordtest.Records(t, onTrip("b", 2, "ccl_cm: 50")), preview: true})
	require.Len(t, preview.replaced, 1)
	assertHidden(t, fmt.Sprint(preview.replaced))
	k.send("boat", onTrip("later", 1, secret))
	assertHidden(t, k.everyRead(then))
}

func TestARedactedRecordCanBeResentReadBackAndCorrected(t *testing.T) {
	k := newDesk(t)
	k.send("boat", onTrip("a", 1, secret), onTrip("b", 1, secret))
	redaction := k.must(k.redactBatch("source: boats, id: a, details: [vessel, trip, position]"))
	assert.Equal(t, "[OUTCOME_DUPLICATE]", k.send("boat", onTrip("a", 1, secret)))

	read := k.List(Filter{Kind: kindTake}, k.Position(), records.Key{}, 1)
	assert.Equal(t, "[OUTCOME_DUPLICATE]", answer(k.write(Batch{Records: read})))
	stranger := withRevision(read[0], 1)
	stranger.Id = "new"
	assert.Contains(t, answer(k.write(Batch{Records: []*scutev1.Record{stranger}})), "redacted value of another record")

	read[0].Revision = 2
	read[0].GetTake().Count = 2
	k.must(Batch{Records: read, Replace: &scutev1.Replacement{Source: "boats", IdPrefix: "a"}})
	turtles := k.reportsOfNets().Turtles
	assert.Equal(t, turtles[0].Trip, turtles[1].Trip, "it is still of its trip")

	k.undo(redaction)
	whole := k.List(Filter{Kind: kindTake}, k.Position(), records.Key{}, 1)[0].GetTake()
	assert.Equal(t, "Sea Wolf", whole.GetVessel())
	assert.InDelta(t, 39.2517, whole.GetLatitude(), 0)
}

func TestARedactionSaysWhatIsWrongAndWhatItLeaves(t *testing.T) {
	k := newDesk(t)
	k.send("boat", onTrip("voyage-9/1", 1, secret+", area: off voyage-9"), onTrip("bare", 1, "sex: male"))
	for request, fault := range map[string]string{
		"":                                 "give one of these",
		"vessel: Sea Wolf, trip: voyage-9": "give one of these",
		"vessel: Sea Wolf 2":               "no stored take",
		"source: boats, id: bare":          "details: missing",
		"source: boats, id: bare, details: [trip]": "no stored take",
		"trip: voyage-9, reason: is VOYAGE-9":      "repeats a value",
	} {
		refusal := answer(k.write(k.redactBatch(request)))
		assert.Contains(t, refusal, fault)
		assertHidden(t, refusal)
	}
	report := k.must(k.redactBatch("trip: voyage-9")).report
	require.Len(t, report.GetNotes(), 2)
	assert.Equal(t, "in_id", report.GetNotes()[0].GetCode())
	assert.Equal(t, "in_text", report.GetNotes()[1].GetCode())
	assertHidden(t, report.String())
}

func TestAReasonShowsNoValueThatIsHiddenInAnyRecord(t *testing.T) {
	k := newDesk(t)
	k.send("boat", onTrip("a", 1, secret), onTrip("b", 1, "vessel: ΑΡΗΣ"))
	redaction := k.must(k.redactBatch("vessel: sea wolf, details: [vessel, trip, position]"))
	k.must(k.redactBatch("vessel: αρης"))
	for reason, shown := range map[string]string{
		"same as trip VOYAGE9 of Sea Wolf.":  "same as trip [redacted] of [redacted].",
		"Sea_Wolf, SeaWolf, (Sea  Wolf)":     "[redacted], [redacted], ([redacted])",
		"at 39.2517, -73.4181":               "at [redacted], -[redacted]",
		"39.2517N 073,41810W":                "[redacted]N [redacted]W",
		"Άρης or αρησ":                       "[redacted] or [redacted]",
		"Sea Wolfe, 139.2517, 39.25, trip-2": "Sea Wolfe, 139.2517, 39.25, trip-2",
	} {
		assert.Equal(t, shown, k.scrubbed(reason))
	}
	assert.Equal(t, "trip-2", k.scrubbed("trip-2"))
	k.send("boat", onTrip("later", 1, "vessel: Sea Wolf, trip: trip-2"))
	assert.Equal(t, "[redacted]", k.scrubbed("trip-2"))

	void := k.amendBatch("kind: void", "source: boats, id: b")
	void.Amend.Reason = "on voyage-9"
	k.must(void)
	reason := func() string { return k.History(records.Key{Source: "boats", ID: "b"})[1].GetAmendment().GetReason() }
	assert.Equal(t, "on [redacted]", reason())
	k.undo(redaction)
	assert.Equal(t, "on voyage-9", reason())
}

func TestARedactionPicksAnyCaseAndSpacing(t *testing.T) {
	k := newDesk(t)
	k.send("boat", onTrip("a", 1, secret), onTrip("b", 1, "vessel: ΑΡΗΣ"), onTrip("c", 1, "vessel: αρης"))
	assert.EqualValues(t, 2, k.must(k.redactBatch("vessel: ΑΡΗΣ")).report.GetRedacted())
	assert.NotContains(t, k.everyRead(k.Position()), "αρης")
	spaced := k.redactBatch("")
	spaced.Amend.Redact.Vessel = "Sea  Wolf"
	assert.EqualValues(t, 1, k.must(spaced).report.GetRedacted())
	assert.Contains(t, answer(k.write(k.redactBatch("vessel: Tern"))), "vessel: no stored take")
	spaced.Amend.Redact.Vessel = " "
	assert.Contains(t, answer(k.write(spaced)), "vessel: a blank")
}

func TestAnOverrulingSaysThatAHiddenPositionStays(t *testing.T) {
	k := newDesk(t)
	k.send("boat", onTrip("a", 1, "latitude: 39.2517, longitude: -73.4181"))
	k.must(k.redactBatch("source: boats, id: a, details: [position]"))
	assert.Equal(t, []string{"hidden_position"}, noteCodes(k.amend("kind: overrule", take("a", 0, 1))))
}
