package ledger

import (
	"errors"
	"fmt"
)

// ErrDamaged marks a ledger that cannot be trusted past some entry.
var ErrDamaged = errors.New("the ledger is damaged")

// WayBack says what to do about it.
const WayBack = `If a gateway is still running, do not stop it: it holds every entry in memory. ` +
	`Run "scute backup FILE" against it, and restore that file. ` +
	`If none is, run "scute salvage", which keeps every intact entry, and name a backup to fill the holes.`

// DamageError is an [ErrDamaged] with its place.
type DamageError struct {
	// Where names the entry or message, and what is wrong with it.
	Where string
}

func (e *DamageError) Error() string {
	return fmt.Sprintf("%v: %s. %s", ErrDamaged, e.Where, WayBack)
}

func (e *DamageError) Unwrap() error { return ErrDamaged }

func damagedf(format string, args ...any) error {
	return &DamageError{Where: fmt.Sprintf(format, args...)}
}

// Damage returns why the ledger acknowledges no writes, or nil if no damage is known.
func (l *Ledger) Damage() error {
	found := l.damage.Load()
	if found == nil {
		return nil
	}
	return *found
}

// SetDamage stops writes for a cause that was found in what is stored, or lets them go on if that is nil.
// What has been read is sound, and can still be asked for.
func (l *Ledger) SetDamage(cause error) {
	before := l.damage.Swap(&cause)
	wasDamaged := before != nil && *before != nil
	switch {
	case cause != nil && !wasDamaged:
		l.bus.Log.Error("writes are refused", "error", cause)
	case cause == nil && wasDamaged:
		l.bus.Log.Info("the stored ledger is whole again, and writes go on")
	}
}

// unlessDamaged makes a write, unless damage is known. The refusal is no [ErrDamaged],
// since nothing of the write is lost, and its sender should try again.
func (l *Ledger) unlessDamaged(write func() error) error {
	damage := l.Damage()
	if damage == nil {
		damage = write()
		if !errors.Is(damage, ErrDamaged) {
			return damage
		}
		l.SetDamage(damage)
	}
	return fmt.Errorf("the write is not stored; keep it, and send it again later. For the operator: %s", damage.Error())
}
