package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/scute-project/scute/internal/figure"
	"github.com/scute-project/scute/internal/importer"
	"github.com/scute-project/scute/internal/term"
	"github.com/scute-project/scute/internal/view"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// A file of this many bytes, or an import of this many records, shows progress.
const (
	longFile   = 4 << 20
	longImport = 50_000
)

func importCommand() *cobra.Command {
	var (
		flags                readerFlags
		dryRun, replace, add bool
	)
	cmd := &cobra.Command{
		Use:   "import " + strings.Join(importer.Kinds(), "|") + " FILE",
		Short: "Store the rows of a CSV, TSV or xlsx file",
		Long: `Import reads a table, prints how it read it, and stores all of it or nothing.
A FILE of "-" is standard input.

Rows that are already stored are not stored again, even if the file was renamed or saved
in another form. A row that has changed is refused, unless you pass --replace.`,
		Example: `  scute import takes observed.xlsx --fishery scallop-dredge --dry-run
  scute import nests counts.csv --stock nw-atlantic-loggerhead
  scute import nests crawls.csv --stock my-stock --filter activity=nest --map beach=Sector
  scute import takes corrected.csv --replace`,
		GroupID:   groupLedger,
		Args:      kindAnd("FILE"),
		ValidArgs: importer.Kinds(),
		RunE: func(cmd *cobra.Command, args []string) error {
			mode := importer.Refuse
			switch {
			case replace && add:
				return errors.New("--replace and --add say opposite things; pass one of them")
			case replace:
				mode = importer.Replace
			case add:
				mode = importer.Add
			}
			options, data, err := flags.open(cmd, args[1])
			if err != nil {
				return err
			}
			if len(data) > longFile {
				fmt.Fprintf(cmd.ErrOrStderr(), "Reading %d MiB…\n", len(data)>>20)
			}
			options.Now = time.Now()
			result, err := importer.Read(args[1], data, importer.Kind(args[0]), options)
			report := &scutev1.ImportReport{Reading: result.Reading}
			if err == nil {
				err = flags.save(options)
			}
			if err == nil && !dryRun {
				err = withGateway(cmd, func(g gatewayClient) error {
					return g.importFile(cmd.Context(), result, mode, report, cmd.ErrOrStderr())
				})
			}
			if shown := show(cmd, report, func(p *term.Page) { view.Import(p, report, dryRun && err == nil) }); err == nil {
				return shown
			}
			return err
		},
	}
	flags.add(cmd)
	serverFlag(cmd)
	f, o := cmd.Flags(), &flags.options
	f.StringVar(&o.Fishery, "fishery", "", "the fishery's `ID`")
	f.Lookup("unit").Usage = "what is counted: nests or females; captures or deaths; or the unit of effort"
	f.StringVar(&o.LengthUnit, "length-unit", "", "cm, mm, m or in (default: as the header says, else cm)")
	f.StringVar(&o.Coverage, "coverage", "", "whether observer coverage is a fraction or a percent")
	f.StringVar(&o.Source, "source", "", "a `NAME` that keeps this file's records apart from those of other files")
	f.BoolVar(&dryRun, "dry-run", false, "read and check the file, with no server")
	f.BoolVar(&replace, "replace", false, "correct changed rows, and void those that the file's earlier import had and it lacks")
	f.BoolVar(&add, "add", false, "add the new rows of a file that overlaps an earlier one, and keep all of that one")
	return cmd
}

// kindAnd accepts a kind of table, then the arguments named.
func kindAnd(names ...string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) != 1+len(names) {
			return fmt.Errorf("usage: scute %s", cmd.Use)
		}
		_, err := importer.ParseKind(args[0])
		return err
	}
}

// importFile stores what is new or changed in a file, and fills in the report.
func (g gatewayClient) importFile(ctx context.Context, file *importer.Result, mode importer.Mode, report *scutev1.ImportReport, progress io.Writer) error {
	stored, err := g.list(ctx, &scutev1.ListRecordsRequest{Kind: file.Reading.GetKind()})
	if err != nil {
		return err
	}
	plan, err := file.Plan(stored, mode)
	if err != nil {
		return err
	}
	var replacement *scutev1.Replacement
	if mode == importer.Replace {
		// The plan has its own voids, so the prefix is one that no id has. The
		// gateway still picks the revision that brings a voided row back.
		replacement = &scutev1.Replacement{Source: plan.Source, IdPrefix: "\n"}
	}
	total, shown := len(plan.Records), 0
	res, err := g.store(ctx, plan.Records, replacement, func(sent int) {
		if fifths := 5 * sent / max(1, total); total >= longImport && fifths > shown {
			shown = fifths
			fmt.Fprintf(progress, "Sent %s of %s…\n", figure.Number(float64(sent)), figure.Count(total, "record", "records"))
		}
	})
	if ctx.Err() != nil && err != nil {
		return errors.New("interrupted; the file is stored whole or not at all, so run the same command again")
	}
	if err != nil {
		return refusal(err, plan.Place)
	}
	if n := int(res.GetDuplicates()); n > 0 {
		plan.Notes.Addf("voided_before", "%s stored before and voided since, or stored by another import just now. To bring back what was voided, pass --replace.", figure.Count(n, "record was", "records were"))
	}
	res.Duplicates += uint32(plan.Unchanged)
	report.Stored, report.Source, report.Notes = res, plan.Source, plan.Notes
	return nil
}
