package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"time"

	"filippo.io/age"
	"github.com/spf13/cobra"
	terminal "golang.org/x/term"

	"github.com/scute-project/scute/internal/ledger/backup"
	"github.com/scute-project/scute/internal/platform/bus"
	"github.com/scute-project/scute/internal/present/term"
	"github.com/scute-project/scute/internal/present/view"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// standardStream stands for standard input or output, in place of a file.
const standardStream = "-"

// recoveryCommands are those that find damage, and lead back from it.
func recoveryCommands() []*cobra.Command {
	return []*cobra.Command{verifyCommand(), backupCommand(), restoreCommand(), salvageCommand(), holesCommand()}
}

// backupTarget says where a backup goes: to a file, to standard output or into a folder.
type backupTarget struct {
	cmd       *cobra.Command
	path, dir string
	keys      []string
}

func recipientFlag(cmd *cobra.Command) *backupTarget {
	t := &backupTarget{cmd: cmd}
	cmd.Flags().StringSliceVar(
		&t.keys,
		"recipient",
		nil,
		"encrypt the backup with age for this public `KEY`; may be repeated",
	)
	return t
}

// write makes the backup. If that goes to standard output, all else that the command prints goes to standard error.
func (t *backupTarget) write(source backup.Source) (backup.Saved, error) {
	recipients, err := backup.ParseRecipients(t.keys)
	switch {
	case err != nil:
		return backup.Saved{}, fmt.Errorf("--recipient: %w", err)
	case t.dir != "":
		return backup.SaveInFolder(t.dir, source, recipients, time.Now())
	case t.path == standardStream:
		return t.send(source, recipients)
	}
	return backup.Save(t.path, source, recipients)
}

func (t *backupTarget) send(source backup.Source, recipients []age.Recipient) (backup.Saved, error) {
	out := t.cmd.OutOrStdout()
	if out == os.Stdout && terminal.IsTerminal(int(os.Stdout.Fd())) {
		return backup.Saved{}, errors.New(
			"a terminal would spoil the backup; send it to a file or a pipe, and give kubectl no -t",
		)
	}
	t.cmd.SetOut(t.cmd.ErrOrStderr())
	return backup.Send(out, source, recipients)
}

func wrote(saved backup.Saved) string {
	if saved.Path == "" {
		return "Wrote the backup to standard output, and checked it on its way."
	}
	return "Wrote " + saved.Path + ", and read it back."
}

func backupCommand() *cobra.Command {
	var keep int
	cmd := &cobra.Command{
		Use:   "backup FILE|-",
		Short: "Write the ledger, tokens, assessments and alerts to a new file",
		Long: "Writes may go on meanwhile. The backup holds confidential records.\n" +
			"It is encrypted only with --recipient.\n" + eitherWay,
		Example: `  scute backup monday.scute
  scute backup --dir backups --keep 30
  scute backup - > monday.scute`,
		GroupID: groupOperate,
		Args:    cobra.MaximumNArgs(1),
	}
	r, target := regionFlags(cmd), recipientFlag(cmd)
	cmd.Flags().StringVar(
		&target.dir,
		"dir",
		"",
		"write into this `FOLDER`, under a name that has the region and the time",
	)
	cmd.Flags().IntVar(
		&keep,
		"keep",
		0,
		"with --dir, then remove all but the region's newest `N` backups (default: remove none)",
	)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		switch {
		case (len(args) == 1) == (target.dir != ""):
			return errors.New(`say where the backup goes: a FILE, "-" for standard output, or --dir FOLDER`)
		case keep < 0 || keep > 0 && target.dir == "":
			return errors.New("--keep is a number of backups, from 1, and needs --dir")
		case len(args) == 1:
			target.path = args[0]
		}
		saved, err := backUp(cmd.Context(), r, target)
		if err != nil {
			return err
		}
		var removed []string
		if keep > 0 {
			removed, err = backup.Prune(saved, keep, time.Now())
		}
		if err != nil {
			return fmt.Errorf("%s was written, but an older backup could not be removed: %w", saved.Path, err)
		}
		return show(cmd, saved.VerifyResponse, func(p *term.Page) {
			view.Verified(p, wrote(saved), saved.VerifyResponse)
			for _, path := range removed {
				p.Linef("Removed %s.", path)
			}
		})
	}
	return cmd
}

func backUp(ctx context.Context, r *region, target *backupTarget) (saved backup.Saved, err error) {
	err = r.reachLedger(func(b bus.Bus) (err error) {
		saved, err = target.write(func(w io.Writer) error { return backup.Write(ctx, b, nil, w, time.Now()) })
		if err == nil {
			backup.NoteBackup(ctx, b, time.Now())
		}
		return err
	}, func(admin scutev1.AdminServiceClient) (err error) {
		saved, err = target.write(func(w io.Writer) error { return download(ctx, admin, w) })
		return err
	})
	return saved, err
}

func download(ctx context.Context, admin scutev1.AdminServiceClient, w io.Writer) error {
	stream, err := admin.Backup(ctx, &scutev1.BackupRequest{})
	if err != nil {
		return err
	}
	for {
		piece, err := stream.Recv()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return err
		}
		if _, err := w.Write(piece.GetData()); err != nil {
			return err
		}
	}
}
