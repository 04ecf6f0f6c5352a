package bus

import (
	"context"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// stepDownEvery keeps a stream that is damaged on every server from holding one election after another.
const stepDownEvery = 2 * time.Second

// lastStepDown is when this process last asked for one, in Unix nanoseconds.
var lastStepDown atomic.Int64

// LastOfKept is [Last] for a stream that never removes a message. Only the leader answers, so if its copy is damaged,
// "none" could be wrong. Then that server is asked to hand over, and the error is one to try again after.
func (b Bus) LastOfKept(ctx context.Context, stream jetstream.Stream, subject string) (Message, error) {
	last, err := Last(ctx, stream, subject)
	config := stream.CachedInfo().Config
	if err != nil || last.Sequence != 0 || config.Replicas <= 1 {
		return last, err
	}
	fresh, err := b.Stream(ctx, config.Name)
	if err != nil {
		return Message{}, err
	}
	info, err := fresh.Info(ctx, jetstream.WithSubjectFilter(subject))
	if err != nil {
		return Message{}, err
	}
	if len(info.State.Subjects) == 0 && info.State.Msgs == info.State.LastSeq {
		return last, nil
	}
	// The message may only just have been stored.
	last, err = Last(ctx, stream, subject)
	if err != nil || last.Sequence != 0 {
		return last, err
	}
	b.askToStepDown(config.Name)
	return Message{}, fmt.Errorf("%w: the server that leads the stream %s has a damaged copy", ErrLater, config.Name)
}

func (b Bus) askToStepDown(stream string) {
	now, before := time.Now().UnixNano(), lastStepDown.Load()
	if time.Duration(now-before) < stepDownEvery || !lastStepDown.CompareAndSwap(before, now) {
		return
	}
	b.Log.Error(`a NATS server's copy of a stream is damaged, and another is asked to lead; run "scute verify"`,
		"stream", stream)
	// The next read shows whether it worked.
	_ = b.Conn().PublishRequest("$JS.API.STREAM.LEADER.STEPDOWN."+stream, b.Conn().NewInbox(), nil)
}
