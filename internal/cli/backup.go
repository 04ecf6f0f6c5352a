package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"

	"github.com/scute-project/scute/internal/domain/check"
	"github.com/scute-project/scute/internal/ledger/backup"
	"github.com/scute-project/scute/internal/platform/bus"
	"github.com/scute-project/scute/internal/present/term"
	"github.com/scute-project/scute/internal/present/view"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// recoveryCommands are those that find damage, and lead back from it.
func recoveryCommands() []*cobra.Command {
	return []*cobra.Command{verifyCommand(), backupCommand(), restoreCommand()}
}

func verifyCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "verify [BACKUP]",
		Short:   "Read every stored entry again, and check the hash chains",
		Long:    "Verify checks a backup file, or else a region's ledger and its copies of its peers'.\n" + eitherWay,
		Example: "  scute verify\n  scute verify --data ./scute-data\n  scute verify monday.scute",
		GroupID: groupOperate,
		Args:    cobra.MaximumNArgs(1),
	}
	r := regionFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		var res *scutev1.VerifyResponse
		if len(args) > 0 {
			res, err = backup.Check(args[0])
		} else {
			err = r.reachLedger(func(b bus.Bus) (err error) {
				res, err = backup.Verify(cmd.Context(), b, func([]byte) error { return nil })
				return err
			}, func(admin scutev1.AdminServiceClient) (err error) {
				res, err = admin.Verify(cmd.Context(), &scutev1.VerifyRequest{})
				return err
			})
		}
		if err != nil {
			return err
		}
		return show(cmd, res, func(p *term.Page) {
			view.Chains(p, "Every entry matches its hash, and follows the one before it.", res)
		})
	}
	return cmd
}

func backupCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "backup FILE",
		Short:   "Write the ledger, tokens, assessments and alerts to a new file",
		Long:    "Writes may go on meanwhile. The file holds confidential records, and is not encrypted.\n" + eitherWay,
		Example: "  scute backup monday.scute",
		GroupID: groupOperate,
		Args:    cobra.ExactArgs(1),
	}
	r := regionFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		path := args[0]
		if _, err := os.Lstat(path); err == nil {
			return fmt.Errorf("%s exists, and a backup never replaces a file; choose another name", path)
		}
		// It gets its name only once it is whole, on disk, and has been read back.
		file, err := os.CreateTemp(filepath.Dir(path), filepath.Base(path)+".partial-")
		if err != nil {
			return err
		}
		defer os.Remove(file.Name())
		err = r.reachLedger(func(b bus.Bus) error { return backup.Write(cmd.Context(), b, file, time.Now()) },
			func(admin scutev1.AdminServiceClient) error { return download(cmd.Context(), admin, file) })
		if err := cmp.Or(err, file.Sync(), file.Close()); err != nil {
			return err
		}
		res, err := backup.Check(file.Name())
		if err == nil {
			err = os.Rename(file.Name(), path)
		}
		if err != nil {
			return err
		}
		return show(cmd, res, func(p *term.Page) { view.Chains(p, "Wrote "+path+", and read it back.", res) })
	}
	return cmd
}

func download(ctx context.Context, admin scutev1.AdminServiceClient, w io.Writer) error {
	stream, err := admin.Backup(ctx, &scutev1.BackupRequest{})
	for err == nil {
		var piece *scutev1.BackupResponse
		if piece, err = stream.Recv(); err == nil {
			_, err = w.Write(piece.GetData())
		}
	}
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}

func restoreCommand() *cobra.Command {
	var c bus.Config
	cmd := &cobra.Command{
		Use:   "restore BACKUP...",
		Short: "Fill a new data folder or NATS server from a backup",
		Long: `Restore checks the backups whole, stores them, and starts a new epoch. It never touches an existing ledger.
A peer's backup holds this region's entries too: name it second, to get back those that the first lacks.`,
		Example: "  scute restore monday.scute --data ./restored\n  scute restore east.scute west-today.scute --nats nats://127.0.0.1:4222",
		GroupID: groupOperate,
		Args:    cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			set, err := backup.Open(args...)
			if err != nil {
				return err
			}
			c.Region = cmp.Or(c.Region, set.Region())
			if faults := check.New(); !faults.ID("--region", c.Region) {
				return faults.Err()
			}
			b, stop, err := bus.Connect(cmd.Context(), c, logger(cmd.ErrOrStderr()))
			if err != nil {
				return err
			}
			defer stop()
			if err := set.Restore(cmd.Context(), b, time.Now()); err != nil {
				return err
			}
			res, err := backup.Verify(cmd.Context(), b, func([]byte) error { return nil })
			if err != nil {
				return err
			}
			return show(cmd, res, func(p *term.Page) {
				view.Chains(p, "Restored the region "+c.Region+". Revoke again any token that was revoked after the backup.", res)
			})
		},
	}
	busFlags(cmd, &c, "scute-data")
	cmd.Flags().StringVar(&c.Region, "region", "", "restore as the region with this `ID` (default: that of the first backup)")
	return cmd
}
