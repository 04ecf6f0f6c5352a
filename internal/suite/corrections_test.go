package suite_test

import (
	"fmt"
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	"github.com/scute-project/scute/internal/files/recordtest"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// voidMany confirms a preview.
func (w *world) voidMany(selection *scutev1.Selection) *scutev1.AmendmentReport {
	w.t.Helper()
	stream, err := w.PreviewVoid(w.ctx(), &scutev1.PreviewVoidRequest{Selection: selection})
	require.NoError(w.t, err)
	preview, err := stream.Recv()
	require.NoError(w.t, err)
	res, err := w.VoidRecords(w.ctx(), &scutev1.VoidRecordsRequest{
		Selection:    selection,
		Reason:       "<b>wrong</b>",
		Confirmation: preview.GetReport().GetConfirmation(),
	})
	require.NoError(w.t, err)
	w.position = res.GetReport().GetPosition()
	return res.GetReport()
}

func TestAnObserverVoidsAndUndoesOnlyItsOwn(t *testing.T) {
	t.Parallel()
	w := begin(t, "2025-06-01", signInRequired)
	callers := w.callers()
	w.secret = callers["analyst"]
	w.put(turtles, nests, nets, "fishery: {id: lines, stocks: [turtles]}",
		"source: boats, id: own, "+deadTurtle,
		"source: shore, id: other, "+deadTurtle,
		"source: boats, id: line, take: {fishery: lines, date: 2025-03-01, species: loggerhead}")
	void := func(source, id string) codes.Code {
		selection := &scutev1.Selection{Source: source, Id: id}
		_, err := w.VoidRecords(w.ctx(), &scutev1.VoidRecordsRequest{Selection: selection, Reason: "wrong"})
		return status.Code(err)
	}
	undo := func(r *scutev1.AmendmentReport) codes.Code {
		_, err := w.UndoAmendment(w.ctx(), &scutev1.UndoAmendmentRequest{Handle: r.GetHandle(), Reason: "right"})
		return status.Code(err)
	}

	w.secret = callers["observer"]
	assert.Equal(t, codes.PermissionDenied, void("shore", "other"))
	assert.Equal(t, codes.PermissionDenied, void("shore", "none"), "it does not learn which ids there are")
	assert.Equal(t, codes.PermissionDenied, void("boats", "line"))
	own := w.voidMany(&scutev1.Selection{Author: "analyst"})
	require.Len(t, own.GetChanges(), 1)
	assert.Equal(t, "own", own.GetChanges()[0].GetId())
	assert.Equal(t, codes.OK, undo(own))

	w.secret = callers["analyst"]
	analysts := w.voidMany(&scutev1.Selection{Source: "boats"})
	_, page := w.request("GET /history?source=boats&id=own", "")
	assert.Contains(t, page, "&lt;b&gt;wrong")
	w.secret = callers["observer"]
	assert.Equal(t, codes.NotFound, undo(analysts))
}

func TestAVoidAndItsUndoMoveTheFiguresAndLeaveThePast(t *testing.T) {
	t.Parallel()
	w := begin(t, "2025-06-01")
	good := w.put(turtles, nests, nets, "source: boats, id: 1, "+deadTurtle).recorded(2024)
	w.setClock("2025-06-01T13:00:00Z")
	bad := w.put("source: boats, id: 1, revision: 2, void: true", "source: boats, id: 2, "+deadTurtle,
		"source: boats, id: 3, "+deadTurtle).recorded(2024)
	require.False(t, proto.Equal(good, bad))
	then := &scutev1.Moment{At: &scutev1.Moment_Position{Position: w.position}}

	void := w.voidMany(recordtest.Message(t, &scutev1.Selection{}, "{since: '2025-06-01T13:00:00Z'}"))
	assert.True(t, proto.Equal(good, w.turtles().recorded(2024)))
	past, err := w.GetStatus(w.ctx(), &scutev1.GetStatusRequest{KnownAt: then})
	require.NoError(t, err)
	assert.True(t, proto.Equal(bad, stock{past.GetStatus().GetStocks()[0]}.recorded(2024)))

	undone, err := w.UndoAmendment(w.ctx(), &scutev1.UndoAmendmentRequest{Handle: void.GetHandle(), Reason: "right"})
	require.NoError(t, err)
	w.position = undone.GetReport().GetPosition()
	assert.True(t, proto.Equal(bad, w.turtles().recorded(2024)))
}

func TestNoRouteShowsWhatIsRedactedEvenAfterARestart(t *testing.T) {
	t.Parallel()
	w := begin(t, "2025-06-01")
	w.put(turtles, nests, nets,
		"limit: {fisheries: [nets], species: loggerhead, amount: 1, unit: captures, window: per-trip}")
	start := w.position
	const take = "source: boats, id: %d, revision: %d, take: {fishery: nets, date: 2025-03-01, species: loggerhead, " +
		"vessel: SeaWolf, trip: voyage9, latitude: 39.251%d, longitude: -73.4}"
	before := w.put(fmt.Sprintf(take, 1, 1, 1), fmt.Sprintf(take, 1, 2, 2), fmt.Sprintf(take, 2, 1, 3))
	code, text := w.request("POST /v1/records:redact",
		`{"source":"boats","id":"1","details":["DETAIL_TRIP"],"reason":"x"}`)
	require.Equal(t, http.StatusOK, code, text)
	code, text = w.request("POST /v1/records:redact",
		`{"vessel":"seawolf","details":["DETAIL_VESSEL","DETAIL_TRIP","DETAIL_POSITION"],"reason":"private"}`)
	require.Equal(t, http.StatusOK, code, text)
	w.stop()
	w.start()

	after := w.turtles()
	assert.EqualValues(t, 1, after.limit(true).GetTripsOver())
	assert.True(t, proto.Equal(before.limit(true), after.limit(true)))
	assert.True(t, proto.Equal(before.recorded(2025), after.recorded(2025)))
	for _, path := range []string{
		"/v1/records", "/v1/history?source=boats&id=1", "/v1/revisions?fishery=nets&kind=RECORD_KIND_TAKE", "/v1/status",
		"/v1/status:compare?from.position=" + start, "/records", "/history?source=boats&id=1", "/fisheries/nets",
		"/stocks/turtles", "/stocks/turtles/report.html",
	} {
		code, text := w.request("GET "+path, "")
		require.Equal(t, http.StatusOK, code, path)
		assert.NotRegexp(t, `SeaWolf|voyage9|39\.251`, text, path)
	}
}
