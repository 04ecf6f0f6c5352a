package gateway

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"time"

	"github.com/nats-io/nats.go/jetstream"
	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/types/known/timestamppb"

	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/ledger/position"
	"github.com/scute-project/scute/internal/ledger/results"
	"github.com/scute-project/scute/internal/platform/bus"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// alerter keeps its memory in the alerts stream itself, so that a restart, a
// replay or a second gateway finds that an alert has already been raised.
type alerter struct {
	*Server
	stream jetstream.Stream
	// levels has each topic's last level, for as long as the stream ends at the sequence read.
	levels map[string]scutev1.Level
	read   uint64
}

// startAlerts returns the loops that raise alerts and deliver them.
func (s *Server) startAlerts(ctx context.Context) ([]func(context.Context) error, error) {
	b := s.store.Bus
	stream, err := b.Ensure(ctx, bus.Alerts)
	if err != nil {
		return nil, err
	}
	loops, err := s.webhooks.join(ctx, b, stream, s.now)
	if err != nil {
		return nil, err
	}
	queue := bus.Queue{Name: "alerts", Subjects: []string{results.ControlRule.Subject("*")}, InOrder: true, LongestWait: time.Second}
	raise, err := b.Join(ctx, s.store.Stream, queue, (&alerter{Server: s, stream: stream}).review)
	return append(loops, raise), err
}

func (a *alerter) review(ctx context.Context, m bus.Message) error {
	_, r := a.store.Read(m)
	if r == nil {
		return nil
	}
	state, err := a.store.Bus.State(ctx, bus.Alerts.Name)
	if err != nil {
		return err
	}
	if a.levels == nil || state.LastSeq != a.read {
		a.levels, a.read = map[string]scutev1.Level{}, state.LastSeq
	}
	stock := &scutev1.Alert{Stock: r.GetStock(), Level: cmp.Or(r.GetVerdict().GetLevel(), scutev1.Level_LEVEL_INSUFFICIENT_DATA), Stamp: r.GetStamp()}
	if err := a.raise(ctx, "stock."+r.GetStock(), r.GetStock(), stock); err != nil {
		return err
	}
	for _, l := range r.GetVerdict().GetLimits() {
		limit := &scutev1.Alert{Stock: r.GetStock(), Limit: l, Level: l.GetLevel(), Stamp: r.GetStamp()}
		if err := a.raise(ctx, "limit."+l.GetKey()+"."+l.GetStartDate(), figure.LimitName(l), limit); err != nil {
			return err
		}
	}
	return nil
}

// raise publishes an alert if its level is not the last one on its topic.
func (a *alerter) raise(ctx context.Context, topic, name string, alert *scutev1.Alert) error {
	if level, known := a.levels[topic]; known && level == alert.GetLevel() {
		return nil
	}
	b := a.store.Bus
	return b.Update(ctx, a.stream, bus.AlertPrefix+topic, func(last bus.Message) (data []byte, err error) {
		if last.Sequence == 0 {
			if last, err = bus.Last(ctx, a.stream, bus.BaselinePrefix+topic); err != nil {
				return nil, err
			}
		}
		before := &scutev1.Alert{}
		if last.Sequence != 0 {
			if err := (protojson.UnmarshalOptions{DiscardUnknown: true}).Unmarshal(last.Data, before); err != nil {
				return nil, err
			}
		}
		if alert.GetLevel() == before.GetLevel() {
			a.levels[topic] = before.GetLevel()
			return nil, nil
		}
		if !position.Of(alert.GetStamp().GetPosition()).Covers(position.Of(before.GetStamp().GetPosition())) {
			return nil, nil
		}
		id := sha256.Sum256(fmt.Appendln(nil, topic, before.GetId(), alert.GetLevel(), alert.GetStamp().GetPosition()))
		alert.Id, alert.PreviousLevel, alert.Time = hex.EncodeToString(id[:16]), before.GetLevel(), timestamppb.New(a.now())
		alert.Text = fmt.Sprintf("%s: %s", name, figure.Word(alert.GetLevel()))
		if last.Sequence != 0 {
			alert.Text += fmt.Sprintf(" (was %s)", figure.Word(before.GetLevel()))
		}
		if data, err = protojson.Marshal(alert); err != nil {
			return nil, err
		}
		if level := alert.GetLevel(); last.Sequence == 0 && level != scutev1.Level_LEVEL_MONITOR && level != scutev1.Level_LEVEL_EXCEEDED {
			_, err := b.Publish(ctx, bus.BaselinePrefix+topic, data)
			return nil, err
		}
		return data, nil
	})
}
