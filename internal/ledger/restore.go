package ledger

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"strconv"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/scute-project/scute/internal/platform/bus"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// restoreMark says what a stream is being filled from, and with how many messages. It is in the header of each
// of them, since a stream that a first start has made cannot be changed.
// One that a restore makes also has it in its metadata.
type restoreMark struct {
	digest   string
	messages uint64
}

const (
	restoredFrom     = "scute.restored.from"
	restoredMessages = "scute.restored.messages"
)

func (m restoreMark) String() string { return fmt.Sprintf("%s %d", m.digest, m.messages) }

// parseMark reads a mark from a stream's metadata, or else from a message's header. It is empty if neither has one.
func parseMark(stream jetstream.Stream, header string) restoreMark {
	metadata := stream.CachedInfo().Config.Metadata
	digest, count := metadata[restoredFrom], metadata[restoredMessages]
	if digest == "" {
		digest, count, _ = strings.Cut(header, " ")
	}
	messages, _ := strconv.ParseUint(count, 10, 64)
	return restoreMark{digest, messages}
}

// markOf returns a stream's mark, which is empty if it was never restored.
func markOf(ctx context.Context, stream jetstream.Stream) (restoreMark, error) {
	state := stream.CachedInfo().State
	// The second message stands in for a first that is damaged on the leader.
	for i := range min(2, state.Msgs) {
		m, err := stream.GetMsg(ctx, state.FirstSeq+i)
		if err == nil {
			return parseMark(stream, m.Header.Get(bus.RestoreHeader)), nil
		}
		if !errors.Is(err, jetstream.ErrMsgNotFound) {
			return restoreMark{}, err
		}
	}
	return parseMark(stream, ""), nil
}

// length is how many messages a stream has been given.
func length(stream jetstream.Stream) uint64 {
	base := bus.FirstSequence(stream) - 1
	return max(base, stream.CachedInfo().State.LastSeq) - base
}

// ended returns an error if the restore that made the mark has not filled the stream.
func (m restoreMark) ended(stream jetstream.Stream) error {
	if length(stream) >= m.messages {
		return nil
	}
	return fmt.Errorf("a restore was interrupted after %d of %d entries, or is still running; "+
		`run it again with the same backup. If it had ended, the ledger has lost entries since: run "scute salvage"`,
		length(stream), m.messages)
}

// beyondEarlierStreams is a first sequence for a region's stream. Peers go on from the last
// number that they copied, so a new stream must start beyond any that the region had before.
func beyondEarlierStreams(now time.Time) uint64 { return uint64(now.UnixMicro()) }

// Restoration is a ledger that is being filled from a backup.
type Restoration struct {
	bus  bus.Bus
	mark restoreMark
	// last is the sequence of the last message put, and stored is where the stream ended at the start.
	last, stored uint64
}

// BeginRestore makes the stream for a number of checked entries. It also takes one that is empty, as a first start
// leaves it, or that an interrupted restore of the same backup left. From the first entry until
// [Restoration.Finish] returns, the ledger cannot be opened.
func BeginRestore(ctx context.Context, b bus.Bus, digest string, entries uint64, now time.Time) (*Restoration, error) {
	mark := restoreMark{digest, entries + 1}
	config := ownConfig(b.Region)
	config.FirstSeq = beyondEarlierStreams(now)
	config.Metadata = map[string]string{restoredFrom: digest, restoredMessages: fmt.Sprint(mark.messages)}
	stream, err := b.Ensure(ctx, config)
	if err != nil {
		return nil, err
	}
	found, err := markOf(ctx, stream)
	if err != nil {
		return nil, err
	}
	empty := found == restoreMark{} && length(stream) == 0
	interrupted := found == mark && length(stream) < mark.messages
	const advice = "restore into a new data folder, or a NATS server with no streams"
	switch region := regionOf(stream); {
	case !empty && !interrupted:
		return nil, fmt.Errorf("there is already a ledger here, of the region %q; %s", region, advice)
	case region != b.Region:
		return nil, fmt.Errorf(
			"the empty ledger here is of the region %q, and the backup of %q; %s",
			region,
			b.Region,
			advice,
		)
	}
	if err := reachesPeers(ctx, b, stream); err != nil {
		return nil, fmt.Errorf("%w; %s", err, advice)
	}
	base := bus.FirstSequence(stream) - 1
	return &Restoration{bus: b, mark: mark, last: base, stored: base + length(stream)}, nil
}

// reachesPeers refuses a stream whose first entries the region's peers would pass over.
func reachesPeers(ctx context.Context, b bus.Bus, stream jetstream.Stream) error {
	if bus.FirstSequence(stream) > 1 {
		return nil
	}
	peers, err := peerNames(ctx, b)
	if err == nil && len(peers) > 0 {
		err = errors.New(
			"the empty ledger here is numbered from 1, so its peers would not copy what is restored into it",
		)
	}
	return err
}

// Fill stores the entries that are not there yet.
func (r *Restoration) Fill(ctx context.Context, entries iter.Seq2[[]byte, error]) error {
	for data, err := range entries {
		if err == nil {
			err = r.put(ctx, data)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// Finish starts a new epoch, so that the region cannot fork a chain of which its peers hold more.
func (r *Restoration) Finish(ctx context.Context, now time.Time) error {
	data, err := NewEpoch(&scutev1.Entry{}, r.bus.Region, now)
	if err != nil {
		return err
	}
	return r.put(ctx, data)
}

// Mark is the value of [bus.RestoreHeader] for the messages of this restore.
func (r *Restoration) Mark() string { return r.mark.String() }

func (r *Restoration) put(ctx context.Context, data []byte) error {
	r.last++
	if r.last <= r.stored {
		return nil
	}
	msg := &nats.Msg{
		Subject: subjectPrefix + r.bus.Region,
		Data:    data,
		Header:  nats.Header{bus.RestoreHeader: {r.Mark()}},
	}
	_, err := r.bus.PublishMsg(ctx, msg, jetstream.WithExpectLastSequence(r.last-1))
	if bus.Lost(err) {
		return errors.New("something else is writing to this ledger; stop the services, and any other restore")
	}
	return err
}

// NewEpoch seals an entry as the first of a new chain of a region's.
func NewEpoch(e *scutev1.Entry, region string, now time.Time) ([]byte, error) {
	(&Chains{}).chainOn(e, region, now)
	_, data, err := seal(e)
	return data, err
}
