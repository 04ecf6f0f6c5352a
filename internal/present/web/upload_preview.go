package web

import (
	"context"
	"fmt"
	"io"
	"strings"

	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/files/importer"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// mostChanges bounds the records in each table of a preview.
const mostChanges = 500

// previewOrStore stores a file if the visitor has confirmed just what it would do now, and else shows that.
// A confirmation is the fingerprint of the form, then the digest of the preview, since either may have changed.
func (s site) previewOrStore(ctx context.Context, out *section, file *importer.Result, mode importer.Mode, form, confirmed string) error {
	report := &scutev1.ImportReport{}
	checked, err := s.gateway.Preview(ctx, file, mode, report, io.Discard)
	if err != nil {
		return err
	}
	confirmation := form + "." + checked.Digest()
	if confirmed == confirmation {
		if err := s.gateway.Confirm(ctx, checked, report); err != nil {
			return err
		}
		*out = storedSection(out.ID, report)
		return nil
	}
	preview := report.GetPreview()
	out.Banner = proposal(preview, checked.Overruled(), confirmation)
	switch {
	case confirmed == "":
	case strings.HasPrefix(confirmed, form+"."):
		out.Banner.Gaps = []string{"The ledger changed after this was shown, and the file would now do something else, so check it again."}
	default:
		out.Banner.Gaps = []string{"The file or its options changed after it was shown, so check it again."}
	}
	// The changes come first, next to the button that confirms them.
	reading := out.Tables
	out.Tables = nil
	out.add(correctionsTable(preview.GetCorrections()))
	out.add(voidsTable(preview.GetVoids()))
	out.Tables = append(out.Tables, reading...)
	out.Notes = append(out.Notes, texts(report.GetNotes(), false)...)
	return nil
}

func storedSection(id string, report *scutev1.ImportReport) section {
	n := report.GetStored()
	return section{
		ID:      id,
		Heading: "Stored",
		Banner: &banner{
			Level: badge{"within-limits", "✓", "Stored"},
			Text: fmt.Sprintf("%d new, %d corrected, %d voided, %d already stored.",
				n.GetCreated(), n.GetCorrected(), n.GetVoided(), n.GetDuplicates()),
		},
		Notes: texts(report.GetNotes(), false),
		Links: []link{{Text: "See the overview", Href: "/"}},
	}
}

func proposal(p *scutev1.ImportPreview, overruled uint32, confirmation string) *banner {
	if p.GetCreated()+p.GetCorrected()+p.GetVoided()+overruled == 0 {
		return &banner{
			Level: badge{"within-limits", "✓", "Nothing to store"},
			Text:  figure.Count(int(p.GetDuplicates()), "record is", "records are") + " already stored.",
		}
	}
	return &banner{
		Level: badge{"insufficient-data", "?", "Not stored yet"},
		Text: fmt.Sprintf("This would add %s, correct %d and void %d; %d are already stored.",
			figure.Count(int(p.GetCreated()), "record", "records"), p.GetCorrected(), p.GetVoided(), p.GetDuplicates()),
		Confirm: &field{Form: uploadID, Name: "confirm", Value: confirmation, Label: "Confirm and store"},
	}
}

func correctionsTable(all []*scutev1.PlannedCorrection) *table {
	t := newTable("", changesCaption("corrected", len(all)), "Would correct", "Field", "Stored", "New")
	for _, correction := range all[:min(len(all), mostChanges)] {
		for _, f := range correction.GetFields() {
			t.add(text(f.GetPlace()), text(f.GetField()), text(f.GetStoredValue()), text(f.GetNewValue()))
		}
	}
	return t
}

func voidsTable(all []*scutev1.PlannedVoid) *table {
	t := newTable("", changesCaption("voided", len(all)), "Would void", "Source", "Id")
	for _, void := range all[:min(len(all), mostChanges)] {
		t.add(text(void.GetDescription()), text(void.GetSource()), text(void.GetId()))
	}
	return t
}

func changesCaption(outcome string, total int) string {
	caption := fmt.Sprintf("%s would be %s.", figure.Count(total, "record", "records"), outcome)
	if total > mostChanges {
		caption += fmt.Sprintf(` These are the first %d; "scute import --dry-run --json" lists them all.`, mostChanges)
	}
	return caption
}
