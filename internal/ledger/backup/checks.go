package backup

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/timestamppb"

	"github.com/scute-project/scute/internal/ledger"
	"github.com/scute-project/scute/internal/platform/bus"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// The last backup and the last verify, whichever process made them.
const (
	backupSubject = bus.CheckPrefix + "backup"
	verifySubject = bus.CheckPrefix + "verify"
)

// NoteBackup stores that a whole backup has been handed over.
func NoteBackup(ctx context.Context, b bus.Bus, now time.Time) {
	storeCheck(ctx, b, backupSubject, &scutev1.CheckRecord{Time: timestamppb.New(now)})
}

// record tells every gateway of the findings, and at once the one that made them.
func (f findings) record(ctx context.Context, b bus.Bus, running *ledger.Ledger, now time.Time) {
	record := &scutev1.CheckRecord{Time: timestamppb.New(now), Damage: f.damage, LedgerDamage: f.ledgerDamage}
	if running != nil {
		running.SetDamage(ledgerDamage(record))
	}
	storeCheck(ctx, b, verifySubject, record)
}

// storeCheck only logs a failure, since a full disk is when a backup is needed most.
func storeCheck(ctx context.Context, b bus.Bus, subject string, record *scutev1.CheckRecord) {
	data, err := proto.Marshal(record)
	if err == nil {
		_, err = b.Ensure(ctx, bus.Checks)
	}
	if err == nil {
		_, err = b.Publish(ctx, subject, data)
	}
	if err != nil {
		b.Log.WarnContext(ctx, "could not store the outcome for the gateways", "subject", subject, "error", err)
	}
}

func ledgerDamage(record *scutev1.CheckRecord) error {
	if record.GetLedgerDamage() == "" {
		return nil
	}
	return fmt.Errorf(
		`%w. %s If it has been mended in another way, run "scute verify"`,
		ledger.ErrDamaged,
		record.GetLedgerDamage(),
	)
}

// Checks is the last backup and the last verify of a region. Each is nil if there has been none.
type Checks struct {
	Backup, Verify atomic.Pointer[scutev1.CheckRecord]
}

// Watch reads the stored checks, and returns what keeps them up to date until its context ends.
// The ledger takes no writes while the last verify says that it is damaged.
func (c *Checks) Watch(ctx context.Context, b bus.Bus, l *ledger.Ledger) (run func(context.Context) error, err error) {
	stream, err := b.Ensure(ctx, bus.Checks)
	if err != nil {
		return nil, err
	}
	lastBackup, backupErr := bus.Last(ctx, stream, backupSubject)
	lastVerify, verifyErr := bus.Last(ctx, stream, verifySubject)
	if err := errors.Join(backupErr, verifyErr); err != nil {
		return nil, err
	}
	c.take(lastBackup)
	c.take(lastVerify)
	// An embedded server's files have just been checked, which outdates any earlier finding.
	if !b.Embedded && c.Verify.Load().GetLedgerDamage() != "" {
		l.SetDamage(ledgerDamage(c.Verify.Load()))
	}
	return func(ctx context.Context) error {
		return bus.Follow(ctx, stream, func(m bus.Message) error {
			c.take(m)
			if m.Subject == verifySubject && m.Sequence > lastVerify.Sequence {
				l.SetDamage(ledgerDamage(c.Verify.Load()))
			}
			return nil
		})
	}, nil
}

func (c *Checks) take(m bus.Message) {
	record := &scutev1.CheckRecord{}
	switch {
	case m.Sequence == 0 || proto.Unmarshal(m.Data, record) != nil:
	case m.Subject == backupSubject:
		c.Backup.Store(record)
	case m.Subject == verifySubject:
		c.Verify.Store(record)
	}
}
