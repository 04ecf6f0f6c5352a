package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"time"

	"github.com/spf13/cobra"
	"google.golang.org/protobuf/types/known/timestamppb"

	"github.com/scute-project/scute/internal/domain/civil"
	"github.com/scute-project/scute/internal/present/term"
	"github.com/scute-project/scute/internal/present/view"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// amendFlags are those of every command that amends the ledger.
type amendFlags struct {
	reason string
	dryRun bool
}

func (a *amendFlags) add(cmd *cobra.Command) {
	serverFlag(cmd)
	cmd.Flags().StringVar(&a.reason, "reason", "", "why, as `TEXT` that is kept in the history")
	cmd.Flags().BoolVar(&a.dryRun, "dry-run", false, "show what would change, but store nothing")
}

// amendPlaces names the flags behind the fields of a refused amendment.
var amendPlaces = flagPlaces(
	"reason", "--reason", "confirmation", "--confirm", "details", "--hide",
	"vessel", "--vessel", "trip", "--trip",
	"selection.source", "--source", "selection.author", "--author",
	"selection.since", "--since", "selection.until", "--until",
)

// showReport prints the outcome of an amendment.
func (a *amendFlags) showReport(cmd *cobra.Command, report *scutev1.AmendmentReport, err error) error {
	if err != nil {
		return amendPlaces.reword(err)
	}
	return show(cmd, report, func(p *term.Page) { view.Amendment(p, report, a.dryRun, view.ListedChanges) })
}

type voidFlags struct {
	amendFlags
	source, author, since, until, confirmation string
}

func voidCommand() *cobra.Command {
	var flags voidFlags
	cmd := &cobra.Command{
		Use:   "void [SOURCE ID]",
		Short: "Void one record, or take back what an author or a source stored",
		Long: `Void withdraws the record that you name. The history keeps it, with your reason, and "scute undo"
brings it back.

With --author, --source, --since or --until it takes back the revisions that fit them all. A record that they
created is voided. One that they corrected or voided gets its earlier revision back. It first shows a preview,
and does nothing until you pass the preview's confirmation. Nothing stored after the preview is voided.

Times are when a revision was stored, and both ends are included. A date is that whole day in UTC.`,
		Example: `  scute void gulf-observers trip-7/turtle-1 --reason "entered twice"
  scute void --author gulf-feed --since 2026-06-01 --until 2026-06-02T09:30:00-05:00 --dry-run
  scute void --source gulf-observers --reason "test data" --confirm CONFIRMATION`,
		GroupID: groupLedger,
		Args:    noneOrSourceAndID,
		RunE: func(cmd *cobra.Command, args []string) error {
			selection, err := flags.selection(cmd, args)
			if err != nil {
				return err
			}
			return withGateway(cmd, func(g gatewayClient) error { return flags.void(cmd, g, selection) })
		},
	}
	flags.add(cmd)
	f := cmd.Flags()
	f.StringVar(&flags.source, "source", "", "pick the revisions of the source with this `NAME`")
	f.StringVar(&flags.author, "author", "", "pick those stored by this token's `NAME`, or this person's address")
	f.StringVar(&flags.since, "since", "",
		"pick those stored at or after this `TIME`: a date in UTC, or an RFC 3339 time")
	f.StringVar(&flags.until, "until", "", "pick those stored at or before this `TIME`")
	f.StringVar(&flags.confirmation, "confirm", "", "carry out the preview that gave this `CONFIRMATION`")
	return cmd
}

func noneOrSourceAndID(cmd *cobra.Command, args []string) error {
	if len(args) == 0 || len(args) == 2 && args[0] != "" && args[1] != "" {
		return nil
	}
	return fmt.Errorf(`a record is named by its source and its id, as "scute export" lists them; see "%s --help"`,
		cmd.CommandPath())
}

func (f *voidFlags) selection(cmd *cobra.Command, args []string) (*scutev1.Selection, error) {
	filtered := false
	for _, name := range []string{"source", "author", "since", "until"} {
		flag := cmd.Flags().Lookup(name)
		switch {
		case !flag.Changed:
		case flag.Value.String() == "": // as from a shell's unset variable, and it would pick more than was meant
			return nil, fmt.Errorf("--%s is empty; give it a value, or leave it out", name)
		case len(args) > 0:
			return nil, fmt.Errorf("--%s is for a void of many records; leave out the flag, or SOURCE and ID", name)
		default:
			filtered = true
		}
	}
	if len(args) > 0 {
		return &scutev1.Selection{Source: args[0], Id: args[1]}, nil
	}
	if !filtered {
		return nil, errors.New("say what to void: a SOURCE and an ID, or --author, --source, --since or --until")
	}
	since, _, sinceErr := timeSpan("--since", f.since)
	_, until, untilErr := timeSpan("--until", f.until)
	selection := &scutev1.Selection{Source: f.source, Author: f.author, Since: since, Until: until}
	return selection, errors.Join(sinceErr, untilErr)
}

