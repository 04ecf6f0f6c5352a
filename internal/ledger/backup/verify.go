package backup

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/ledger"
	"github.com/scute-project/scute/internal/ledger/position"
	"github.com/scute-project/scute/internal/ledger/results"
	"github.com/scute-project/scute/internal/platform/access"
	"github.com/scute-project/scute/internal/platform/bus"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// newLeaderLag is how long a stream's new leader may take to apply its log. Until then it tells of too few messages.
const newLeaderLag = 2 * time.Second

// Verify reads every copy of every stream that a region keeps, and checks the chains. Damage is an error
// that says what to do. The finding is stored, for the gateways to act on. The running service may be nil.
func Verify(ctx context.Context, b bus.Bus, running *ledger.Ledger, now time.Time) (*scutev1.VerifyResponse, error) {
	return verify(ctx, b, running, results.Store.Witnessed, now)
}

// witness gives the position that the ledger must reach.
type witness func(results.Store, context.Context) (position.Position, error)

func verify(
	ctx context.Context, b bus.Bus, running *ledger.Ledger, witness witness, now time.Time,
) (*scutev1.VerifyResponse, error) {
	found, err := examine(ctx, b, running, witness, func(string, []byte) error { return nil })
	if err != nil {
		return nil, err
	}
	if len(found.damage) == 0 && len(found.unreached) > 0 {
		return nil, fmt.Errorf(
			"no damage was found, but the copies on %s cannot be read just now; "+
				"verify again when every NATS server is up",
			figure.List(found.unreached),
		)
	}
	found.record(ctx, b, running, now)
	if len(found.damage) > 0 {
		return nil, &DamageReport{found.damage}
	}
	return found.summary, nil
}

// DamageReport is what a verify found, each with what to do.
type DamageReport struct{ Findings []string }

func (r *DamageReport) Error() string { return "damage was found.\n" + strings.Join(r.Findings, "\n") }

func (r *DamageReport) Unwrap() error { return ledger.ErrDamaged }

// examine reads all that a region keeps, and passes each intact message to put, as a backup holds it.
func examine(
	ctx context.Context, b bus.Bus, running *ledger.Ledger, witness witness,
	put func(subject string, data []byte) error,
) (findings, error) {
	var e evidence
	if err := e.readBeside(ctx, b, put); err != nil {
		return findings{}, err
	}
	if err := e.findJammed(ctx, b); err != nil {
		return findings{}, err
	}
	// The ledger comes last, so that it has every entry that an assessment, an alert or the witness rests on.
	store, err := results.Open(ctx, b)
	if err != nil {
		return findings{}, err
	}
	witnessed, err := witness(store, ctx)
	if err != nil {
		return findings{}, err
	}
	var memory *ledger.State
	if running != nil {
		memory = running.State
	}
	e.Scanned, err = ledger.Scan(ctx, b, memory, func(data []byte) error { return put(EntrySubject, data) })
	if err != nil {
		return findings{}, err
	}
	if e.Broken == nil {
		e.Broken, _ = errors.AsType[*ledger.DamageError](e.Chains.Witness(b.Region, witnessed))
		e.OwnBroken = e.Broken != nil
	}
	found := e.judge(b.Region, running != nil)
	if found.ledgerDamage != "" && e.Streams[0].Lost.Count == 0 && hasGrown(ctx, b, e.Streams[0]) {
		return findings{}, errors.New("the ledger's leader changed while it was read; try again")
	}
	return found, nil
}

// readBeside reads the streams beside the ledger.
func (e *evidence) readBeside(ctx context.Context, b bus.Bus, put func(subject string, data []byte) error) error {
	// A full disk takes no new lengths, and must not stop a backup. Those that were measured still hold.
	e.lengths, _ = NoteLengths(ctx, b)
	revocations, _ := access.Revocations(ctx, b)
	lastOfToken := map[string][]byte{}
	for _, config := range Beside {
		stream, err := b.Ensure(ctx, config)
		if err != nil {
			return err
		}
		condition, err := b.Inspect(ctx, stream, func(_ uint64, m bus.Message) (intact bool, err error) {
			if !Readable(config, m.Subject, m.Data) {
				return false, nil
			}
			if config.Name == bus.Tokens.Name {
				lastOfToken[m.Subject] = m.Data
			}
			return true, put(m.Subject, m.Data)
		})
		if err != nil {
			return fmt.Errorf("the stream %s: %w", config.Name, err)
		}
		e.beside = append(e.beside, condition)
	}
	for _, name := range slices.Sorted(maps.Keys(revocations)) {
		subject := bus.TokenPrefix + name
		if !access.LacksRevocation(lastOfToken[subject], revocations[name]) {
			continue
		}
		if err := put(subject, revocations[name]); err != nil {
			return err
		}
	}
	return nil
}

// findJammed looks at the streams that can be made again. An embedded server's are mended at each start.
func (e *evidence) findJammed(ctx context.Context, b bus.Bus) error {
	if b.Embedded {
		return nil
	}
	for _, name := range append(slices.Clone(results.Streams), bus.Checks.Name) {
		jammed, leader, err := b.Jammed(ctx, name)
		if err != nil {
			return fmt.Errorf("the stream %s: %w", name, err)
		}
		if jammed {
			e.jammed = append(e.jammed, jammedStream{name, leader})
		}
	}
	return nil
}

// jammedStream has a server only in a cluster.
type jammedStream struct{ name, server string }

// hasGrown reports whether a replicated stream, which seemed to lack its end, soon has more than was read.
func hasGrown(ctx context.Context, b bus.Bus, read bus.Condition) bool {
	if len(read.Servers) == 0 || !bus.Pause(ctx, newLeaderLag) {
		return false
	}
	stream, err := b.Stream(ctx, read.Stream)
	return err != nil || stream.CachedInfo().State.LastSeq >= bus.FirstSequence(stream)+read.Messages
}

// evidence is what a reading of every stream saw.
type evidence struct {
	*ledger.Scanned
	beside  []bus.Condition
	lengths *scutev1.StreamLengths
	jammed  []jammedStream
}

func (e evidence) streams() []bus.Condition { return slices.Concat(e.Streams, e.beside) }
