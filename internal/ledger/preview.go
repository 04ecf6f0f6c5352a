package ledger

import (
	"context"

	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// Preview is what writing a batch would do.
type Preview struct {
	// Outcomes are those that its [Receipt] would have.
	Outcomes []scutev1.Outcome
	// Replaced has each record that it would correct or void.
	Replaced []*scutev1.ReplacedRecord
	// Report is that of an amendment.
	Report *scutev1.AmendmentReport
}

// Preview decides on a batch as [Writer.Write] would now, with the same [Refused], and stores nothing.
func (w *Writer) Preview(ctx context.Context, b Batch) (Preview, error) {
	l := w.ledger
	b = b.prepared(w.now())
	b.preview = true
	// A write learns that it is behind another gateway when its append fails. A preview has to ask.
	if err := l.syncOwn(ctx); err != nil {
		return Preview{}, err
	}
	decision := l.admit(b, l.bus.Region, w.now())
	if decision.refused != nil && len(l.knownPeers()) > 0 {
		if err := l.syncPeersBeforeRefusing(ctx); err != nil {
			return Preview{}, err
		}
		decision = l.admit(b, l.bus.Region, w.now())
	}
	if decision.refused != nil {
		return Preview{}, decision.refused
	}
	return Preview{Outcomes: decision.outcomes, Replaced: decision.replaced, Report: decision.report}, nil
}
