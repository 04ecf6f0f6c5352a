package cli

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/scute-project/scute/internal/files/protoyaml"
	"github.com/scute-project/scute/internal/present/term"
	"github.com/scute-project/scute/internal/present/view"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

type overruleFlags struct {
	amendFlags
	settings                      []string
	void, keep, handBack, waiting bool
}

func overruleCommand() *cobra.Command {
	var flags overruleFlags
	cmd := &cobra.Command{
		Use:   "overrule SOURCE ID",
		Short: "Correct or void a record whatever its source sends, or hand it back",
		Long: `Overrule is for admins. What you decide counts, whatever the number of the source's revisions.

A correction that the source sends afterwards is kept, but waits, and the status says so. Hand the record
back to let it count, or overrule again to turn it down.`,
		Example: `  scute overrule gulf-observers trip-7/turtle-1 --set count=1 --reason "the log sheet says 1"
  scute overrule gulf-observers trip-7/turtle-1 --void --reason "a test record"
  scute overrule --waiting
  scute overrule gulf-observers trip-7/turtle-1 --hand-back --reason "their system is mended"`,
		GroupID: groupLedger,
		Args:    noneOrSourceAndID,
		RunE: func(cmd *cobra.Command, args []string) error {
			actions := []bool{flags.settings != nil, flags.void, flags.keep, flags.handBack, flags.waiting}
			switch {
			case len(slices.DeleteFunc(actions, func(given bool) bool { return !given })) != 1:
				return errors.New("pass one of --set, --void, --keep, --hand-back and --waiting")
			case flags.waiting && len(args) > 0:
				return errors.New("--waiting lists every record; leave out SOURCE and ID")
			case flags.waiting:
				return withGateway(cmd, func(g gatewayClient) error { return listWaiting(cmd, g) })
			case len(args) == 0:
				return errors.New("name the record to overrule by its SOURCE and ID")
			}
			return withGateway(cmd, func(g gatewayClient) error { return flags.overrule(cmd, g, args[0], args[1]) })
		},
	}
	flags.add(cmd)
	f := cmd.Flags()
	f.StringArrayVar(&flags.settings, "set", nil,
		"correct a field, as `FIELD=VALUE`; no value clears it; may be repeated")
	f.BoolVar(&flags.void, "void", false, "void the record")
	f.BoolVar(&flags.keep, "keep", false, "keep what counts now, and turn down a revision that waits")
	f.BoolVar(&flags.handBack, "hand-back", false, "end the overruling; a revision that waits then counts")
	f.BoolVar(&flags.waiting, "waiting", false, "list the revisions that wait behind an overruling or a void")
	return cmd
}

func listWaiting(cmd *cobra.Command, g gatewayClient) error {
	res, err := g.ListWaitingRevisions(cmd.Context(), &scutev1.ListWaitingRevisionsRequest{})
	if err != nil {
		return err
	}
	return show(cmd, res, func(p *term.Page) { view.Waiting(p, res) })
}

func (f *overruleFlags) overrule(cmd *cobra.Command, g gatewayClient, source, id string) error {
	record := &scutev1.Record{Source: source, Id: id, Void: f.void}
	if f.keep || f.settings != nil {
		var err error
		record, err = f.corrected(cmd.Context(), g, source, id)
		if err != nil {
			return err
		}
	}
	req := &scutev1.OverruleRecordRequest{Record: record, Reason: f.reason, HandBack: f.handBack, DryRun: f.dryRun}
	res, err := g.OverruleRecord(cmd.Context(), req)
	return f.showReport(cmd, res.GetReport(), err)
}

// corrected applies the settings to what counts now. If that is a void, it starts from the last revision with a body.
func (f *overruleFlags) corrected(ctx context.Context, g gatewayClient, source, id string) (*scutev1.Record, error) {
	history, err := g.GetHistory(ctx, &scutev1.GetHistoryRequest{Source: source, Id: id})
	if err != nil {
		return nil, err
	}
	var record *scutev1.Record
	for _, r := range history.GetRevisions() {
		if !r.GetHeld() && (f.keep || r.GetRecord().GetBody() != nil) {
			record = r.GetRecord()
		}
		if r.GetCurrent() {
			break
		}
	}
	if record == nil {
		return nil, fmt.Errorf(`%q from %q has no content to correct; see "scute history"`, id, source)
	}
	m := record.ProtoReflect()
	for _, setting := range f.settings {
		body := m.Mutable(m.WhichOneof(m.Descriptor().Oneofs().ByName("body"))).Message()
		if err := protoyaml.Set("--set", setting, body); err != nil {
			return nil, err
		}
	}
	if record.GetTake() != nil && record.GetTake().GetCount() == 0 {
		return nil, errors.New("--set count: a take is at least 1 turtle; if there was none, pass --void")
	}
	return record, nil
}