// timeSpan returns the first and last instants of a day, or of a second as the history shows it.
// Both are nil for no text.
func timeSpan(flag, text string) (first, last *timestamppb.Timestamp, err error) {
	if text == "" {
		return nil, nil, nil
	}
	day, err := civil.Parse(text)
	if err == nil {
		end := (day + 1).Start(time.UTC).Add(-time.Nanosecond)
		return timestamppb.New(day.Start(time.UTC)), timestamppb.New(end), nil
	}
	at, err := time.Parse(time.RFC3339, text)
	if err != nil {
		return nil, nil, fmt.Errorf(
			"%s %q is not a date such as 2026-06-30, or a time with its zone such as 2026-06-30T12:00:00Z", flag, text)
	}
	if at.Nanosecond() != 0 {
		return timestamppb.New(at), timestamppb.New(at), nil
	}
	return timestamppb.New(at), timestamppb.New(at.Add(time.Second - time.Nanosecond)), nil
}

func (f *voidFlags) void(cmd *cobra.Command, g gatewayClient, selection *scutev1.Selection) error {
	many := selection.GetId() == ""
	if !f.dryRun && (!many || f.confirmation != "") {
		req := &scutev1.VoidRecordsRequest{Selection: selection, Reason: f.reason, Confirmation: f.confirmation}
		res, err := g.VoidRecords(cmd.Context(), req)
		return f.showReport(cmd, res.GetReport(), err)
	}
	listed := view.ListedChanges
	if f.dryRun {
		listed = math.MaxInt32
	}
	request := &scutev1.PreviewVoidRequest{Selection: selection, Limit: uint32(listed)}
	report, err := g.previewVoid(cmd.Context(), request)
	if err != nil {
		return amendPlaces.reword(err)
	}
	anyChange := report.GetVoided()+report.GetRestored() > 0
	err = show(cmd, report, func(p *term.Page) {
		if many {
			view.Selection(p, selection)
		}
		view.Amendment(p, report, true, listed)
		if many && anyChange {
			p.Linef("Confirmation: %s", report.GetConfirmation())
		}
	})
	switch {
	case err != nil || f.dryRun:
		return err
	case !anyChange:
		return errors.New(`nothing was voided, since nothing that counts fits; ` +
			`"scute export --provenance" shows authors and times`)
	}
	return fmt.Errorf("nothing was voided yet; to go ahead, add --confirm %s, or list it all with --dry-run",
		report.GetConfirmation())
}

// previewVoid joins the messages of a preview.
func (g gatewayClient) previewVoid(
	ctx context.Context, req *scutev1.PreviewVoidRequest,
) (*scutev1.AmendmentReport, error) {
	stream, err := g.PreviewVoid(ctx, req)
	if err != nil {
		return nil, err
	}
	first, err := stream.Recv()
	if err != nil {
		return nil, err
	}
	report := first.GetReport()
	for {
		next, err := stream.Recv()
		if errors.Is(err, io.EOF) {
			return report, nil
		}
		if err != nil {
			return nil, err
		}
		report.Changes = append(report.Changes, next.GetReport().GetChanges()...)
	}
}

func undoCommand() *cobra.Command {
	var flags amendFlags
	cmd := &cobra.Command{
		Use:   "undo HANDLE",
		Short: "Undo a void, an overruling or a redaction",
		Long: `Undo gives each record what counted before, all or nothing.
One that has been revised since is left alone.
The command that you undo printed its handle, and "scute history" shows it.`,
		Example: `  scute undo void-k3xw2abq7m --reason "the wrong day was picked"`,
		GroupID: groupLedger,
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			return withGateway(cmd, func(g gatewayClient) error {
				req := &scutev1.UndoAmendmentRequest{Handle: args[0], Reason: flags.reason, DryRun: flags.dryRun}
				res, err := g.UndoAmendment(cmd.Context(), req)
				return flags.showReport(cmd, res.GetReport(), err)
			})
		},
	}
	flags.add(cmd)
	return cmd
}
