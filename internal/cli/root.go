// Package cli is the scute command.
package cli

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"

	"github.com/scute-project/scute/internal/platform/bus"
	"github.com/scute-project/scute/internal/platform/version"
	"github.com/scute-project/scute/internal/present/term"
)

// The headings of the command list.
const (
	groupRun        = "run"
	groupLedger     = "ledger"
	groupOperate    = "operate"
	groupCalculator = "calculator"
)

// Main runs the command line and returns its exit code.
func Main() int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	// A second signal ends the process at once.
	context.AfterFunc(ctx, stop)
	if err := root().ExecuteContext(ctx); err != nil {
		fmt.Fprintln(os.Stderr, "scute:", status.Convert(err).Message())
		return 1
	}
	return 0
}

func root() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "scute",
		Short: "How close is each sea turtle stock to its limit, with all fisheries counted?",
		Long: `Scute keeps a shared ledger of sea turtle take and nest counts, and tells how close
each stock is to its limit with all fisheries counted. Start with "scute demo".

Every flag also reads from the environment: --running-sum from SCUTE_RUNNING_SUM.`,
		Example:           "  scute demo\n  scute init my-stock\n  scute assess my-stock --report my-stock.html",
		Version:           version.String(),
		SilenceErrors:     true,
		SilenceUsage:      true,
		PersistentPreRunE: func(cmd *cobra.Command, _ []string) error { return readEnvironment(cmd.Flags()) },
	}
	cmd.PersistentFlags().Bool("json", false, "print JSON and nothing else")
	cmd.AddGroup(
		&cobra.Group{ID: groupRun, Title: "Run Scute:"},
		&cobra.Group{ID: groupLedger, Title: "Work with a running Scute:"},
		&cobra.Group{ID: groupOperate, Title: "Operate a region:"},
		&cobra.Group{ID: groupCalculator, Title: "Calculators, which need no server:"},
	)
	cmd.AddCommand(recordCommands()...)
	cmd.AddCommand(demoCommand(), serveCommand(), assessCommand(), loadCommand(), statusCommand(), coverageCommand())
	cmd.AddCommand(whatIfCommand(), reassessCommand(), initCommand())
	cmd.AddCommand(setupCommands()...)
	cmd.AddCommand(recoveryCommands()...)
	cmd.AddCommand(pvaCommand(), limitCommand(), mseCommand())
	cmd.AddCommand(matrixCommand(), projectCommand(), monitorCommand(), shortcutCommand(), yieldCommand())
	return cmd
}

// fromEnvironment annotates a flag whose value came from there.
const fromEnvironment = "scute-environment"

// typed reports whether a flag was on the command line. In a pod, the environment sets many that nobody chose.
func typed(cmd *cobra.Command, flag string) bool {
	f := cmd.Flags().Lookup(flag)
	return f != nil && f.Changed && f.Annotations[fromEnvironment] == nil
}

// preferTyped drops the places to find a ledger that only the environment names, if another was typed.
func preferTyped(cmd *cobra.Command, c *bus.Config) {
	if !typed(cmd, "nats") && (typed(cmd, "server") || typed(cmd, "data")) {
		c.URL = ""
	}
	if !typed(cmd, "data") && typed(cmd, "server") {
		c.Data = ""
	}
}

// readEnvironment fills the flags that the command line left out.
func readEnvironment(flags *pflag.FlagSet) error {
	var errs []error
	flags.VisitAll(func(f *pflag.Flag) {
		name := "SCUTE_" + strings.ToUpper(strings.ReplaceAll(f.Name, "-", "_"))
		if value := os.Getenv(name); value != "" && !f.Changed {
			_ = flags.SetAnnotation(f.Name, fromEnvironment, []string{name}) // the flag exists
			if err := flags.Set(f.Name, value); err != nil {
				errs = append(errs, fmt.Errorf("%s: %w", name, err))
			}
		}
	})
	return errors.Join(errs...)
}

// given returns a flag's value, or nil if the user left it out.
func given[T any](cmd *cobra.Command, flag string, value T) *T {
	if !cmd.Flags().Changed(flag) {
		return nil
	}
	return &value
}

func wantsJSON(cmd *cobra.Command) bool {
	on, _ := cmd.Flags().GetBool("json")
	return on
}

// show prints a result as JSON if that was asked for, and else as layout writes it.
func show(cmd *cobra.Command, result proto.Message, layout func(*term.Page)) error {
	if wantsJSON(cmd) {
		return writeJSON(cmd.OutOrStdout(), result)
	}
	var page term.Page
	layout(&page)
	_, err := io.WriteString(cmd.OutOrStdout(), page.String())
	return err
}

func writeJSON(w io.Writer, m proto.Message) error {
	raw, err := protojson.MarshalOptions{EmitDefaultValues: true}.Marshal(m)
	if err != nil {
		return err
	}
	// protojson varies its spacing between builds on purpose.
	var out bytes.Buffer
	if err := json.Indent(&out, raw, "", "  "); err != nil {
		return err
	}
	_, err = fmt.Fprintln(w, out.String())
	return err
}

// parent makes a command that only holds others, and shows the first example of each.
func parent(cmd *cobra.Command, children ...*cobra.Command) *cobra.Command {
	cmd.Args, cmd.RunE = cobra.NoArgs, func(cmd *cobra.Command, _ []string) error { return cmd.Help() }
	var examples []string
	for _, child := range children {
		first, _, _ := strings.Cut(child.Example, "\n")
		examples = append(examples, first)
	}
	cmd.Example = strings.Join(examples, "\n")
	cmd.AddCommand(children...)
	return cmd
}
