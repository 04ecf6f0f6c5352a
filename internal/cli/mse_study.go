package cli

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"runtime"
	"time"

	"github.com/spf13/cobra"
	"google.golang.org/grpc/status"

	"github.com/scute-project/scute/internal/domain/check"
	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/domain/strategy"
	"github.com/scute-project/scute/internal/files/strategyfile"
	"github.com/scute-project/scute/internal/platform/bus"
	"github.com/scute-project/scute/internal/present/chart"
	"github.com/scute-project/scute/internal/present/term"
	"github.com/scute-project/scute/internal/present/view"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

func mseStudyCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "study [FILE]",
		Short: "Run Curtis & Moore's base and sensitivity trials, or your own",
		Long: `Runs every trial of a study file on every case. With --queue, the replicas of controlrule at
--server share the runs; Ctrl-C then leaves them going, and --resume picks up the results.`,
		Example: `  scute mse study --plot trials.png
  scute mse study --print > mine.yaml && scute mse study mine.yaml
  scute mse study --replicates 200000 --queue`,
		Args: cobra.MaximumNArgs(1),
	}
	var workers int
	f, change, flags := newBinder(cmd), &scutev1.StrategyStudy{}, cmd.Flags()
	f.count("replicates", "study.replicates", "`N` populations in each run, in place of the file's", &change.Replicates)
	bindFlag(f, flags.Uint64Var, "seed", "study.seed", "the seed `S`, in place of the file's", setOptional(&change.Seed))
	workersFlag(f, &workers)
	plot, printFile := plotFlag(cmd), flags.Bool("print", false, "print the paper's study file, to edit")
	queue, resume := flags.Bool("queue", false, "run it as a sweep on --server"), flags.String("resume", "", "wait for the sweep with this `ID`")
	serverFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		if *printFile {
			_, err := io.WriteString(cmd.OutOrStdout(), strategyfile.Paper)
			return err
		}
		study := strategy.Paper()
		if len(args) > 0 {
			study = &scutev1.StrategyStudy{}
			err = f.at.yaml("study", args[0], study)
		}
		if err := cmp.Or(err, f.apply()); err != nil {
			return err
		}
		study = strategy.Changed(study, change)
		var results *scutev1.StudyResults
		if *queue || *resume != "" {
			err = withGateway(cmd, func(g gatewayClient) (err error) {
				results, err = sweep(cmd, scutev1.NewControlRuleServiceClient(g.conn), study, *resume)
				return err
			})
		} else {
			results, err = runStudy(cmd.Context(), study, cmp.Or(workers, runtime.GOMAXPROCS(0)), tenths(cmd))
		}
		if err != nil {
			return f.at.reword(err)
		}
		return cmp.Or(show(cmd, results, func(p *term.Page) { view.Study(p, results) }), plot.write(chart.Study(results)...))
	}
	return cmd
}

// tenths tells of progress on standard error, at each tenth of the runs.
func tenths(cmd *cobra.Command) func(done, total int) {
	told := 0
	return func(done, total int) {
		if now := 10 * done / total; now > told {
			told = now
			fmt.Fprintf(cmd.ErrOrStderr(), "%d of %d runs\n", done, total)
		}
	}
}

func runStudy(ctx context.Context, study *scutev1.StrategyStudy, workers int, progress func(done, total int)) (*scutev1.StudyResults, error) {
	c := check.New()
	runs := strategy.Expand(c.In("study"), study)
	if err := c.Err(); err != nil {
		return nil, err
	}
	var outcomes []*scutev1.StrategyOutcome
	for _, run := range runs {
		outcome, err := run.Outcome(ctx, workers)
		if err != nil {
			return nil, err
		}
		outcomes = append(outcomes, outcome)
		progress(len(outcomes), len(runs))
	}
	return strategy.Conclude(study, outcomes), nil
}

func sweep(cmd *cobra.Command, client scutev1.ControlRuleServiceClient, study *scutev1.StrategyStudy, id string) (*scutev1.StudyResults, error) {
	ctx, progress := cmd.Context(), tenths(cmd)
	if id == "" {
		res, err := client.StartSweep(ctx, &scutev1.StartSweepRequest{Study: study})
		if err != nil {
			return nil, err
		}
		id = res.GetSweep().GetId()
		fmt.Fprintf(cmd.ErrOrStderr(), "Sweep %[1]s has started. To stop it: scute mse cancel %[1]s\n", id)
	}
	for ; ctx.Err() == nil; bus.Pause(ctx, time.Second/4) {
		res, err := client.GetSweep(ctx, &scutev1.GetSweepRequest{Id: id})
		if err != nil {
			return nil, fmt.Errorf("%s; to go on waiting, pass --resume %s", status.Convert(err).Message(), id)
		}
		s := res.GetSweep()
		if progress(int(s.GetDone()), int(s.GetTotal())); s.GetState() == scutev1.SweepState_SWEEP_STATE_DONE {
			return s.GetResults(), nil
		} else if s.GetState() != scutev1.SweepState_SWEEP_STATE_RUNNING {
			return nil, fmt.Errorf("sweep %s is %s after %d of %d runs. %s", id, figure.Word(s.GetState()), s.GetDone(), s.GetTotal(), s.GetFailure())
		}
	}
	return nil, fmt.Errorf("the sweep goes on; to wait for it, pass --resume %s", id)
}

func cancelSweepCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "cancel ID",
		Short:   "Stop a sweep",
		Example: "  scute mse cancel k3j2m5n7p4q6",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			return withGateway(cmd, func(g gatewayClient) error {
				res, err := scutev1.NewControlRuleServiceClient(g.conn).CancelSweep(cmd.Context(), &scutev1.CancelSweepRequest{Id: args[0]})
				if err != nil {
					return err
				}
				s := res.GetSweep()
				return show(cmd, s, func(p *term.Page) {
					p.Linef("Sweep %s is %s, after %d of %d runs.", s.GetId(), figure.Word(s.GetState()), s.GetDone(), s.GetTotal())
				})
			})
		},
	}
	serverFlag(cmd)
	return cmd
}
