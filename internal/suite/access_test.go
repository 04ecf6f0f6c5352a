package suite_test

import (
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/scute-project/scute/internal/files/recordtest"
	"github.com/scute-project/scute/internal/suite"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// Whatever is confidential about this take has the word "hush" in it, or is its position.
const confidentialTake = `source: boats, id: hush-id, take: {fishery: nets, species: loggerhead, date: 2024-05-01, condition: dead,
	vessel: hush-vessel, trip: hush-trip, latitude: 31.4817, longitude: -74.4817}`

const confidential = `hush|(31|74)\.4817`

func TestAViewerGetsTotalsOnly(t *testing.T) {
	t.Parallel()
	w := begin(t, "2025-06-01", signInRequired)
	callers := w.callers()
	w.secret = callers["admin"]
	w.put(turtles, nests, nets, "limit: {fisheries: [nets], species: loggerhead, amount: 1, unit: captures, window: per-trip}")
	first := w.position
	w.put(confidentialTake, "source: boats, id: hush-effort, effort: {fishery: nets, start_date: 2024-01-01, end_date: 2024-12-31, fleet: 100, observed: 10}")
	w.put("revision: 2, "+strings.Replace(confidentialTake, "hush-trip", "hush-other", 1), strings.Replace(confidentialTake, "hush-id", "hush-void", 1))
	w.put("source: boats, id: hush-void, revision: 2, void: true")
	_, err := scutev1.NewAssessmentServiceClient(w.conn).Reassess(w.ctx(), &scutev1.ReassessRequest{Name: "a"})
	require.NoError(t, err)

	telling := []string{
		"/v1/records", "/v1/records?source=boats", "/v1/records?kind=RECORD_KIND_TAKE", "/v1/records?kind=RECORD_KIND_EFFORT", "/v1/records?fishery=nets", "/v1/records?stock=turtles",
		"/v1/revisions?fishery=nets&kind=RECORD_KIND_TAKE", "/v1/status:compare?from.position=" + first, "/fisheries/nets", "/records", "/records?kind=take",
	}
	totals := []string{
		"/v1/status", "/v1/status?known_at.position=" + w.position, "/v1/assessments/a", "/v1/assessments:compare?from=a&to=a", "/metrics",
		"/", "/stocks/turtles", "/stocks/turtles/report.html", "/what-if?fishery=nets&factor=2",
	}
	for _, path := range slices.Concat(telling, totals) {
		w.secret = callers["analyst"]
		code, text := w.request("GET "+path, "")
		require.Equal(t, http.StatusOK, code, "%s: %s", path, text)
		if slices.Contains(telling, path) {
			assert.Regexp(t, confidential, text, "an analyst at %s", path)
		}
		w.secret = callers["viewer"]
		_, text = w.request("GET "+path, "")
		assert.NotRegexp(t, confidential, text, "a viewer at %s", path)
	}
	for _, id := range []string{"hush-id", "hush-void", "hush-effort", "hush-none"} {
		_, err := w.GetHistory(w.ctx(), &scutev1.GetHistoryRequest{Source: "boats", Id: id})
		assert.Equal(t, codes.NotFound, status.Code(err), "a viewer cannot tell whether %s exists", id)
	}
	assert.Greater(t, w.turtles().recorded(2024).GetDeaths().GetValue(), 1.0)
}

func TestAnObserverIsBoundToItsSourceAndFisheries(t *testing.T) {
	t.Parallel()
	w := begin(t, "2025-06-01", signInRequired)
	callers := w.callers()
	w.secret = callers["analyst"]
	lines := strings.Replace(deadTurtle, "nets", "lines", 1)
	w.put(turtles, nets, "fishery: {id: lines, stocks: [turtles]}", "source: boats, id: theirs, "+lines, "source: other, "+deadTurtle)

	w.secret = callers["observer"]
	w.put("source: boats, id: mine, " + deadTurtle)
	w.refuses(`writes only for "boats"`, "source: other, "+deadTurtle)
	w.refuses("writes only for nets", "source: boats, "+lines)
	w.refuses("only takes, effort and no-take", "source: boats, "+estimate2024(0, "unit: deaths"))
	w.refuses("not one that this writer may change", "source: boats, id: theirs, revision: 2, void: true")
	w.refuses("not one that this writer may change", "source: boats, id: theirs, revision: 2, "+deadTurtle)
	listed, err := w.ListRecords(w.ctx(), &scutev1.ListRecordsRequest{})
	require.NoError(t, err)
	require.Len(t, listed.GetRecords(), 1)

	w.secret = callers["analyst"]
	w.put("source: boats, id: mine, revision: 2, void: true")
	w.stop()
	w.start()
	history, err := w.GetHistory(w.ctx(), &scutev1.GetHistoryRequest{Source: "boats", Id: "mine"})
	require.NoError(t, err)
	assert.Equal(t, "token:observer", history.GetRevisions()[0].GetAuthor())
	assert.Equal(t, "token:analyst", history.GetRevisions()[1].GetAuthor())
}

func TestATokenIsStoredHashedAndEndsAtOnce(t *testing.T) {
	t.Parallel()
	w := begin(t, "2025-06-01", signInRequired)
	callers, brief := w.callers(), w.token("{name: brief, role: viewer, expires: 2025-06-02T00:00:00Z}")
	var stored []byte
	blocks, err := filepath.Glob(filepath.Join(w.config.Bus.Data, "jetstream/*/streams/TOKENS/msgs/*.blk"))
	require.NoError(t, err)
	for _, block := range blocks {
		data, err := os.ReadFile(block)
		require.NoError(t, err)
		stored = append(stored, data...)
	}
	assert.Contains(t, string(stored), "brief")
	assert.NotContains(t, string(stored), strings.TrimPrefix(brief, "scute.brief."))

	w.secret = callers["observer"]
	watch, err := w.WatchStatus(w.ctx(), &scutev1.WatchStatusRequest{})
	require.NoError(t, err)
	intake, err := w.StreamRecords(w.ctx())
	require.NoError(t, err)
	send := func() error {
		require.NoError(t, intake.Send(&scutev1.StreamRecordsRequest{Records: recordtest.Records(t, "source: boats, void: true")}))
		_, err := intake.Recv()
		return err
	}
	require.NoError(t, send())
	w.secret = callers["admin"]
	_, err = scutev1.NewAdminServiceClient(w.conn).RevokeToken(w.ctx(), &scutev1.RevokeTokenRequest{Name: "observer"})
	require.NoError(t, err)
	assert.ErrorContains(t, send(), "was revoked", "a stream that is already open")
	for err == nil {
		_, err = watch.Recv()
	}
	assert.ErrorContains(t, err, "was revoked")

	w.secret = brief
	w.status()
	w.setClock("2025-06-02")
	assert.ErrorContains(t, w.try(scutev1.GatewayService_GetStatus_FullMethodName), "has expired")
}

func TestLimitsOnRateAndSize(t *testing.T) {
	t.Parallel()
	w := begin(t, "2025-06-01", signInRequired, func(c *suite.Config) { c.Access.Rate = 0.001 })
	callers := w.callers()
	w.secret = callers["viewer"]
	w.status()
	code, text := w.request("GET /v1/status", "")
	assert.Equal(t, http.StatusTooManyRequests, code)
	assert.Contains(t, text, "token:viewer may make 0.001 calls a second")

	w.secret = callers["analyst"]
	w.status()
	_, err := w.PutRecord(w.ctx(), &scutev1.PutRecordRequest{Record: &scutev1.Record{Id: strings.Repeat("x", 17<<20)}})
	assert.ErrorContains(t, err, "larger than max")
}
