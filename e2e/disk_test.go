package e2e

import (
	"fmt"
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

	s.kill()
	s.argv = roomy
	s.start()
	s.ready().run("verify")
	assert.Equal(t, acknowledged, storedTakes(t, g))
	assert.NoError(t, put(n), "with room again, the refused batch is stored")
}
