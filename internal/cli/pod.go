package cli

import (
	"errors"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/spf13/cobra"

	"github.com/scute-project/scute/internal/platform/reload"
)

func podCommand() *cobra.Command {
	return parent(&cobra.Command{
		Use:     "pod",
		Short:   "Do the chores of a Kubernetes pod, whose image has no shell",
		GroupID: groupOperate,
	}, reloadNATSCommand(), idleCommand(), listFilesCommand(), readFileCommand())
}

func reloadNATSCommand() *cobra.Command {
	var watcher reload.Watcher
	var interval time.Duration
	cmd := &cobra.Command{
		Use:     "reload-nats DIR... --pid-file FILE",
		Short:   "Have a NATS server read its certificates again whenever the files in some folders change",
		Example: "  scute pod reload-nats /etc/nats/tls --pid-file /var/run/nats/nats.pid",
		Args:    cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if watcher.PIDFile == "" {
				return errors.New("give the server's pid_file as --pid-file")
			}
			if interval <= 0 {
				return fmt.Errorf("--look-every: %s is not above 0", interval)
			}
			watcher.Folders = args
			watcher.Log = logger(cmd.ErrOrStderr())
			watcher.Run(cmd.Context(), interval)
			return nil
		},
	}
	cmd.Flags().StringVar(&watcher.PIDFile, "pid-file", "", "the `FILE` in which the server writes its process id")
	cmd.Flags().DurationVar(&interval, "look-every", 5*time.Second, "the `TIME` between looks at the files")
	return cmd
}

func idleCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "idle",
		Short:   `Keep a pod alive for "kubectl exec"`,
		Example: "  scute pod idle",
		Args:    cobra.NoArgs,
		Run:     func(cmd *cobra.Command, _ []string) { <-cmd.Context().Done() },
	}
}

func listFilesCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "list DIR",
		Short:   "List the files in a folder, with their sizes in bytes",
		Example: "  scute pod list /backups",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			entries, err := os.ReadDir(args[0])
			if err != nil {
				return err
			}
			for _, entry := range entries {
				info, err := entry.Info()
				if err != nil {
					return err
				}
				if !info.IsDir() {
					fmt.Fprintf(cmd.OutOrStdout(), "%s  %d\n", info.Name(), info.Size())
				}
			}
			return nil
		},
	}
}

func readFileCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "read FILE",
		Short:   "Copy a file to standard output",
		Example: "  scute pod read /backups/east-20260105T020000Z.scute > east.scute",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			file, err := os.Open(args[0])
			if err != nil {
				return err
			}
			defer file.Close()
			_, err = io.Copy(cmd.OutOrStdout(), file)
			return err
		},
	}
}
