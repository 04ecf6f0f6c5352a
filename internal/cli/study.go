package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"
	grpcstatus "google.golang.org/grpc/status"

	"github.com/scute-project/scute/internal/files/study"
	"github.com/scute-project/scute/internal/present/client"
	"github.com/scute-project/scute/internal/present/term"
	"github.com/scute-project/scute/internal/present/view"
	"github.com/scute-project/scute/internal/present/web"
	"github.com/scute-project/scute/internal/suite"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// studyWait is the deadline for the status of a study, which may be large.
const studyWait = 10 * time.Minute

// openStudy reads a study, and tells on standard error of the tables in which
// something was skipped or assumed, or of all of them.
func openStudy(cmd *cobra.Command, location string, all bool) (*study.Study, error) {
	s, err := study.Open(location)
	if err != nil {
		return nil, err
	}
	var page term.Page
	for _, r := range s.Readings {
		ignored := slices.ContainsFunc(r.GetColumns(), func(c *scutev1.ColumnReading) bool { return c.GetField() == "" })
		if all || ignored || len(r.GetSkipped())+len(r.GetNotes()) > 0 {
			view.Reading(&page, r)
		}
	}
	if page.String() != "" {
		fmt.Fprintln(cmd.ErrOrStderr(), page.String())
	}
	return s, nil
}

// load makes the study's part of the ledger equal to the study.
func (g gatewayClient) load(ctx context.Context, s *study.Study) (*scutev1.ImportRecordsResponse, error) {
	return g.loadBeyondBounds(ctx, s, "")
}

// loadBeyondBounds is load with no bound applied, if it is given a reason.
func (g gatewayClient) loadBeyondBounds(
	ctx context.Context, s *study.Study, reason string,
) (*scutev1.ImportRecordsResponse, error) {
	res, err := g.Store(ctx, s.Records, &scutev1.Replacement{Source: s.Source(), BeyondBounds: reason}, nil)
	if breaches(err) != nil {
		const advice = "If the study is right, an admin can also load it with --beyond-bounds REASON."
		return nil, fmt.Errorf("%w\n%s", client.Refusal(err, s.Place), advice)
	}
	return res, client.Refusal(err, s.Place)
}

// loadToAssess only warns of what is beyond the bounds, since it stores the study in a ledger that nobody shares.
func (g gatewayClient) loadToAssess(cmd *cobra.Command, s *study.Study) (*scutev1.ImportRecordsResponse, error) {
	res, err := g.Store(cmd.Context(), s.Records, &scutev1.Replacement{Source: s.Source()}, nil)
	beyond := breaches(err)
	if beyond == nil {
		return res, client.Refusal(err, s.Place)
	}
	var page term.Page
	page.Linef("Check these values. They are assessed, but a shared ledger would refuse them:")
	for _, f := range beyond {
		cause, _, _ := strings.Cut(f.GetDescription(), ";")
		page.Wrap("  - ", s.Place(int(f.GetIndex()), f.GetField())+": "+cause)
	}
	fmt.Fprintln(cmd.ErrOrStderr(), page.String())
	return g.loadBeyondBounds(cmd.Context(), s, "scute assess")
}

// breaches returns the faults of a refused write that are values beyond a bound.
func breaches(err error) (found []*scutev1.Fault) {
	for _, detail := range grpcstatus.Convert(err).Details() {
		refusal, _ := detail.(*scutev1.Refusal)
		for _, f := range refusal.GetFaults() {
			if f.GetBound() != "" {
				found = append(found, f)
			}
		}
	}
	return found
}

// statusWith waits for a status that includes a write.
func (g gatewayClient) statusWith(ctx context.Context, position string) (*scutev1.Status, error) {
	ctx, cancel := context.WithTimeout(ctx, studyWait)
	defer cancel()
	res, err := g.GetStatus(ctx, &scutev1.GetStatusRequest{Position: position})
	return res.GetStatus(), err
}

// withSuite runs all the services for the length of use, in a temporary folder unless c names one.
func withSuite(cmd *cobra.Command, c suite.Config, use func(*suite.Suite, gatewayClient) error) (err error) {
	if c.Bus.Data == "" {
		if c.Bus.Data, err = os.MkdirTemp("", "scute-"); err != nil {
			return err
		}
		defer os.RemoveAll(c.Bus.Data)
	}
	c.Services, c.Log, c.GRPC = suite.All, logger(cmd.ErrOrStderr()), cmp.Or(c.GRPC, anyPort)
	s, err := suite.Start(cmd.Context(), c)
	if err != nil {
		return err
	}
	err = (target{address: s.Server.GRPCAddress()}).dial(func(g gatewayClient) error { return use(s, g) })
	return cmp.Or(s.Stop(), err)
}

