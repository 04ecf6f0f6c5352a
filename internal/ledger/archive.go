package ledger

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"
	"strconv"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/scute-project/scute/internal/platform/bus"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// Scan reads every stored entry afresh, this region's and its peers', and checks
// it. It passes each to visit once, with each chain in order.
func Scan(ctx context.Context, b bus.Bus, visit func(data []byte) error) (*Chains, error) {
	peers, err := peerNames(ctx, b)
	if err != nil {
		return nil, err
	}
	slices.Sort(peers)
	chains := &Chains{}
	for i, region := range append([]string{b.Region}, peers...) {
		name := streamName
		if i > 0 {
			name = peerPrefix + region
		}
		err := verifyStream(ctx, b, name, func(sequence uint64, data []byte) error {
			e, err := unseal(sequence, data)
			if err != nil || i > 0 && e.GetRegion() != region {
				return err
			}
			if _, fresh, err := chains.extend(e); !fresh {
				return err
			}
			return visit(data)
		})
		if err != nil {
			return nil, fmt.Errorf("the stream %s: %w", name, err)
		}
	}
	return chains, nil
}

// verifyStream asks for each message by its number, so that one which is gone or spoilt is named.
func verifyStream(ctx context.Context, b bus.Bus, name string, visit func(sequence uint64, data []byte) error) error {
	stream, err := b.Stream(ctx, name)
	if err != nil {
		return err
	}
	if err := restoredWhole(stream); err != nil {
		return err
	}
	base := newFeed(stream).base
	for sequence := base + 1; sequence <= stream.CachedInfo().State.LastSeq; sequence++ {
		m, err := stream.GetMsg(ctx, sequence)
		if errors.Is(err, jetstream.ErrMsgNotFound) {
			return damagedf("message %d of the stream %s is missing", sequence-base, name)
		}
		if err == nil {
			err = visit(sequence-base, m.Data)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// A restored stream says what it is being filled from, and with how many messages.
const (
	restoredFrom     = "scute.restored.from"
	restoredMessages = "scute.restored.messages"
)

func restoredWhole(stream jetstream.Stream) error {
	info := stream.CachedInfo()
	if want, _ := strconv.ParseUint(info.Config.Metadata[restoredMessages], 10, 64); info.State.LastSeq < info.Config.FirstSeq+want-1 && want > 0 {
		return fmt.Errorf("a restore was interrupted after %d of %d entries; run it again with the same backup", info.State.Msgs, want)
	}
	return nil
}

// Restoration is a ledger that is being filled from a backup.
type Restoration struct {
	bus    bus.Bus
	stream jetstream.Stream
}

// BeginRestore makes the stream for a number of checked entries, or finds the
// one that an interrupted restore of the same backup left. Until
// [Restoration.Finish] returns, the ledger cannot be opened.
func BeginRestore(ctx context.Context, b bus.Bus, digest string, entries uint64, now time.Time) (*Restoration, error) {
	config := ownConfig(b.Region)
	// Peers go on from the last number that they copied, so the new stream must start beyond any old one.
	config.FirstSeq = uint64(now.UnixMicro())
	config.Metadata = map[string]string{restoredFrom: digest, restoredMessages: fmt.Sprint(entries + 1)}
	stream, err := b.Ensure(ctx, config)
	if err != nil {
		return nil, err
	}
	if stored := regionOf(stream); stored != b.Region || stream.CachedInfo().Config.Metadata[restoredFrom] != digest || restoredWhole(stream) == nil {
		return nil, fmt.Errorf("there is already a ledger here, of the region %q; restore into a new data folder, or a NATS server with no streams", stored)
	}
	return &Restoration{b, stream}, nil
}

// Finish stores the entries that are not there yet, and then starts a new epoch,
// so that the region cannot fork a chain of which its peers hold more.
func (r *Restoration) Finish(ctx context.Context, entries iter.Seq2[[]byte, error], now time.Time) error {
	done, last := r.stream.CachedInfo().State.Msgs, newFeed(r.stream).base
	put := func(data []byte) error {
		if last++; done > 0 {
			done--
			return nil
		}
		_, err := r.bus.PublishMsg(ctx, &nats.Msg{Subject: subjectPrefix + r.bus.Region, Data: data}, jetstream.WithExpectLastSequence(last-1))
		return err
	}
	for data, err := range entries {
		if err == nil {
			err = put(data)
		}
		if err != nil {
			return err
		}
	}
	start := &scutev1.Entry{}
	(&Chains{}).chainOn(start, r.bus.Region, now)
	_, data, err := seal(start)
	if err != nil {
		return err
	}
	return put(data)
}
