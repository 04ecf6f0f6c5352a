package e2e

import (
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"syscall"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/scute-project/scute/internal/platform/natstest"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// asAdmin connects to a region's first gateway.
func (tr *trial) asAdmin(namespace string) *grpc.ClientConn {
	return tr.connect(tr.find(namespace, "gateway")[0], tr.tls, tr.tokens[namespace])
}

// verify returns the damage in a region, once every NATS server answers.
func (tr *trial) verify(namespace string) (damage error) {
	admin := scutev1.NewAdminServiceClient(tr.asAdmin(namespace))
	require.EventuallyWithT(tr.t, func(t *assert.CollectT) {
		tr.revive()
		_, damage = admin.Verify(bounded(tr.t), &scutev1.VerifyRequest{})
		require.Contains(t, []codes.Code{codes.OK, codes.DataLoss}, status.Code(damage), "%v", damage)
		require.NotContains(t, status.Convert(damage).Message(), "Wipe no server until")
	}, patience, 10*poll)
	return damage
}

// flipByte damages a stream on one NATS server, and mends that as verify says to.
func (tr *trial) flipByte(rng *rand.Rand, namespace string) (mend func()) {
	server := tr.find(namespace, "nats")[rng.IntN(3)]
	// After a kill NATS reads its last files again, and finds the damage. After a stop it trusts them.
	if rng.IntN(2) == 0 {
		server.kill()
	} else {
		require.NoError(tr.t, server.cmd.Process.Signal(syscall.SIGINT))
		server.wait()
	}
	peer := "PEER_" + strings.TrimPrefix(namespaces[1-slices.Index(namespaces, namespace)], "scute-")
	stream := []string{"LEDGER", "LEDGER", peer, "TOKENS", "ALERTS"}[rng.IntN(5)]
	block := natstest.Blocks(tr.t, server.natsFolder(), stream)[0]
	file, err := os.Stat(block.Path)
	require.NoError(tr.t, err)
	offset := rng.IntN(int(file.Size()))
	natstest.Flip(tr.t, block.Path, offset)
	tr.t.Logf("flipped byte %d of %d in %s on %s", offset, file.Size(), stream, server.name)
	server.start()
	return func() {
		tr.awaitReady(server)
		damage := tr.verify(namespace)
		if damage == nil {
			tr.flips["mended by NATS"]++
			tr.requireIntact(server, stream)
			return
		}
		tr.flips["named by verify, and wiped"]++
		require.ErrorContains(tr.t, damage, "no restore is needed: stop "+server.name)
		server.kill()
		require.NoError(tr.t, os.RemoveAll(server.natsFolder()))
		server.start()
		tr.awaitReady(server)
		require.NoError(tr.t, tr.verify(namespace))
	}
}

// requireIntact checks a server's files apart from verify, which has passed them.
func (tr *trial) requireIntact(server *pod, stream string) {
	for _, block := range natstest.Blocks(tr.t, server.natsFolder(), stream) {
		pieces, err := block.Read()
		require.NoError(tr.t, err)
		for _, piece := range pieces {
			require.False(tr.t, piece.Spoilt, "verify has missed byte %d of %s", piece.Offset, block.Path)
		}
	}
}

// fillDisk lets no file of one NATS server grow.
// That stands in for the disk, since to mount a small one takes privileges.
func (tr *trial) fillDisk(rng *rand.Rand, namespace string) (mend func()) {
	server := tr.find(namespace, "nats")[rng.IntN(3)]
	if rng.IntN(2) == 0 {
		server = tr.leader(namespace)
	}
	said := len(server.text())
	limitFileSize(tr.t, server.cmd.Process.Pid)
	require.Eventually(
		tr.t,
		func() bool { return strings.Contains(server.text()[said:], "file too large") },
		patience,
		poll,
	)
	return func() {
		server.kill()
		server.start()
		tr.awaitReady(server)
	}
}

// interruptReassessment kills both replicas of a model service while a reassessment waits for one of them.
func (tr *trial) interruptReassessment(rng *rand.Rand, namespace string) (mend func()) {
	replicas := tr.find(namespace, []string{"controlrule", "controlrule", "popmodel", "pva"}[rng.IntN(4)])
	// Frozen, they take the request and cannot answer it.
	for _, p := range replicas {
		require.NoError(tr.t, p.cmd.Process.Signal(syscall.SIGSTOP))
	}
	name := fmt.Sprint("fault-", len(tr.assessed[namespace]))
	client, ctx := scutev1.NewAssessmentServiceClient(tr.asAdmin(namespace)), bounded(tr.t)
	done := make(chan error, 1)
	go func() {
		_, err := client.Reassess(ctx, &scutev1.ReassessRequest{Name: name})
		done <- err
	}()
	tr.awaitWrites(20)
	return func() {
		require.Empty(tr.t, done, "the reassessment did not wait for %s", replicas[0].Name)
		for _, p := range replicas {
			p.kill()
			p.start()
		}
		tr.awaitReady(replicas...)
		require.NoError(tr.t, <-done)
		tr.assessed[namespace] = append(tr.assessed[namespace], name)
	}
}
