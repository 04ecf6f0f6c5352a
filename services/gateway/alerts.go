package gateway

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"strconv"
	"sync"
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

	// reviewing is held for the fields below.
	reviewing sync.Mutex
	// states has each topic's last state, as of the stream's sequence read.
	states map[string]string
	read   uint64
	// wrote is true if the verdict in hand has changed a topic.
	wrote bool
	// hasShared has the stocks that have had a limit in common with another.
	hasShared map[string]bool
}

// alertKind is one fact about a stock or a limit whose changes are told.
type alertKind struct {
	// prefix starts the topics of this kind.
	prefix string
	state  func(*scutev1.Alert) string
	// describe words a change, and says whether it is told or only remembered. Before is nil for a new topic.
	describe func(before, now *scutev1.Alert) (text string, tell bool)
}

var levelAlert = alertKind{
	state: func(a *scutev1.Alert) string { return a.GetLevel().String() },
	describe: func(before, now *scutev1.Alert) (string, bool) {
		level := now.GetLevel()
		if before == nil {
			return figure.Word(level), level == scutev1.Level_LEVEL_MONITOR || level == scutev1.Level_LEVEL_EXCEEDED
		}
		return fmt.Sprintf("%s (was %s)", figure.Word(level), figure.Word(before.GetLevel())), true
	},
}

var nearnessAlert = alertKind{
	prefix: "near.",
	state:  func(a *scutev1.Alert) string { return strconv.FormatBool(a.GetNearLimit()) },
	describe: func(_, now *scutev1.Alert) (string, bool) {
		switch {
		case now.GetNearLimit():
			return "near the limit", true
		case now.GetLevel() == scutev1.Level_LEVEL_EXCEEDED:
			// The level's own alert tells of this, and "no longer near" would read as good news.
			return "over the limit", false
		case now.GetLevel() == scutev1.Level_LEVEL_INSUFFICIENT_DATA:
			return "no longer known to be near the limit", true
		}
		return "no longer near the limit", true
	},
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
	a := &alerter{Server: s, stream: stream, hasShared: map[string]bool{}}
	raise, err := b.Join(ctx, s.store.Stream, queue, a.review)
	if err != nil {
		return nil, err
	}
	return append(loops, a.keepReviewingSharedLimits, func(ctx context.Context) error {
		if err := a.reviewAll(ctx); err != nil && ctx.Err() == nil {
			b.Log.Warn("could not check the alerts against the stored verdicts", "error", err)
		}
		return raise(ctx)
	}), nil
}

// reviewAll makes up for a gateway that stopped in the middle of [alerter.review].
func (a *alerter) reviewAll(ctx context.Context) error {
	stocks, err := a.store.Stocks(ctx, results.ControlRule)
	if err != nil {
		return err
	}
	for _, stock := range stocks {
		m, err := bus.Last(ctx, a.store.Stream, results.ControlRule.Subject(stock))
		if err != nil {
			return err
		}
		if err := a.review(ctx, m); err != nil {
			return err
		}
	}
	return nil
}

// review raises the alerts of a verdict, and leaves the last ones those of the stock's latest.
//
// A newer verdict takes this one's place in the stream, and the queue then hands it out at once. Another
// gateway may so have found nothing new in it before this one wrote. After writing, it is therefore read again.
func (a *alerter) review(ctx context.Context, m bus.Message) error {
	a.reviewing.Lock()
	defer a.reviewing.Unlock()
	for {
		a.wrote = false
		if err := a.raiseAll(ctx, m); err != nil || !a.wrote {
			return err
		}
		latest, err := bus.Last(ctx, a.store.Stream, m.Subject)
		if err != nil || latest.Sequence <= m.Sequence {
			return err
		}
		m = latest
	}
}

func (a *alerter) raiseAll(ctx context.Context, m bus.Message) error {
	_, r := a.store.Read(m)
	if r == nil {
		return nil
	}
	if err := a.catchUp(ctx); err != nil {
		return err
	}
	verdict := r.GetVerdict()
	stock := &scutev1.Alert{
		Stock:     r.GetStock(),
		Level:     verdict.GetLevel(),
		NearLimit: verdict.GetNearLimit(),
		Reason:    verdict.GetReason(),
		Stamp:     r.GetStamp(),
	}
	if verdict == nil {
		// A failure says nothing of how near the limit is.
		stock.Level = scutev1.Level_LEVEL_INSUFFICIENT_DATA
		stock.Reason = "The stock could not be judged."
		return a.raise(ctx, levelAlert, "stock."+r.GetStock(), stock)
	}
	if err := a.raiseBoth(ctx, "stock."+r.GetStock(), stock); err != nil {
		return err
	}
	return a.raiseLimits(ctx, r)
}

func (a *alerter) raiseBoth(ctx context.Context, topic string, alert *scutev1.Alert) error {
	a.allowForHoles(alert)
	if err := a.raise(ctx, levelAlert, topic, alert); err != nil {
		return err
	}
	alert.AboutNearness = true
	return a.raise(ctx, nearnessAlert, topic, alert)
}

// raise publishes an alert if its state is not the last one on its topic.
func (a *alerter) raise(ctx context.Context, kind alertKind, topic string, alert *scutev1.Alert) error {
	topic = kind.prefix + topic
	state := kind.state(alert)
	if a.states[topic] == state {
		return nil
	}
	// What follows may change the topic's state, even if it fails.
	delete(a.states, topic)
	b := a.store.Bus
	return b.Update(ctx, a.stream, bus.AlertPrefix+topic, func(told bus.Message) ([]byte, error) {
		before, err := a.lastState(ctx, topic, told)
		if err != nil {
			return nil, err
		}
		if kind.state(before) == state {
			a.states[topic] = state
			return nil, nil
		}
		if !position.Of(alert.GetStamp().GetPosition()).Covers(position.Of(before.GetStamp().GetPosition())) {
			return nil, nil
		}
		if seesLessOfPeriod(alert, before) && alert.GetLevel() < before.GetLevel() {
			return nil, nil
		}
		a.wrote = true
		text, tell := kind.describe(before, alert)
		id := sha256.Sum256(fmt.Appendln(nil, topic, before.GetId(), state, alert.GetStamp().GetPosition()))
		alert.Id = hex.EncodeToString(id[:16])
		alert.Text = nameIn(alert) + ": " + text
		alert.Time = timestamppb.New(a.now())
		alert.PreviousLevel = before.GetLevel()
		if alert.GetAboutNearness() {
			alert.PreviousLevel = scutev1.Level_LEVEL_UNSPECIFIED
		}
		data, err := protojson.Marshal(alert)
		if err != nil || tell {
			return data, err
		}
		_, err = b.Publish(ctx, bus.BaselinePrefix+topic, data)
		return nil, err
	})
}

// nameIn is that of the limit or the stock that an alert is about.
func nameIn(alert *scutev1.Alert) string {
	if alert.GetLimit() != nil {
		return figure.LimitName(alert.GetLimit())
	}
	return alert.GetStock()
}

// lastState is the later of a topic's last alert and its last change that was not told. It is nil if there is neither.
func (a *alerter) lastState(ctx context.Context, topic string, told bus.Message) (*scutev1.Alert, error) {
	last, err := bus.Last(ctx, a.stream, bus.BaselinePrefix+topic)
	if told.Sequence > last.Sequence {
		last = told
	}
	if err != nil || last.Sequence == 0 {
		return nil, err
	}
	alert := &scutev1.Alert{}
	return alert, protojson.UnmarshalOptions{DiscardUnknown: true}.Unmarshal(last.Data, alert)
}
