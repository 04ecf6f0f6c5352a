package e2e

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// A limit on the size of files stands in for the disk, since to mount a small one takes privileges.
func TestAFullDiskAcknowledgesNothingThatItLoses(t *testing.T) {
	t.Parallel()
	data := t.TempDir()
	s := serve(t, "--data", data).ready()
	s.run("load", stock)
	require.Zero(t, s.stop())
	roomy := s.argv
	s.argv = append([]string{"sh", "-c", `ulimit -f 1000 && exec "$@"`, "sh"}, roomy...)
	s.start()
	g, acknowledged := s.ready().client(), map[string]int{}
	put := func(n int) error {
		var batch []*scutev1.Record
		for i := range 500 {
			batch = append(batch, deadAdult(fmt.Sprint(n, "-", i)))
		}
		_, err := g.PutRecords(bounded(t), &scutev1.PutRecordsRequest{Records: batch})
		for i := 0; err == nil && i < len(batch); i++ {
			acknowledged[batch[i].GetId()] = 1
		}
		return err
	}
	n := 0
	for ; put(n) == nil; n++ {
		require.Less(t, n, 100, "the disk never filled")
	}
	err := put(n)
	assert.Equal(t, codes.Unavailable, status.Code(err), "a retry is refused too: %v", err)
	require.NotEmpty(t, acknowledged)
	s.unready("the disk of --data is full")
	assert.Contains(t, s.run("status"), stock, "the status can still be read")

	s.kill()
	s.argv = roomy
	s.start()
	s.ready().run("verify")
	assert.Equal(t, acknowledged, storedTakes(t, g))
	assert.NoError(t, put(n), "with room again, the refused batch is stored")
}

// smallDisk is a file system that only one process sees. Linux lets any user mount one, unless it is told not to.
type smallDisk struct {
	t   *testing.T
	dir string
	// user is the process that has it.
	user *process
}

const smallDiskBytes = 16 << 20

func newSmallDisk(t *testing.T) *smallDisk {
	d := &smallDisk{t: t, dir: t.TempDir()}
	trial := d.command("true")
	if out, err := exec.Command(trial[0], trial[1:]...).CombinedOutput(); err != nil {
		t.Skipf("no tmpfs can be mounted here: %v: %s", err, out)
	}
	return d
}

func (d *smallDisk) command(argv ...string) []string {
	script := fmt.Sprintf(`mount -t tmpfs -o size=%d none "$0" && exec "$@"`, smallDiskBytes)
	return append([]string{"unshare", "--map-root-user", "--mount", "sh", "-c", script, d.dir}, argv...)
}

// fill takes all the room, and returns a function that gives it back.
func (d *smallDisk) fill() (free func()) {
	filler := filepath.Join("/proc", fmt.Sprint(d.user.cmd.Process.Pid), "root", d.dir, "filler")
	require.ErrorContains(d.t, os.WriteFile(filler, make([]byte, smallDiskBytes), 0o600), "no space left")
	return func() { require.NoError(d.t, os.Remove(filler)) }
}

func TestAFullDiskIsNoticedBeforeAnyWriteFails(t *testing.T) {
	t.Parallel()
	story := func(t *testing.T, s *service, disk *smallDisk, advice string) {
		s.ready()
		free := disk.fill()
		s.unready(advice)
		s.run("status")
		assert.Contains(t, s.metrics(), "\nscute_storage_used_bytes ")
		free()
		s.ready().run("load", stock)
	}
	t.Run("embedded", func(t *testing.T) {
		t.Parallel()
		disk := newSmallDisk(t)
		s := &service{grpc: freeAddress(t), http: freeAddress(t)}
		argv := disk.command(scute, "serve", "--grpc", s.grpc, "--http", s.http, "--data", disk.dir)
		s.process = launch(t, nil, argv...)
		disk.user = s.process
		story(t, s, disk, "the disk of --data is full")
		assert.Contains(t, s.metrics(), fmt.Sprintf("\nscute_storage_limit_bytes %v\n", float64(smallDiskBytes)))
	})
	t.Run("external", func(t *testing.T) {
		t.Parallel()
		disk := newSmallDisk(t)
		address := freeAddress(t)
		disk.user = launch(t, nil, disk.command(natsCommand(address, disk.dir)...)...)
		s := serve(t, "--nats", address)
		story(t, s, disk, "its disk is full")

		t.Log("a service that starts on the full disk shows the status too")
		statusAfter(t, s.client(), deadAdult("computed before the stop"))
		require.Zero(t, s.stop())
		disk.fill()
		s.start()
		s.unready("its disk is full")
		assert.Contains(t, s.run("status"), stock)
	})
}
