package main

import (
	"context"
	"fmt"
	"log/slog"
	"runtime/debug"
	"slices"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go/jetstream"
	"golang.org/x/sync/errgroup"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/emptypb"

	"github.com/scute-project/scute/internal/platform/bus"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

const batchClients, singleClients = 4, 64

type perSecond float64

// sender returns once a request is on disk. Requests are encoded beforehand, so that the client takes little of the machine.
type sender func(request []byte) error

func encode(records ...*scutev1.Record) []byte {
	data, _ := proto.Marshal(&scutev1.PutRecordsRequest{Records: records}) // they are all valid
	return data
}

// rate has some clients share out the requests.
func rate(send sender, requests [][]byte, clients int) (perSecond, error) {
	var next atomic.Int64
	var group errgroup.Group
	began := time.Now()
	for range clients {
		group.Go(func() (err error) {
			for i := next.Add(1); int(i) <= len(requests) && err == nil; i = next.Add(1) {
				err = send(requests[i-1])
			}
			return err
		})
	}
	err := group.Wait()
	return perSecond(float64(len(requests)) / time.Since(began).Seconds()), err
}

// bare is JetStream alone, on loopback, with the settings that Scute gives it.
func bare(ctx context.Context, dir string) (send sender, stop func(), err error) {
	log := slog.Default()
	nats, shutdown, err := bus.Embed(dir, "127.0.0.1:0", log)
	if err != nil {
		return nil, nil, err
	}
	b, disconnect, err := bus.Connect(ctx, bus.Config{URL: nats.ClientURL()}, log)
	if err != nil {
		shutdown()
		return nil, nil, err
	}
	_, err = b.Ensure(ctx, jetstream.StreamConfig{Name: "bare"})
	return func(request []byte) error {
		_, err := b.Publish(ctx, "bare", request)
		return err
	}, func() { disconnect(); shutdown() }, err
}

// sender fails unless every record is new, so that no rate counts refusals or duplicates.
func (s *server) sender(ctx context.Context) sender {
	return func(request []byte) error {
		var encoded emptypb.Empty
		var res scutev1.PutRecordsResponse
		encoded.ProtoReflect().SetUnknown(request)
		err := s.conn.Invoke(ctx, scutev1.GatewayService_PutRecords_FullMethodName, &encoded, &res)
		if created := slices.Compact(res.GetOutcomes()); err == nil && !slices.Equal(created, []scutev1.Outcome{scutev1.Outcome_OUTCOME_CREATED}) {
			return fmt.Errorf("a batch had the outcomes %v", created)
		}
		return err
	}
}

// delays sends events on a schedule, however slow the answers are, and times each from its ack to a status that includes it.
// The statuses are decoded and checked afterwards, so that the client takes little of the machine.
func (s *server) delays(ctx context.Context, w workload, run int, span time.Duration, eventsPerSecond int) ([]time.Duration, error) {
	all := make([]time.Duration, int(span.Seconds()*float64(eventsPerSecond)))
	answers := make([]emptypb.Empty, len(all))
	defer debug.SetGCPercent(debug.SetGCPercent(-1))
	group, ctx := errgroup.WithContext(ctx)
	began := time.Now()
	for i := range all {
		record, stock := w.event(fmt.Sprint("event-", run, "-", i))
		bus.Pause(ctx, time.Until(began.Add(time.Duration(i)*time.Second/time.Duration(eventsPerSecond))))
		group.Go(func() error {
			put, err := s.PutRecord(ctx, &scutev1.PutRecordRequest{Record: record})
			if err != nil {
				return err
			}
			acknowledged := time.Now()
			request := &scutev1.GetStatusRequest{Stock: stock, Position: put.GetPosition()}
			err = s.conn.Invoke(ctx, scutev1.GatewayService_GetStatus_FullMethodName, request, &answers[i])
			all[i] = time.Since(acknowledged)
			return err
		})
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	for i := range answers {
		var res scutev1.GetStatusResponse
		if err := proto.Unmarshal(answers[i].ProtoReflect().GetUnknown(), &res); err != nil {
			return nil, err
		}
		if err := whole(res.GetStatus().GetStocks()[0]); err != nil {
			return nil, err
		}
	}
	slices.Sort(all)
	return all, nil
}

// whole fails if a service had nothing to do, which would flatter the delay.
func whole(s *scutev1.StockStatus) error {
	if len(s.GetRulings()) < 2 || s.GetRulings()[0].GetDeciding() == nil || len(s.GetLimits()) == 0 || len(s.GetRisk().GetScenarios()) == 0 || s.GetPopulation().GetProjection() == nil {
		return fmt.Errorf("the status of %s lacks a part: %v", s.GetStock(), s.GetNotes())
	}
	return nil
}