const anyPort = "127.0.0.1:0"

func explainFlag(cmd *cobra.Command) *bool {
	return cmd.Flags().Bool("explain", false, "also show each figure's formula, inputs and source")
}

func assessCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "assess STUDY",
		Short: "Assess a study, and store nothing",
		Long: `Assess runs the services on a study in a temporary folder. A study is a folder with a study.yaml
and its tables. The examples "scallop" and "atlantic-loggerhead" are built in.`,
		Example: "  scute assess examples/scallop\n  scute assess ./my-stock --explain --report my-stock.html",
		GroupID: groupRun,
		Args:    cobra.ExactArgs(1),
	}
	explain := explainFlag(cmd)
	report := cmd.Flags().String("report", "", "also write a self-contained report to this `FILE.html`")
	on := cmd.Flags().String("on", "", "assess as on this `DATE` or RFC 3339 time (default: now); a stock's as_of still holds")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		now := time.Now().UTC().Truncate(time.Second)
		if then, err := moment("--on", *on); err != nil || then.GetPosition() != "" {
			return fmt.Errorf("--on %q is not a date such as 2026-06-30, or a time such as 2026-06-30T12:00:00Z", *on)
		} else if then != nil {
			now = then.GetTime().AsTime()
		}
		s, err := openStudy(cmd, args[0], *explain)
		if err != nil {
			return err
		}
		return withSuite(cmd, suite.Config{Now: func() time.Time { return now }}, func(_ *suite.Suite, g gatewayClient) error {
			loaded, err := g.loadToAssess(cmd, s)
			if err != nil {
				return err
			}
			status, err := g.statusWith(cmd.Context(), loaded.GetPosition())
			if err != nil {
				return err
			}
			err = cmp.Or(show(cmd, status, func(p *term.Page) { view.Status(p, status, *explain) }), failures(status))
			if err != nil || *report == "" {
				return err
			}
			return writeReport(*report, web.Report{Status: status, Made: time.Now(), Command: "scute assess " + args[0] + " --on " + now.Format(time.RFC3339), Inputs: s.Digest()})
		})
	}
	return cmd
}

func writeReport(path string, r web.Report) error {
	page, err := r.HTML()
	if err == nil {
		err = os.WriteFile(path, page, 0o644)
	}
	if err != nil {
		return fmt.Errorf("--report: %w", err)
	}
	return nil
}

// failures makes a part that could not be computed an error.
func failures(status *scutev1.Status) error {
	for _, stock := range status.GetStocks() {
		for _, part := range stock.GetParts() {
			if part.GetFailure() != "" {
				return errors.New(part.GetService() + " could not compute " + stock.GetStock() + ": " + part.GetFailure())
			}
		}
	}
	return nil
}

func loadCommand() *cobra.Command {
	var beyondBounds string
	cmd := &cobra.Command{
		Use:   "load STUDY",
		Short: "Store a study in the ledger",
		Long: `Load stores a study, all or nothing. Loading it again after an edit corrects what changed and voids
what is gone; the history stays. Records from other sources are never touched.`,
		Example: "  scute load examples/atlantic-loggerhead",
		GroupID: groupLedger,
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			s, err := openStudy(cmd, args[0], false)
			if err != nil {
				return err
			}
			return withGateway(cmd, func(g gatewayClient) error {
				res, err := g.loadBeyondBounds(cmd.Context(), s, beyondBounds)
				if err != nil {
					return err
				}
				return show(cmd, res, func(p *term.Page) {
					p.Linef("Loaded %s: %d records created, %d unchanged, %d corrected, %d voided. Position %s.",
						s.Name, res.GetCreated(), res.GetDuplicates(), res.GetCorrected(), res.GetVoided(), res.GetPosition())
					for _, n := range client.OutrankedNotes(res) {
						p.Wrap("  Note  ", n.GetText())
					}
				})
			})
		},
	}
	serverFlag(cmd)
	cmd.Flags().StringVar(&beyondBounds, "beyond-bounds", "",
		"as an admin, apply no bound, for this `REASON`, which is kept")
	return cmd
}
