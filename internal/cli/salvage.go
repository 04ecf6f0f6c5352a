package cli

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"time"

	"github.com/spf13/cobra"

	"github.com/scute-project/scute/internal/ledger/backup"
	"github.com/scute-project/scute/internal/ledger/salvage"
	"github.com/scute-project/scute/internal/platform/bus"
	"github.com/scute-project/scute/internal/present/term"
	"github.com/scute-project/scute/internal/present/view"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

func salvageCommand() *cobra.Command {
	var from bus.Config
	var to string
	var options salvage.Options
	cmd := &cobra.Command{
		Use:   "salvage [BACKUP...]",
		Short: "Copy all that is intact of a damaged region, and fill its holes from backups",
		Long: `Salvage reads a data folder, which it never changes, or a NATS server whose services are stopped.
The backups may be the region's own, or a peer's. What is still missing is recorded as a hole,
which the status names until an admin settles it.
` + namingBackups,
		Example: `  scute salvage --data ./scute-data --to ./salvaged monday.scute
  scute salvage --nats nats://127.0.0.1:4222 --to-backup salvaged.scute`,
		GroupID: groupOperate,
	}
	busFlags(cmd, &from, "")
	finder, target := identityFlag(cmd), recipientFlag(cmd)
	f := cmd.Flags()
	f.StringVar(&to, "to", "", "the new data `FOLDER`")
	f.StringVar(
		&target.path,
		"to-backup",
		"",
		"write a backup to this `FILE` or \"-\" instead, for a restore into empty NATS servers",
	)
	f.StringSliceVar(
		&options.LostPeers,
		"lost-peer",
		nil,
		"the `ID` of a peer that will never send its entries again; may be repeated",
	)
	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		if (to == "") == (target.path == "") {
			return errors.New("say where the salvaged data goes: --to FOLDER, or --to-backup FILE")
		}
		if err := refuseUsedFolder(to); err != nil {
			return err
		}
		if len(args) > 0 {
			options.Backups, err = finder.open(args)
		}
		if err != nil {
			return err
		}
		remains, err := readRemains(cmd, from)
		if err != nil {
			return err
		}
		options.Now = time.Now()
		salvaged, err := remains.Salvage(options)
		if err != nil {
			return err
		}
		if to == "" {
			return salvageToBackup(cmd, salvaged, target)
		}
		return salvageToFolder(cmd, salvaged, to)
	}
	return cmd
}

func refuseUsedFolder(dir string) error {
	files, err := os.ReadDir(dir)
	switch {
	case dir == "" || errors.Is(err, fs.ErrNotExist):
		return nil
	case err != nil:
		return fmt.Errorf("--to: %w", err)
	case len(files) > 0:
		return fmt.Errorf("--to: %s is not empty; name a new folder", dir)
	}
	return nil
}

func readRemains(cmd *cobra.Command, from bus.Config) (*salvage.Remains, error) {
	// In a pod, the environment names a NATS server.
	if from.Data != "" {
		return salvage.ReadFolder(from.Data)
	}
	if from.URL == "" {
		return nil, errors.New("say what to salvage: --data FOLDER, or --nats URL")
	}
	b, stop, err := bus.Connect(cmd.Context(), from, logger(cmd.ErrOrStderr()))
	if err != nil {
		return nil, err
	}
	defer stop()
	return salvage.ReadServer(cmd.Context(), b)
}

func salvageToBackup(cmd *cobra.Command, salvaged *salvage.Salvaged, target *backupTarget) error {
	saved, err := target.write(salvaged.Write)
	if err != nil {
		return err
	}
	report := &scutev1.RecoveryReport{
		Chains:   saved.GetChains(),
		Holes:    saved.GetHoles(),
		Streams:  salvaged.Streams,
		Warnings: salvaged.Warnings,
	}
	return show(
		cmd,
		report,
		func(p *term.Page) { view.Recovered(p, wrote(saved)+` Now run "scute restore" with it.`, report) },
	)
}

func salvageToFolder(cmd *cobra.Command, salvaged *salvage.Salvaged, dir string) error {
	var written bytes.Buffer
	if err := salvaged.Write(&written); err != nil {
		return err
	}
	set, err := backup.Open(backup.InMemory("the salvaged ledger", written.Bytes()))
	if err != nil {
		return err
	}
	report, err := restore(cmd.Context(), set, bus.Config{Data: dir, Region: salvaged.Region}, cmd.ErrOrStderr())
	if err != nil {
		return fmt.Errorf("%w; remove %s before you salvage again", err, dir)
	}
	report.Streams, report.Warnings = salvaged.Streams, salvaged.Warnings
	headline := fmt.Sprintf("Salvaged the region %s. Start Scute with --data %s.", salvaged.Region, dir)
	return show(cmd, report, func(p *term.Page) { view.Recovered(p, headline, report) })
}
