package e2e

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// registerTokens runs the gateway's init container against one NATS server.
func registerTokens(t *testing.T, address string) *process {
	const secret = "scute.first.ABCDEFGHIJKLMNOPQRSTUVWXYZ"
	return launch(t, nil, scute, "token", "register", "--keep-going", "--nats", address, "--admin-token", secret)
}

func TestTheInitContainerOutwaitsACommand(t *testing.T) {
	t.Parallel()
	const commandPatience = 30 * time.Second
	address := freeAddress(t)
	register := registerTokens(t, address)
	register.says("waiting for NATS")
	time.Sleep(commandPatience + 2*time.Second)
	launch(t, nil, natsCommand(address, t.TempDir())...)
	require.Zero(t, register.wait())
	assert.Regexp(t, "first +admin", register.text())
}

func TestTheInitContainerNeedsRoomOnlyForANewToken(t *testing.T) {
	t.Parallel()
	disk := newSmallDisk(t)
	address := freeAddress(t)
	disk.user = launch(t, nil, disk.command(natsCommand(address, disk.dir)...)...)
	disk.user.says("Server is ready")

	// An empty disk would have room for all that fill writes.
	first := filepath.Join("/proc", fmt.Sprint(disk.user.cmd.Process.Pid), "root", disk.dir, "first")
	require.NoError(t, os.WriteFile(first, []byte("a block"), 0o600))
	free := disk.fill()
	register := registerTokens(t, address)
	register.says("waiting to register the tokens.*full")
	free()
	require.Zero(t, register.wait())

	disk.fill()
	register = registerTokens(t, address)
	require.Zero(t, register.wait())
	assert.Regexp(t, "first +admin", register.text())
}
