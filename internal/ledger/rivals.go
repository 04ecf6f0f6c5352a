package ledger

import (
	"cmp"
	"iter"
	"slices"
	"strings"

	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/domain/records"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// precedence orders records that state the same thing, winner first. The
// figure that is safer for the turtles wins, and after that the first key.
func precedence(a, b *scutev1.Record) int {
	return cmp.Or(
		cmp.Compare(a.GetNestCount().GetCount(), b.GetNestCount().GetCount()),
		cmp.Compare(b.GetEstimate().GetAmount(), a.GetEstimate().GetAmount()),
		cmp.Compare(a.GetLimit().GetAmount(), b.GetLimit().GetAmount()),
		cmp.Compare(coverage(a.GetEffort()), coverage(b.GetEffort())),
		records.KeyOf(a).Compare(records.KeyOf(b)),
	)
}

func coverage(e *scutev1.Effort) float64 {
	if e.GetFleet() == 0 {
		return 1
	}
	return e.GetObserved() / e.GetFleet()
}

func winner(rivals iter.Seq[*scutev1.Record]) *scutev1.Record {
	var best *scutev1.Record
	for r := range rivals {
		if best == nil || precedence(r, best) < 0 {
			best = r
		}
	}
	return best
}

// keyed is a record and its natural key.
type keyed struct {
	*scutev1.Record
	key string
}

// settle keeps one record for each natural key, in the order of those keys,
// and notes where the others disagree with it.
func settle(all []keyed, notes *figure.Notes) []*scutev1.Record {
	slices.SortFunc(all, func(a, b keyed) int {
		if a.key == b.key {
			return precedence(a.Record, b.Record)
		}
		return strings.Compare(a.key, b.key)
	})
	kept := make([]*scutev1.Record, 0, len(all))
	for i, r := range all {
		if i == 0 || r.key != all[i-1].key {
			kept = append(kept, r.Record)
			continue
		}
		key, best, other := r.key, kept[len(kept)-1], r.Record
		if d, differ := records.Diff(best, other); differ && records.Confidential(records.Kind(best)) {
			notes.Addf("disagreement", "Two records disagree on %s, in %s. That of source %q is used, and not that of %q. Correct or void one.", key, d.Field, best.GetSource(), other.GetSource())
		} else if differ {
			notes.Addf("disagreement", "Two records disagree on %s: %s is %s in source %q, which is used, and %s in source %q. Correct or void one.",
				key, d.Field, d.A, best.GetSource(), d.B, other.GetSource())
		}
	}
	return kept
}
