package suite_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"google.golang.org/genproto/googleapis/rpc/errdetails"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/reflection/grpc_reflection_v1"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/types/known/timestamppb"

	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/files/recordtest"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

func TestAStreamIsAnsweredBatchByBatch(t *testing.T) {
	t.Parallel()
	w := begin(t, "2025-06-01")
	w.put(turtles, nets)
	stream, err := w.StreamRecords(w.ctx())
	require.NoError(t, err)
	send := func(texts ...string) *scutev1.StreamRecordsResponse {
		require.NoError(t, stream.Send(&scutev1.StreamRecordsRequest{Records: recordtest.Records(t, texts...)}))
		res, err := stream.Recv()
		require.NoError(t, err)
		return res
	}
	first, second := "id: a, "+take("2025-01-01", ""), "id: b, "+take("2025-01-02", "")
	assert.Equal(t, []scutev1.Outcome{scutev1.Outcome_OUTCOME_CREATED}, send(first).GetOutcomes())
	refused := send(first, second, take("2025-06-02", ""))
	assert.Equal(t, []scutev1.Outcome{scutev1.Outcome_OUTCOME_DUPLICATE, scutev1.Outcome_OUTCOME_NOT_STORED, scutev1.Outcome_OUTCOME_REFUSED}, refused.GetOutcomes())
	assert.EqualValues(t, 2, refused.GetRefusal().GetFaults()[0].GetIndex())
	assert.Empty(t, refused.GetPosition())
	w.position = send(second).GetPosition()
	assert.Equal(t, "≥ 2", figure.Value(w.turtles().recorded(2025).GetCaptures()))
}

func TestARefusalNamesEachFieldForPrograms(t *testing.T) {
	t.Parallel()
	w := begin(t, "2025-06-01")
	w.put(turtles, nets)
	batch := recordtest.Records(t, take("2025-01-01", ""), nests)
	batch[1].GetNestCount().Count = new(math.NaN())
	_, err := w.PutRecords(w.ctx(), &scutev1.PutRecordsRequest{Records: batch})
	require.Equal(t, codes.InvalidArgument, status.Code(err))
	violation := status.Convert(err).Details()[0].(*errdetails.BadRequest).GetFieldViolations()[0]
	assert.Equal(t, "records[1].nest_count.count: NaN is not a finite number", violation.GetField()+": "+violation.GetDescription())
	assert.Equal(t, w.position, w.status().GetPosition(), "nothing was stored")
}

func TestReadsRefuseWhatTheyCannotAnswer(t *testing.T) {
	t.Parallel()
	w := begin(t, "2025-06-01")
	w.put(turtles)
	for want, req := range map[string]*scutev1.GetStatusRequest{
		`unknown stock "turtle"; the ledger has turtles`: {Stock: "turtle"},
		"is not a position that Scute gave out":          {Position: "yesterday"},
		"is not a position of this ledger":               {Position: w.position + "0"},
		"is in the future":                               {KnownAt: &scutev1.Moment{At: &scutev1.Moment_Time{Time: timestamppb.New(instant(t, "2026-01-01"))}}},
	} {
		_, err := w.GetStatus(w.ctx(), req)
		assert.ErrorContains(t, err, want)
	}
}

func TestPagesShowOneLedger(t *testing.T) {
	t.Parallel()
	w := begin(t, "2025-06-01")
	w.put(turtles, nets, "id: a, "+take("2025-01-01", ""), "id: b, "+take("2025-01-01", ""), "id: d, "+take("2025-01-01", ""))
	req := &scutev1.ListRecordsRequest{Kind: scutev1.RecordKind_RECORD_KIND_TAKE, PageSize: 2}
	page, err := w.ListRecords(w.ctx(), req)
	require.NoError(t, err)
	require.Len(t, page.GetRecords(), 2)
	w.put("id: c, "+take("2025-01-01", ""), "id: d, revision: 2, void: true")
	req.PageToken = page.GetNextPageToken()
	page, err = w.ListRecords(w.ctx(), req)
	require.NoError(t, err)
	require.Len(t, page.GetRecords(), 1)
	assert.Equal(t, "d", page.GetRecords()[0].GetId())
	assert.Empty(t, page.GetNextPageToken())
}

