package cli

import (
	"time"

	"github.com/spf13/cobra"

	"github.com/scute-project/scute/internal/ledger/backup"
	"github.com/scute-project/scute/internal/platform/bus"
	"github.com/scute-project/scute/internal/present/term"
	"github.com/scute-project/scute/internal/present/view"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

func verifyCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "verify [BACKUP]",
		Short: "Read every stored message again, on every server, and check the hash chains",
		Long: "Verify checks a backup, or else a region's ledger, its copies of its peers',\n" +
			"its tokens, assessments and alerts.\n" + eitherWay + "\n" + namingBackups,
		Example: "  scute verify\n  scute verify --data ./scute-data\n  scute verify monday.scute",
		GroupID: groupOperate,
		Args:    cobra.MaximumNArgs(1),
	}
	r, finder := regionFlags(cmd), identityFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		var res *scutev1.VerifyResponse
		if len(args) > 0 {
			res, err = verifyBackup(finder, args)
		} else {
			res, err = verifyRegion(r)
		}
		if err != nil {
			return err
		}
		return show(cmd, res, func(p *term.Page) {
			view.Verified(p, "Every entry matches its hash, and follows the one before it.", res)
		})
	}
	return cmd
}

func verifyBackup(finder *backupFinder, args []string) (*scutev1.VerifyResponse, error) {
	files, err := finder.find(args)
	if err != nil {
		return nil, err
	}
	return files[0].Check()
}

func verifyRegion(r *region) (res *scutev1.VerifyResponse, err error) {
	ctx := r.cmd.Context()
	err = r.reachLedger(func(b bus.Bus) (err error) {
		res, err = backup.Verify(ctx, b, nil, time.Now())
		return err
	}, func(admin scutev1.AdminServiceClient) (err error) {
		res, err = admin.Verify(ctx, &scutev1.VerifyRequest{})
		return err
	})
	return res, err
}
