package client

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"

	"github.com/scute-project/scute/internal/domain/records"
	"github.com/scute-project/scute/internal/files/importer"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// CheckedImport is an import that the gateway would have stored when it was asked.
type CheckedImport struct {
	plan    importPlan
	checked *scutev1.CheckImportResponse
}

// Preview is [Gateway.Import] without the storing: it has the same errors, and fills in the report's preview.
func (g Gateway) Preview(ctx context.Context, file *importer.Result, mode importer.Mode, report *scutev1.ImportReport, progress io.Writer) (CheckedImport, error) {
	plan, err := g.plan(ctx, file, mode)
	if err != nil {
		return CheckedImport{}, err
	}
	checked, err := g.Check(ctx, plan.Records, plan.replacement, plan.progressTo(progress))
	if ctx.Err() != nil && err != nil {
		return CheckedImport{}, errors.New("interrupted; nothing was stored")
	}
	if err != nil {
		return CheckedImport{}, Refusal(err, plan.Place)
	}
	counts := checked.GetCounts()
	corrections, voids := plan.Changes(checked.GetReplaced())
	report.Source = plan.Source
	report.Notes = plan.notes(counts)
	report.Preview = &scutev1.ImportPreview{
		Created:     counts.GetCreated(),
		Duplicates:  counts.GetDuplicates() + uint32(plan.Unchanged),
		Corrected:   counts.GetCorrected(),
		Voided:      counts.GetVoided(),
		Corrections: corrections,
		Voids:       voids,
	}
	return CheckedImport{plan, checked}, nil
}

// Confirm stores the very records that were checked, and fills in the report.
// Its corrections and voids name their revisions, so the gateway refuses any that another writer has overtaken.
func (g Gateway) Confirm(ctx context.Context, c CheckedImport, report *scutev1.ImportReport) error {
	return g.storePlan(ctx, c.plan, report, io.Discard)
}

// Overruled counts the records that would be kept for an admin to decide on.
func (c CheckedImport) Overruled() uint32 { return c.checked.GetCounts().GetOverruled() }

// Digest is the same for two previews of one file if they add as many
// records, and correct and void the same revisions of the same records.
func (c CheckedImport) Digest() string {
	hash := sha256.New()
	fmt.Fprintln(hash, c.checked.GetCounts().GetCreated(), c.Overruled())
	for _, r := range c.checked.GetReplaced() {
		stored := r.GetStored()
		row := c.plan.Place(int(r.GetIndex()), "")
		fmt.Fprintf(hash, "%d %q %q %q %d\n", r.GetOutcome(), row, stored.GetSource(), stored.GetId(), stored.GetRevision())
		// Regions that were cut off can each have their own content for one revision.
		fmt.Fprintf(hash, "%q\n", records.Describe(stored))
	}
	return fmt.Sprintf("%x", hash.Sum(nil))
}
