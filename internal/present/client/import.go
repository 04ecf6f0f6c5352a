package client

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/files/importer"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// An import of longImport records shows progress.
const longImport = 50_000

// Import stores what is new or changed in a file, and fills in the report.
func (g Gateway) Import(ctx context.Context, file *importer.Result, mode importer.Mode, report *scutev1.ImportReport, progress io.Writer) error {
	plan, err := g.plan(ctx, file, mode)
	if err != nil {
		return err
	}
	return g.storePlan(ctx, plan, report, progress)
}

// importPlan is a file's plan, and the replacement to send with it.
type importPlan struct {
	*importer.Plan
	replacement *scutev1.Replacement
}

// plan holds a file against what is stored.
func (g Gateway) plan(ctx context.Context, file *importer.Result, mode importer.Mode) (importPlan, error) {
	stored, err := g.ListInDetail(ctx, &scutev1.ListRecordsRequest{Kind: file.Reading.GetKind()})
	if err != nil {
		return importPlan{}, err
	}
	plan, err := file.PlanWithRedacted(stored.GetRecords(), redactedIn(stored), mode)
	if err != nil || mode != importer.Replace {
		return importPlan{Plan: plan}, err
	}
	// The plan has its own voids, so the prefix is one that no id has. The
	// gateway still picks the revision that brings a voided row back.
	return importPlan{plan, &scutev1.Replacement{Source: plan.Source, IdPrefix: "\n"}}, nil
}

func (g Gateway) storePlan(ctx context.Context, plan importPlan, report *scutev1.ImportReport, progress io.Writer) error {
	res, err := g.Store(ctx, plan.Records, plan.replacement, plan.progressTo(progress))
	if ctx.Err() != nil && err != nil {
		return errors.New("interrupted; the file is stored whole or not at all, so run the same command again")
	}
	if err != nil {
		return Refusal(err, plan.Place)
	}
	report.Source = plan.Source
	report.Notes = plan.notes(res)
	res.Duplicates += uint32(plan.Unchanged)
	report.Stored = res
	return nil
}

// progressTo tells of each fifth of a long plan that is sent.
func (p importPlan) progressTo(w io.Writer) func(sent int) {
	total := len(p.Records)
	if total < longImport {
		return nil
	}
	shown := 0
	return func(sent int) {
		fifths := 5 * sent / total
		if fifths > shown {
			shown = fifths
			fmt.Fprintf(w, "Sent %s of %s…\n", figure.Number(float64(sent)), figure.Count(total, "record", "records"))
		}
	}
}

// notes are the plan's, and those on the records that it took for new or changed and the gateway did not.
func (p importPlan) notes(counts *scutev1.ImportRecordsResponse) figure.Notes {
	notes := slices.Clone(p.Notes)
	duplicates := int(counts.GetDuplicates()) - p.Unsure
	if duplicates > 0 {
		notes.Addf("voided_before",
			"%s stored before and voided since, or stored by another import just now. To bring back what was voided, "+
				`pass --replace, or if "scute void" did it, use "scute undo".`,
			figure.Count(duplicates, "record was", "records were"))
	}
	return append(notes, OutrankedNotes(counts)...)
}

// OutrankedNotes tell of the records of an import that a void or an overruling keeps from counting.
func OutrankedNotes(counts *scutev1.ImportRecordsResponse) (notes figure.Notes) {
	if counts.GetSetAside() > 0 {
		notes.Addf("set_aside", `Not stored: %s what "scute void" or "scute overrule" has set aside. `+
			`"scute history" shows why, and the handle with which to undo that.`,
			figure.Count(int(counts.GetSetAside()), "record repeats", "records repeat"))
	}
	if counts.GetOverruled() > 0 {
		notes.Addf("overruled", `Not counted: %s that someone has overruled or voided. Such a change is kept, and `+
			`"scute overrule --waiting" lists it for an admin to decide on.`,
			figure.Count(int(counts.GetOverruled()), "change to a record", "changes to records"))
	}
	return notes
}
