package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"time"

	"filippo.io/age"
	"github.com/spf13/cobra"

	"github.com/scute-project/scute/internal/domain/check"
	"github.com/scute-project/scute/internal/ledger/backup"
	"github.com/scute-project/scute/internal/platform/bus"
	"github.com/scute-project/scute/internal/present/term"
	"github.com/scute-project/scute/internal/present/view"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

const namingBackups = `A backup is a file, "-" for standard input, or a folder, which stands for the newest in it.`

// backupFinder finds the backups that a command's arguments name.
type backupFinder struct {
	cmd      *cobra.Command
	identity string
}

func identityFlag(cmd *cobra.Command) *backupFinder {
	f := &backupFinder{cmd: cmd}
	cmd.Flags().StringVar(
		&f.identity,
		"identity",
		"",
		"open an encrypted backup with the secret key of age in this `FILE`",
	)
	return f
}

func (f *backupFinder) find(args []string) (files []*backup.File, err error) {
	var identities []age.Identity
	if f.identity != "" {
		identities, err = backup.ReadIdentities(f.identity)
	}
	if err != nil {
		return nil, fmt.Errorf("--identity: %w", err)
	}
	for i, arg := range args {
		if arg == standardStream && slices.Contains(args[:i], standardStream) {
			return nil, errors.New(`standard input holds one backup, so "-" can be given only once`)
		}
		file, err := f.findOne(arg, identities)
		if err != nil {
			return nil, err
		}
		files = append(files, file)
	}
	return files, nil
}

func (f *backupFinder) findOne(arg string, identities []age.Identity) (*backup.File, error) {
	// A backup is checked whole before any of it is used, and a temporary file would leave its records on disk.
	if arg == standardStream {
		data, err := io.ReadAll(f.cmd.InOrStdin())
		if err == nil && len(data) == 0 {
			err = errors.New("standard input is empty; with kubectl, pass -i")
		}
		return backup.InMemory("standard input", data, identities...), err
	}
	info, err := os.Stat(arg)
	switch {
	case err != nil || info.Mode().IsRegular():
		return backup.OnDisk(arg, identities...), nil //nolint:nilerr // reading the file gives the error
	case !info.IsDir(): // a pipe can be read only once
		data, err := os.ReadFile(arg)
		return backup.InMemory(arg, data, identities...), err
	}
	newest, err := backup.Newest(arg)
	if err == nil {
		fmt.Fprintf(f.cmd.ErrOrStderr(), "Reading %s.\n", newest)
	}
	return backup.OnDisk(newest, identities...), err
}

// open checks the backups whole.
func (f *backupFinder) open(args []string) (*backup.Set, error) {
	files, err := f.find(args)
	if err != nil {
		return nil, err
	}
	return backup.Open(files...)
}

func restoreCommand() *cobra.Command {
	var c bus.Config
	cmd := &cobra.Command{
		Use:   "restore BACKUP...",
		Short: "Fill a new data folder or NATS server from a backup",
		Long: `Restore checks the backups whole, stores them, and starts a new epoch.
It never touches a ledger that has entries.
A peer's backup holds this region's entries too: name it second, to get back those that the first lacks.
` + namingBackups,
		Example: `  scute restore monday.scute --data ./restored
  scute restore east.scute west-today.scute --nats nats://127.0.0.1:4222
  scute restore - --identity key.txt --data ./restored < monday.scute.age`,
		GroupID: groupOperate,
		Args:    cobra.MinimumNArgs(1),
	}
	busFlags(cmd, &c, "scute-data")
	cmd.Flags().StringVar(
		&c.Region,
		"region",
		"",
		"restore as the region with this `ID` (default: that of the first backup)",
	)
	finder := identityFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		set, err := finder.open(args)
		if err != nil {
			return err
		}
		preferTyped(cmd, &c)
		c.Region = cmp.Or(c.Region, set.Region())
		if c.Region != set.Region() && !typed(cmd, "region") {
			return fmt.Errorf("the backup is of the region %q, and SCUTE_REGION is %q; correct that setting, "+
				"or pass --region if this is a peer's backup", set.Region(), c.Region)
		}
		report, err := restore(cmd.Context(), set, c, cmd.ErrOrStderr())
		if err != nil {
			return err
		}
		return show(cmd, report, func(p *term.Page) { view.Recovered(p, "Restored the region "+c.Region+".", report) })
	}
	return cmd
}

func restore(ctx context.Context, set *backup.Set, c bus.Config, log io.Writer) (*scutev1.RecoveryReport, error) {
	faults := check.New()
	if !faults.ID("--region", c.Region) {
		return nil, faults.Err()
	}
	b, stop, err := bus.Connect(ctx, c, logger(log))
	if err != nil {
		return nil, err
	}
	defer stop()
	return set.Restore(ctx, b, time.Now())
}
