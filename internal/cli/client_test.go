package cli

import (
	"io"
	"log/slog"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/scute-project/scute/internal/platform/bus"
	"github.com/scute-project/scute/internal/platform/link"
	"github.com/scute-project/scute/internal/platform/linktest"
	"github.com/scute-project/scute/internal/suite"
)

func TestTheServersCertificateMustHaveTheNameGiven(t *testing.T) {
	files := linktest.New(t)
	s, err := suite.Start(t.Context(), suite.Config{
		Services: suite.All,
		Bus:      bus.Config{Data: t.TempDir()},
		GRPC:     anyPort,
		TLS:      link.Files{Cert: files.Cert, Key: files.Key},
		Log:      slog.New(slog.DiscardHandler),
	})
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, s.Stop()) })
	status := func(name string) error {
		cmd := root()
		cmd.SetOut(io.Discard)
		cmd.SetArgs([]string{"status", "--server", s.Server.GRPCAddress(), "--ca", files.CA, "--tls-server-name", name})
		return cmd.ExecuteContext(t.Context())
	}

	assert.NoError(t, status("localhost"))
	assert.ErrorContains(t, status("gateway"), "is for another name; pass that as --tls-server-name")
}
