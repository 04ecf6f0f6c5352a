package cli

import (
	"bytes"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/scute-project/scute/internal/domain/civil"
	"github.com/scute-project/scute/internal/platform/bus"
	"github.com/scute-project/scute/internal/suite"
)

// BenchmarkImportMillionRows runs the command against all four services with a
// synced ledger on disk: first into a new ledger, then again.
func BenchmarkImportMillionRows(b *testing.B) {
	random, first := rand.New(rand.NewPCG(1, 2)), civil.Of(2000, time.January, 1)
	text := []byte("date,fishery,species,ccl_cm,condition\n")
	for range 1_000_000 {
		text = fmt.Appendf(text, "%s,scallop-dredge,loggerhead,%.1f,%s\n", first+civil.Date(random.IntN(7000)), 30+80*random.Float64(), []string{"dead", "alive"}[random.IntN(2)])
	}
	file := filepath.Join(b.TempDir(), "synthetic.csv")
	require.NoError(b, os.WriteFile(file, text, 0o600))
	var fresh, again time.Duration
	for b.Loop() {
		s, err := suite.Start(b.Context(), suite.Config{
			Services: suite.All, Bus: bus.Config{Data: b.TempDir()}, GRPC: anyPort, HTTP: anyPort, Log: slog.New(slog.DiscardHandler),
		})
		require.NoError(b, err)
		run := func(want string, args ...string) time.Duration {
			var out bytes.Buffer
			cmd, start := root(), time.Now()
			cmd.SetOut(&out)
			cmd.SetErr(&out)
			cmd.SetArgs(append(args, "--server", s.Server.GRPCAddress()))
			require.NoError(b, cmd.ExecuteContext(b.Context()))
			require.Contains(b, out.String(), want)
			return time.Since(start)
		}
		run("scallop", "load", "../../examples/scallop")
		fresh += run("Stored: 1,000,000 new", "import", "takes", file)
		again += run("Nothing changed: 1,000,000", "import", "takes", file)
		require.NoError(b, s.Stop())
	}
	b.ReportMetric(fresh.Seconds()/float64(b.N), "s/import")
	b.ReportMetric(again.Seconds()/float64(b.N), "s/repeat")
}
