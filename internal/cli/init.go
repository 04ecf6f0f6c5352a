package cli

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"
	"google.golang.org/protobuf/types/known/structpb"

	"github.com/scute-project/scute/examples"
	"github.com/scute-project/scute/internal/present/term"
)

func initCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "init DIR",
		Short:   "Write a commented study to start from",
		Long:    "Init writes a small synthetic study that runs as it is. Put your own figures and files in its place.",
		Example: "  scute init my-stock\n  scute assess my-stock --report my-stock.html",
		GroupID: groupRun,
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			dir := args[0]
			starter, err := fs.Sub(examples.Studies, "starter")
			if err != nil {
				return err
			}
			names, _ := fs.Glob(starter, "*")
			for _, name := range names {
				if _, err := os.Lstat(filepath.Join(dir, name)); !errors.Is(err, fs.ErrNotExist) {
					return fmt.Errorf("%s is in the way, and nothing was written; choose another folder", filepath.Join(dir, name))
				}
			}
			if err := os.CopyFS(dir, starter); err != nil {
				return err
			}
			study := filepath.Join(dir, "study.yaml")
			return show(cmd, &structpb.Struct{Fields: map[string]*structpb.Value{"study": structpb.NewStringValue(study)}}, func(p *term.Page) {
				p.Linef("Wrote %s and its tables, with synthetic figures. Edit them, and run: scute assess %s", study, dir)
			})
		},
	}
}
