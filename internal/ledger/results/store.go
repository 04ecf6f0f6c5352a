// Package results carries each stock's results from service to service.
//
// One stream keeps the latest result of each step for each stock, so a burst of
// changes is coalesced, and a service that was down finds only what is current.
package results

import (
	"bytes"
	"context"
	"fmt"
	"strings"
	"sync"

	"github.com/nats-io/nats.go/jetstream"
	"google.golang.org/protobuf/proto"

	"github.com/scute-project/scute/internal/domain/memo"
	"github.com/scute-project/scute/internal/ledger/position"
	"github.com/scute-project/scute/internal/platform/bus"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// Step is a service's place in the pipeline.
type Step string

// The steps. The gateway's result is only a request for the others'.
const (
	Gateway     Step = "gateway"
	PopModel    Step = "popmodel"
	Pva         Step = "pva"
	ControlRule Step = "controlrule"
)

// Models are the steps that compute, in order.
var Models = []Step{PopModel, Pva, ControlRule}

const (
	streamName = "RESULTS"
	prefix     = "scute.results."
)

// Subject is where a step's result for a stock is kept. The stock may be "*".
func (s Step) Subject(stock string) string { return prefix + string(s) + "." + stock }

// Store is the results stream.
type Store struct {
	Bus    bus.Bus
	Stream jetstream.Stream
	// own has what this process last published on each subject, or found there in its way.
	own *sync.Map
	// sent has what it last sent on each subject, which may not have been stored.
	sent *sync.Map
	// private is nil if other processes may use the stream.
	private *private
}

// encoded is a result and what stands for it in the stream.
type encoded struct {
	result *scutev1.Result
	data   []byte
}

// stored is a result and its sequence in the stream.
type stored struct {
	result   *scutev1.Result
	sequence uint64
}

// known is a step's last result for a stock as far as this process knows. Another replica's may have replaced it.
func (s Store) known(step Step, stock string) (last stored) {
	if found, ok := s.own.Load(step.Subject(stock)); ok {
		last = found.(stored)
	}
	return last
}

// Open finds the stream, or creates it.
func Open(ctx context.Context, b bus.Bus) (Store, error) { return open(ctx, b, jetstream.FileStorage) }

func open(ctx context.Context, b bus.Bus, ifNew jetstream.StorageType) (Store, error) {
	stream, err := b.Ensure(ctx, streamConfig(ifNew))
	return Store{Bus: b, Stream: stream, own: &sync.Map{}, sent: &sync.Map{}}, err
}

func streamConfig(storage jetstream.StorageType) jetstream.StreamConfig {
	return jetstream.StreamConfig{Name: streamName, Subjects: []string{prefix + "*.*"}, MaxMsgsPerSubject: 1, Storage: storage}
}

// Decode reads a message of the stream. The result is nil if there is no
// message or it is unreadable: results can always be computed again.
func Decode(m bus.Message) (Step, *scutev1.Result) {
	step, r := stepOf(m.Subject), &scutev1.Result{}
	if m.Sequence == 0 || proto.Unmarshal(m.Data, r) != nil {
		return step, nil
	}
	if step == Gateway {
		r.Request = m.Sequence
	}
	return step, r
}

// Read is [Decode], but spares decoding a result that this process has sent.
// That result is shared by all its readers, so neither they nor its sender may change it.
// In a private store, a result that has been replaced reads as the one that replaced it.
func (s Store) Read(m bus.Message) (Step, *scutev1.Result) {
	step := stepOf(m.Subject)
	if step == Gateway || m.Sequence == 0 {
		return Decode(m)
	}
	if found, ok := s.sent.Load(m.Subject); ok && bytes.Equal(found.(encoded).data, m.Data) {
		return step, found.(encoded).result
	}
	if found, ok := s.own.Load(m.Subject); ok && s.Private() && found.(stored).sequence >= m.Sequence {
		return step, found.(stored).result
	}
	return Decode(m)
}

func stepOf(subject string) Step {
	step, _, _ := strings.Cut(strings.TrimPrefix(subject, prefix), ".")
	return Step(step)
}

// Last returns a step's result for a stock, or nil.
func (s Store) Last(ctx context.Context, step Step, stock string) (*scutev1.Result, error) {
	m, err := bus.Last(ctx, s.Stream, step.Subject(stock))
	_, r := s.Read(m)
	return r, err
}

// Stocks lists the stocks for which a step has a result.
func (s Store) Stocks(ctx context.Context, step Step) ([]string, error) {
	stocks, err := s.Bus.Subjects(ctx, streamName, step.Subject("*"))
	for i, subject := range stocks {
		stocks[i] = strings.TrimPrefix(subject, step.Subject(""))
	}
	return stocks, err
}

// LastSequence is how far a reader must get to have every result stored so far.
func (s Store) LastSequence(ctx context.Context) (uint64, error) {
	state, err := s.Bus.State(ctx, streamName)
	if state.Msgs == 0 {
		return 0, err
	}
	return state.LastSeq, err
}

// Position is the ledger position that a result was computed from. It is shared, and must not be changed.
func Position(r *scutev1.Result) position.Position { return positionOf(r.GetStamp().GetPosition()) }

// Each result's position is asked for dozens of times.
var positionOf = memo.Of(1<<8, position.Of)

// Publish stores a result, unless it is late or a repeat.
func (s Store) Publish(ctx context.Context, step Step, r *scutev1.Result) error {
	e, err := s.encode(step, r)
	if err != nil {
		return err
	}
	r = e.result
	return s.publishIf(ctx, step, e, func(old *scutev1.Result) bool {
		if r.GetRequest() != old.GetRequest() {
			return r.GetRequest() > old.GetRequest()
		}
		// Another build may answer the same request differently.
		return (old.GetPartial() || !r.GetPartial()) && !proto.Equal(r, old)
	})
}

// encode gives a failure in place of a result that is too large for NATS.
func (s Store) encode(step Step, r *scutev1.Result) (encoded, error) {
	if s.Private() && step != Gateway {
		return encoded{r, s.private.reference()}, nil
	}
	data, err := proto.Marshal(r)
	if err == nil && int64(len(data)) > s.Bus.Conn().MaxPayload()-1024 {
		r = failed(r, fmt.Errorf("its result of %d bytes is more than NATS allows; raise max_payload", len(data)))
		data, err = proto.Marshal(r)
	}
	return encoded{r, data}, err
}

// PublishIf stores a result if there is none, or if it covers the stored one's position and passes a test.
func (s Store) PublishIf(ctx context.Context, step Step, r *scutev1.Result, replaces func(old *scutev1.Result) bool) error {
	data, err := proto.Marshal(r)
	if err != nil {
		return err
	}
	return s.publishIf(ctx, step, encoded{r, data}, replaces)
}

// publisher spares a stream in memory the bus's watch for a failed disk, which costs a goroutine for each message.
func (s Store) publisher() jetstream.Publisher {
	if s.Private() {
		return s.Bus.JetStream
	}
	return s.Bus
}

func (s Store) publishIf(ctx context.Context, step Step, e encoded, replaces func(old *scutev1.Result) bool) error {
	r := e.result
	subject := step.Subject(r.GetStock())
	if s.Private() {
		defer s.private.lock(subject)()
	}
	// The stream refuses the write if its last result is not the one supposed, so that is read only then.
	last := s.known(step, r.GetStock())
	for read := false; ; read = true {
		var refusal error
		if old := last.result; old == nil || Position(r).Covers(Position(old)) && replaces(old) {
			s.sent.Store(subject, e) // a reader can have the message before the ack comes
			unchanged := jetstream.WithExpectLastSequencePerSubject(last.sequence)
			ack, err := s.publisher().PublishMsg(ctx, bus.Traced(ctx, subject, e.data), unchanged)
			if err == nil {
				s.own.Store(subject, stored{r, ack.Sequence})
			}
			if !bus.Lost(err) {
				return err
			}
			refusal = err
		} else if read {
			return nil
		}
		m, err := bus.Last(ctx, s.Stream, subject)
		if err != nil {
			return err
		}
		_, last.result = s.Read(m)
		last.sequence = bus.NextSupposed(last.sequence, refusal, m)
		s.own.Store(subject, last)
	}
}
