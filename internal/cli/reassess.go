package cli

import (
	"cmp"
	"errors"

	"github.com/spf13/cobra"

	"github.com/scute-project/scute/internal/present/term"
	"github.com/scute-project/scute/internal/present/view"
	"github.com/scute-project/scute/internal/present/web"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// onAssessments makes a command call the gateway's AssessmentService.
func onAssessments(cmd *cobra.Command, run func(cmd *cobra.Command, client scutev1.AssessmentServiceClient, args []string) error) *cobra.Command {
	serverFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		return withGateway(cmd, func(g gatewayClient) error { return run(cmd, scutev1.NewAssessmentServiceClient(g.conn), args) })
	}
	return cmd
}

func reassessCommand() *cobra.Command {
	var name string
	cmd := onAssessments(&cobra.Command{
		Use:   "reassess",
		Short: "Store a dated assessment of every stock, and test its RVLL by simulation",
		Long: `Reassess stores every stock's status, and tunes its RVLL against its goals. It reports settings
that miss them, and never changes one. Run again under the same name, it stores nothing more.`,
		Example: "  scute reassess\n  scute reassess --name before-the-opinion\n  scute reassess list",
		GroupID: groupLedger,
		Args:    cobra.NoArgs,
	}, func(cmd *cobra.Command, client scutev1.AssessmentServiceClient, _ []string) error {
		res, err := client.Reassess(cmd.Context(), &scutev1.ReassessRequest{Name: name})
		if err != nil {
			return flagPlaces("name", "--name").reword(err)
		}
		return show(cmd, res, func(p *term.Page) {
			if !res.GetCreated() {
				p.Linef("An assessment of this name was already stored; nothing changed.")
			}
			view.Assessment(p, res.GetAssessment())
		})
	})
	cmd.Flags().StringVar(&name, "name", "", "the assessment's `ID` (default: today's date)")
	cmd.AddCommand(listAssessmentsCommand(), showAssessmentCommand(), compareAssessmentsCommand(), reproduceCommand())
	return cmd
}

func listAssessmentsCommand() *cobra.Command {
	return onAssessments(&cobra.Command{Use: "list", Short: "List the stored assessments", Example: "  scute reassess list", Args: cobra.NoArgs},
		func(cmd *cobra.Command, client scutev1.AssessmentServiceClient, _ []string) error {
			res, err := client.ListAssessments(cmd.Context(), &scutev1.ListAssessmentsRequest{})
			if err != nil {
				return err
			}
			return show(cmd, res, func(p *term.Page) {
				view.Assessments(p, res.GetAssessments())
				view.Warnings(p, res.GetWarnings())
			})
		})
}

func showAssessmentCommand() *cobra.Command {
	var report string
	cmd := onAssessments(&cobra.Command{Use: "show NAME", Short: "Show a stored assessment", Example: "  scute reassess show 2026-06-30 --report june.html", Args: cobra.ExactArgs(1)},
		func(cmd *cobra.Command, client scutev1.AssessmentServiceClient, args []string) error {
			res, err := client.GetAssessment(cmd.Context(), &scutev1.GetAssessmentRequest{Name: args[0]})
			a := res.GetAssessment()
			if err == nil && report != "" {
				err = writeReport(report, web.Report{Status: a.GetStatus(), Made: a.GetTime().AsTime(), Command: "scute reassess reproduce " + a.GetName()})
			}
			if err != nil {
				return err
			}
			return show(cmd, a, func(p *term.Page) {
				view.Assessment(p, a)
				view.Status(p, a.GetStatus(), false)
			})
		})
	cmd.Flags().StringVar(&report, "report", "", "also write a self-contained report to this `FILE.html`")
	return cmd
}

func compareAssessmentsCommand() *cobra.Command {
	return onAssessments(&cobra.Command{Use: "compare FROM TO", Short: "Show what differs between two assessments", Example: "  scute reassess compare 2026-03-31 2026-06-30", Args: cobra.ExactArgs(2)},
		func(cmd *cobra.Command, client scutev1.AssessmentServiceClient, args []string) error {
			res, err := client.CompareAssessments(cmd.Context(), &scutev1.CompareAssessmentsRequest{From: args[0], To: args[1]})
			if err != nil {
				return err
			}
			return show(cmd, res, func(p *term.Page) {
				view.Comparison(p, &scutev1.CompareStatusResponse{FromPosition: res.GetFromPosition(), ToPosition: res.GetToPosition(), Changes: res.GetChanges()})
			})
		})
}

func reproduceCommand() *cobra.Command {
	return onAssessments(&cobra.Command{Use: "reproduce NAME", Short: "Compute an assessment again from the ledger, and fail if it differs", Example: "  scute reassess reproduce 2026-06-30", Args: cobra.ExactArgs(1)},
		func(cmd *cobra.Command, client scutev1.AssessmentServiceClient, args []string) error {
			res, err := client.ReproduceAssessment(cmd.Context(), &scutev1.ReproduceAssessmentRequest{Name: args[0]})
			if err != nil {
				return err
			}
			if !res.GetIdentical() {
				err = errors.New("the assessment does not come out the same")
			}
			return cmp.Or(show(cmd, res, func(p *term.Page) { view.Reproduction(p, res) }), err)
		})
}
