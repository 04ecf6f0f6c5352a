package ledger

import (
	"cmp"
	"iter"
	"maps"
	"slices"

	"github.com/scute-project/scute/internal/figure"
	"github.com/scute-project/scute/internal/records"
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

// settle keeps one record for each natural key, in the order of those keys,
// and notes where the others disagree with it.
func settle(all []*scutev1.Record, notes *figure.Notes) []*scutev1.Record {
	rivals := map[string][]*scutev1.Record{}
	for _, r := range all {
		key := records.NaturalKey(r)
		rivals[key] = append(rivals[key], r)
	}
	var kept []*scutev1.Record
	for _, key := range slices.Sorted(maps.Keys(rivals)) {
		slices.SortFunc(rivals[key], precedence)
		best := rivals[key][0]
		for _, other := range rivals[key][1:] {
			if d, differ := records.Diff(best, other); differ && records.Confidential(records.Kind(best)) {
				notes.Addf("disagreement", "Two records disagree on %s, in %s. That of source %q is used, and not that of %q. Correct or void one.", key, d.Field, best.GetSource(), other.GetSource())
			} else if differ {
				notes.Addf("disagreement", "Two records disagree on %s: %s is %s in source %q, which is used, and %s in source %q. Correct or void one.",
					key, d.Field, d.A, best.GetSource(), d.B, other.GetSource())
			}
		}
		kept = append(kept, best)
	}
	return kept
}
