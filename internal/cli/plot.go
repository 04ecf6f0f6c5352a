package cli

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/scute-project/scute/internal/present/chart"
)

// plotFile is the value of --plot. A wrong ending is refused before any work is done.
type plotFile struct{ path, format string }

func plotFlag(cmd *cobra.Command) *plotFile {
	p := &plotFile{}
	cmd.Flags().Var(p, "plot", "also draw the result, to a `FILE` that ends in .svg or .png")
	return p
}

func (p *plotFile) String() string { return p.path }
func (p *plotFile) Type() string   { return "string" }

func (p *plotFile) Set(path string) error {
	if p.path, p.format = path, strings.ToLower(strings.TrimPrefix(filepath.Ext(path), ".")); p.format != "svg" && p.format != "png" {
		return fmt.Errorf("%q does not end in .svg or .png", path)
	}
	return nil
}

func (p *plotFile) write(charts ...chart.Chart) error {
	if p.path == "" {
		return nil
	}
	data, err := chart.Render(p.format, charts...)
	if err == nil {
		err = os.WriteFile(p.path, data, 0o644)
	}
	if err != nil {
		return fmt.Errorf("--plot: %w", err)
	}
	return nil
}