func TestTheStatusAsItWasKnown(t *testing.T) {
	t.Parallel()
	w := begin(t, "2025-03-01")
	w.put(turtles, nests, nets, "id: e, "+estimate2024(20, "unit: deaths"))
	early, then := w.position, findings(&scutev1.Status{Stocks: w.status().GetStocks()})
	w.setClock("2025-09-01")
	assert.Equal(t, "exceeded", figure.Word(w.put("id: e, revision: 2, "+estimate2024(300, "unit: deaths")).GetLevel()))

	known := func(m *scutev1.Moment) *scutev1.Status {
		res, err := w.GetStatus(w.ctx(), &scutev1.GetStatusRequest{KnownAt: m})
		require.NoError(t, err)
		return res.GetStatus()
	}
	from := &scutev1.Moment{At: &scutev1.Moment_Position{Position: early}}
	assert.Equal(t, then, findings(&scutev1.Status{Stocks: known(from).GetStocks()}))
	summer := known(&scutev1.Moment{At: &scutev1.Moment_Time{Time: timestamppb.New(instant(t, "2025-07-04"))}})
	assert.Equal(t, early, summer.GetPosition())
	assert.Equal(t, "2025-07-04 within limits", summer.GetStocks()[0].GetAsOf()+" "+figure.Word(summer.GetStocks()[0].GetLevel()))

	diff, err := w.CompareStatus(w.ctx(), &scutev1.CompareStatusRequest{From: from})
	require.NoError(t, err)
	changes := map[string]string{}
	for _, c := range diff.GetChanges() {
		changes[c.GetSubject()] = c.GetBefore() + " → " + c.GetAfter()
	}
	assert.Equal(t, "within limits → exceeded", changes["level"])
	assert.Equal(t, "10 adult female equivalents a year → 150 adult female equivalents a year", changes["nets: recorded take in 2024"])
	assert.NotContains(t, changes, "abundance")
	require.Len(t, diff.GetRevisions(), 1)
	assert.EqualValues(t, 2, diff.GetRevisions()[0].GetRecord().GetRevision())
}

func TestAWatchFollowsTheLedger(t *testing.T) {
	t.Parallel()
	w := begin(t, "2025-06-01")
	w.put(turtles, nests, nets)
	watch, err := w.WatchStatus(w.ctx(), &scutev1.WatchStatusRequest{Position: w.position})
	require.NoError(t, err)
	res, err := watch.Recv()
	require.NoError(t, err)
	assert.Equal(t, "insufficient data", figure.Word(res.GetStatus().GetStocks()[0].GetLevel()))
	w.store(recordtest.Records(t, estimate2024(300, "unit: deaths")))
	for res.GetStatus().GetStocks()[0].GetLevel() != scutev1.Level_LEVEL_EXCEEDED {
		res, err = watch.Recv()
		require.NoError(t, err)
	}
}

func TestReflectionListsTheServices(t *testing.T) {
	t.Parallel()
	w := begin(t, "2025-06-01")
	stream, err := grpc_reflection_v1.NewServerReflectionClient(w.conn).ServerReflectionInfo(w.ctx())
	require.NoError(t, err)
	require.NoError(t, stream.Send(&grpc_reflection_v1.ServerReflectionRequest{MessageRequest: &grpc_reflection_v1.ServerReflectionRequest_ListServices{}}))
	res, err := stream.Recv()
	require.NoError(t, err)
	for _, name := range []string{"GatewayService", "PopModelService", "PvaService", "ControlRuleService", "Health"} {
		assert.Contains(t, res.String(), "v1."+name)
	}
}
