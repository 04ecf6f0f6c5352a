package e2e

import (
	"context"
	"fmt"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"
	"google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/protobuf/proto"

	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

const stock = "atlantic-loggerhead"

// deadAdult is a loggerhead killed in a fishery whose limit is 0.
func deadAdult(id string) *scutev1.Record {
	return &scutev1.Record{Source: "observers", Id: id, Body: &scutev1.Record_Take{Take: &scutev1.Take{
		Fishery: "atlantic-herring", Date: time.Now().UTC().Format(time.DateOnly), Species: scutev1.Species_SPECIES_LOGGERHEAD,
		Condition: scutev1.Condition_CONDITION_DEAD, CclCm: proto.Float64(110),
	}}}
}

func nests(beach string, year int32, count float64) *scutev1.Record {
	return &scutev1.Record{Source: "beaches", Id: fmt.Sprint(beach, year), Body: &scutev1.Record_NestCount{NestCount: &scutev1.NestCount{
		Stock: stock, Beach: beach, Year: year, Count: &count, Survey: scutev1.Survey_SURVEY_INDEX,
	}}}
}

// statusAfter stores records, and returns the status that includes them.
func statusAfter(t *testing.T, g scutev1.GatewayServiceClient, records ...*scutev1.Record) *scutev1.Status {
	t.Helper()
	put, err := g.PutRecords(bounded(t), &scutev1.PutRecordsRequest{Records: records})
	require.NoError(t, err)
	got, err := g.GetStatus(bounded(t), &scutev1.GetStatusRequest{Position: put.GetPosition()})
	require.NoError(t, err)
	return got.GetStatus()
}

func take(s *scutev1.Status) float64 {
	return s.GetStocks()[0].GetRulings()[0].GetDeciding().GetTake().GetValue()
}

// storedTakes counts the revisions of each take in the ledger. Two regions may each store one that was sent to both, but no region twice.
func storedTakes(t *testing.T, g scutev1.GatewayServiceClient) map[string]int {
	stored := map[string]int{}
	for req := (&scutev1.ListRecordsRequest{Kind: scutev1.RecordKind_RECORD_KIND_TAKE}); ; {
		page, err := g.ListRecords(bounded(t), req)
		require.NoError(t, err)
		histories := historiesOf(t, g, page.GetRecords())
		for i, r := range page.GetRecords() {
			regions := map[uint32][]string{}
			for _, revision := range histories[i].GetRevisions() {
				n := revision.GetRecord().GetRevision()
				require.NotContains(t, regions[n], revision.GetRegion(), "%s is stored twice", r.GetId())
				regions[n] = append(regions[n], revision.GetRegion())
			}
			stored[r.GetId()] += len(regions)
		}
		if req.PageToken = page.GetNextPageToken(); req.GetPageToken() == "" {
			return stored
		}
	}
}

// historiesOf asks for several at once, since each call waits for NATS.
func historiesOf(t *testing.T, g scutev1.GatewayServiceClient, all []*scutev1.Record) []*scutev1.GetHistoryResponse {
	histories := make([]*scutev1.GetHistoryResponse, len(all))
	var group errgroup.Group
	group.SetLimit(16)
	for i, r := range all {
		group.Go(func() (err error) {
			req := &scutev1.GetHistoryRequest{Source: r.GetSource(), Id: r.GetId()}
			histories[i], err = g.GetHistory(bounded(t), req)
			return err
		})
	}
	require.NoError(t, group.Wait())
	return histories
}

func TestFourProcesses(t *testing.T) {
	t.Parallel()
	nats, url := startNATS(t)
	services := map[string]*service{}
	for _, name := range []string{"gateway", "popmodel", "pva", "controlrule"} {
		services[name] = serve(t, name, "--nats", url)
	}
	for _, s := range services {
		res, err := grpc_health_v1.NewHealthClient(connect(t, s.ready().grpc)).Check(bounded(t), &grpc_health_v1.HealthCheckRequest{})
		require.NoError(t, err)
		require.Equal(t, grpc_health_v1.HealthCheckResponse_SERVING, res.GetStatus())
	}
	services["gateway"].run("load", stock)
	g := services["gateway"].client()
	watch, err := g.WatchStatus(bounded(t), &scutev1.WatchStatusRequest{})
	require.NoError(t, err)
	watchFor := func(done func(*scutev1.Status) bool) *scutev1.Status {
		for {
			res, err := watch.Recv()
			require.NoError(t, err)
			if done(res.GetStatus()) {
				return res.GetStatus()
			}
		}
	}
	first := watchFor(func(s *scutev1.Status) bool { return s.GetStocks()[0].GetCurrent() && len(s.GetNotes()) == 0 })
	assert.InDelta(t, 1545.03, take(first), 0.005)

	t.Log("a take and a nest count each change the status")
	taken := statusAfter(t, g, deadAdult("first"))
	assert.InDelta(t, take(first)+0.5, take(taken), 1e-9, "an adult of unknown sex is half a female")
	counted := statusAfter(t, g, nests("Northern", 2006, 883), nests("Peninsular Florida", 2006, 17436)).GetStocks()[0]
	assert.InDelta(t, 1034.98/2, counted.GetRulings()[0].GetLimit().GetValue(), 0.005, "the index has halved")
	assert.EqualValues(t, 2006, counted.GetRisk().GetTrend().GetLastYear())

	t.Log("with pva killed the status says so, and it catches up when it is back")
	services["pva"].kill()
	behind := statusAfter(t, g, nests("Northern", 2007, 1766), nests("Peninsular Florida", 2007, 34872))
	assert.False(t, behind.GetServices()[1].GetUp())
	assert.False(t, behind.GetStocks()[0].GetCurrent())
	assert.NotNil(t, behind.GetStocks()[0].GetParts()[1].GetBehindSince())
	assert.EqualValues(t, 2006, behind.GetStocks()[0].GetRisk().GetTrend().GetLastYear())
	assert.InDelta(t, 1034.98, behind.GetStocks()[0].GetRulings()[0].GetLimit().GetValue(), 0.005, "the rules go on")
	assert.Contains(t, services["gateway"].run("status"), "pva is down and has been behind the ledger since")
	services["pva"].start()
	watchFor(func(s *scutev1.Status) bool {
		return s.GetStocks()[0].GetCurrent() && s.GetServices()[1].GetUp() && s.GetStocks()[0].GetRisk().GetTrend().GetLastYear() == 2007
	})

	t.Log("after kill -9 of everything, each acknowledged record is there once")
	ctx, cancel := context.WithCancel(t.Context())
	var acknowledged sync.Map
	var count atomic.Int64
	var writers sync.WaitGroup
	for w := range 8 {
		writers.Go(func() {
			for i := 0; ctx.Err() == nil && i < 5000; {
				id := fmt.Sprintf("%d-%d", w, i)
				if _, err := g.PutRecord(ctx, &scutev1.PutRecordRequest{Record: deadAdult(id)}); err == nil {
					acknowledged.Store(id, true)
					count.Add(1)
					i++
				}
			}
		})
	}
	require.Eventually(t, func() bool { return count.Load() > 200 }, patience, time.Millisecond)
	nats.kill()
	for _, s := range services {
		s.kill()
	}
	before := count.Load()
	nats.start()
	for _, s := range services {
		s.start()
	}
	require.Eventually(t, func() bool { return count.Load() > before+100 }, patience, time.Millisecond)
	cancel()
	writers.Wait()
	stored := storedTakes(t, g)
	for id := range acknowledged.Range {
		require.Equal(t, 1, stored[id.(string)], "take %s", id)
	}
	for _, s := range services {
		s.ready()
	}
	// A write whose caller gave up may still have been on its way.
	last := statusAfter(t, g, deadAdult("last"))
	assert.InDelta(t, take(first)+0.5*float64(len(storedTakes(t, g))), take(last), 1e-6)

	t.Log("the services outlast a restart of NATS")
	nats.kill()
	nats.start()
	require.Eventually(t, func() bool {
		_, err := g.PutRecord(bounded(t), &scutev1.PutRecordRequest{Record: deadAdult("later")})
		return err == nil
	}, patience, poll)
	assert.InDelta(t, take(last)+0.5, take(statusAfter(t, g, deadAdult("later"))), 1e-6)

	for name, s := range services {
		assert.Zero(t, s.stop(), "%s stops gracefully", name)
	}
}

func TestOneProcessSurvivesKill(t *testing.T) {
	t.Parallel()
	data := t.TempDir()
	s := serve(t, "--data", data).ready()
	s.run("load", stock)
	g := s.client()
	_, err := g.PutRecord(bounded(t), &scutev1.PutRecordRequest{Record: deadAdult("a")})
	require.NoError(t, err)

	second := serve(t, "--data", data)
	assert.Equal(t, 1, second.wait())
	assert.Contains(t, second.text(), "another Scute is using the data folder")

	s.kill()
	s.start()
	res, err := g.PutRecord(bounded(t), &scutev1.PutRecordRequest{Record: deadAdult("a")})
	require.NoError(t, err)
	assert.Equal(t, scutev1.Outcome_OUTCOME_DUPLICATE, res.GetOutcome())
	assert.InDelta(t, 1545.53, take(statusAfter(t, g)), 0.005)

	watch, err := g.WatchStatus(bounded(t), &scutev1.WatchStatusRequest{})
	require.NoError(t, err)
	_, err = watch.Recv()
	require.NoError(t, err)
	assert.Zero(t, s.stop())
	for err == nil {
		_, err = watch.Recv()
	}
	assert.ErrorContains(t, err, "the server is stopping")
}
