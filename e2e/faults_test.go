package e2e

import (
	"context"
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/testing/protocmp"

	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

var (
	faultCount = flag.Int("faults", len(faultKinds), "how many faults to cause")
	faultSeed  = flag.Uint64("seed", 1, "the seed of the faults and the records")
	namespaces = []string{"scute-east", "scute-west"}
	faultKinds = []string{
		"leader", "gateway", "link", "popmodel", "pva", "hub", "controlrule", "leader and gateway",
		"flipped byte", "full disk", "reassessment",
	}
)

// trial is two regions that are written to while they are broken.
type trial struct {
	*cluster
	tokens map[string]string
	// gateways has both of east's, then both of west's.
	gateways []scutev1.GatewayServiceClient

	acks    [2]atomic.Int64
	retries atomic.Int64
	mu      sync.Mutex
	acked   []*scutev1.Record

	// assessed has the names of each namespace's assessments.
	assessed map[string][]string
	// flips counts how each flipped byte was put right.
	flips map[string]int
}

func TestNothingIsLostThroughFaults(t *testing.T) {
	t.Setenv("SCUTE_RATE_LIMIT", "0") // the auditor asks after every record
	tr := &trial{
		cluster:  startCluster(t, "two-regions"),
		tokens:   map[string]string{},
		assessed: map[string][]string{},
		flips:    map[string]int{},
	}
	for _, namespace := range namespaces {
		tr.tokens[namespace] = tr.admin(namespace)
		for _, p := range tr.find(namespace, "gateway") {
			tr.gateways = append(tr.gateways, scutev1.NewGatewayServiceClient(tr.connect(p, tr.tls, tr.tokens[namespace])))
		}
	}
	east := tr.find(namespaces[0], "gateway")[0]
	tr.scute(east, tr.tokens[east.Namespace], "load", stock)
	tr.send(rand.New(rand.NewPCG(0, 0)), []int{0}, deadAdult("first"))
	tr.scute(east, tr.tokens[east.Namespace], "grant", "source", "observers", "west")
	tr.converge()

	ctx, stop := context.WithCancel(t.Context())
	var writers sync.WaitGroup
	defer writers.Wait()
	defer stop()
	// Two writers stay with a region each. The third fails over, so that an event may reach both.
	for i, gateways := range [][]int{{0, 1}, {2, 3}, {0, 1, 2, 3}} {
		writers.Go(func() { tr.write(ctx, i, gateways) })
	}
	rng, caused := rand.New(rand.NewPCG(*faultSeed, 0)), map[string]int{}
	kinds := slices.Clone(faultKinds)
	for i := range *faultCount {
		if i%len(kinds) == 0 {
			rng.Shuffle(len(kinds), func(a, b int) { kinds[a], kinds[b] = kinds[b], kinds[a] })
		}
		kind, namespace, began := kinds[i%len(kinds)], namespaces[rng.IntN(2)], time.Now()
		mend := tr.cause(rng, kind, namespace)
		tr.awaitWrites(1 + rng.Int64N(20))
		mend()
		caused[kind]++
		t.Logf("fault %d: %s, in %s, for %.1f s", i+1, kind, namespace, time.Since(began).Seconds())
	}
	stop()
	writers.Wait()
	tr.audit()
	t.Logf("faults %v; flipped bytes %v; %d records acknowledged; %d calls retried",
		caused, tr.flips, len(tr.acked), tr.retries.Load())
}

// cause breaks something, and returns what mends it.
func (tr *trial) cause(rng *rand.Rand, kind, namespace string) (mend func()) {
	one := func(name string) *pod { return tr.find(namespace, name)[rng.IntN(2)] }
	var victims []*pod
	switch kind {
	case "link":
		tr.links[namespace].Cut(true)
		require.Eventually(tr.t, func() bool {
			res, _ := tr.gateways[0].GetStatus(bounded(tr.t), &scutev1.GetStatusRequest{})
			return slices.ContainsFunc(res.GetStatus().GetRegions(), (*scutev1.RegionHealth).GetStale)
		}, patience, 10*poll, "east never marks west stale")
		return func() { tr.links[namespace].Cut(false) }
	case "flipped byte":
		return tr.flipByte(rng, namespace)
	case "full disk":
		return tr.fillDisk(rng, namespace)
	case "reassessment":
		return tr.interruptReassessment(rng, namespace)
	case "hub":
		victims = tr.find("scute-hub", "hub")
	case "leader":
		victims = []*pod{tr.leader(namespace)}
	case "leader and gateway":
		victims = []*pod{tr.leader(namespace), one("gateway")}
	default:
		victims = []*pod{one(kind)}
	}
	for _, p := range victims {
		p.kill()
	}
	return func() {
		for _, p := range victims {
			p.start()
		}
		tr.awaitReady(victims...)
	}
}

// leader finds the server that leads a region's ledger.
func (tr *trial) leader(namespace string) (leader *pod) {
	require.Eventually(tr.t, func() bool {
		for _, p := range tr.find(namespace, "nats") {
			for _, account := range tr.jetStream(p).AccountDetails {
				for _, s := range account.Streams {
					if s.Name == "LEDGER" && s.Cluster.Leader == p.name {
						leader = p
					}
				}
			}
		}
		return leader != nil
	}, patience, poll)
	return leader
}

// awaitWrites waits until each region has acknowledged some more calls.
func (tr *trial) awaitWrites(n int64) {
	east, west := tr.acks[0].Load(), tr.acks[1].Load()
	require.Eventually(tr.t, func() bool {
		tr.revive()
		return tr.acks[0].Load() >= east+n && tr.acks[1].Load() >= west+n
	}, patience, poll, "a region has stopped taking writes")
}

// write sends batches, sends some again, and corrects some, until ctx ends.
func (tr *trial) write(ctx context.Context, writer int, gateways []int) {
	rng, pace := rand.New(rand.NewPCG(*faultSeed, uint64(writer+1))), time.Tick(100*time.Millisecond)
	for call := 0; ctx.Err() == nil; call++ {
		<-pace
		batch := make([]*scutev1.Record, 1+rng.IntN(3))
		for i := range batch {
			batch[i] = deadAdult(fmt.Sprintf("%d-%d-%d", writer, call, i))
			batch[i].GetTake().CclCm = proto.Float64(float64(40 + rng.IntN(70)))
		}
		tr.send(rng, gateways, batch...)
		switch rng.IntN(8) {
		case 0:
			tr.send(rng, gateways, batch...)
		case 1:
			correction := proto.CloneOf(batch[0])
			correction.Revision, correction.GetTake().CclCm = 2, proto.Float64(111)
			tr.send(rng, gateways, correction)
		}
	}
}

// send tries any of some gateways until one acknowledges the batch.
func (tr *trial) send(rng *rand.Rand, gateways []int, batch ...*scutev1.Record) (position string) {
	var err error
	for deadline, pace := time.Now().Add(patience), time.Tick(poll); time.Now().Before(deadline); <-pace {
		ctx, cancel := context.WithTimeout(tr.t.Context(), 3*time.Second)
		at := gateways[rng.IntN(len(gateways))]
		var res *scutev1.PutRecordsResponse
		res, err = tr.gateways[at].PutRecords(ctx, &scutev1.PutRecordsRequest{Records: batch}, grpc.WaitForReady(false))
		if cancel(); err == nil {
			tr.acks[at/2].Add(1)
			tr.mu.Lock()
			tr.acked = append(tr.acked, batch...)
			tr.mu.Unlock()
			return res.GetPosition()
		}
		if tr.retries.Add(1); !slices.Contains([]codes.Code{codes.Unavailable, codes.DeadlineExceeded}, status.Code(err)) {
			break
		}
	}
	assert.NoError(tr.t, err, "a writer gave up")
	return ""
}

// converge returns each gateway's status, once it is current with all that both regions have stored.
func (tr *trial) converge() (all []*scutev1.Status) {
	rng := rand.New(rand.NewPCG(0, 0))
	all = make([]*scutev1.Status, len(tr.gateways))
	// East comes first, since west refuses takes until it has east's fisheries.
	for _, first := range []int{0, 2} {
		// A duplicate stores nothing, and its answer has the position of its region's whole ledger.
		end := tr.send(rng, []int{first}, tr.acked[0])
		for i, g := range tr.gateways {
			// NATS waits up to two minutes between its tries to copy a stream.
			require.EventuallyWithT(tr.t, func(t *assert.CollectT) {
				tr.revive()
				ctx, cancel := context.WithTimeout(tr.t.Context(), 5*time.Second)
				defer cancel()
				res, err := g.GetStatus(ctx, &scutev1.GetStatusRequest{Position: end})
				require.NoError(t, err)
				require.Empty(t, res.GetStatus().GetNotes())
				require.True(t, res.GetStatus().GetStocks()[0].GetCurrent())
				all[i] = res.GetStatus()
			}, patience+2*time.Minute, 10*poll)
		}
	}
	return all
}

func (tr *trial) audit() {
	t, statuses := tr.t, tr.converge()
	revisions := map[string]int{}
	replay := serve(t, "--data", t.TempDir()).ready()
	replay.run("load", stock)
	var once []*scutev1.Record
	for _, r := range slices.Backward(tr.acked) {
		if revisions[r.GetId()] == 0 {
			revisions[r.GetId()], once = max(1, int(r.GetRevision())), append(once, r)
		}
	}
	var clean *scutev1.Status
	for batch := range slices.Chunk(once, 1000) {
		clean = statusAfter(t, replay.client(), batch...)
	}
	require.Greater(t, take(clean), 1546.0)
	for i, g := range tr.gateways {
		assert.Equal(t, revisions, storedTakes(t, g), "gateway %d has every acknowledged revision once, and no other", i)
		assert.Empty(t, cmp.Diff(clean, statuses[i], protocmp.Transform(),
			protocmp.IgnoreFields(clean, "position", "regions"), protocmp.IgnoreFields(&scutev1.Stamp{}, "position")), "the status at gateway %d", i)
	}
	for _, namespace := range namespaces {
		assert.NoError(t, tr.verify(namespace))
		for _, name := range tr.assessed[namespace] {
			tr.scute(tr.find(namespace, "gateway")[0], tr.tokens[namespace], "reassess", "reproduce", name)
		}
	}
	for _, p := range tr.pods {
		assert.NotContains(t, p.text(), "the ledger is damaged", p.name)
	}
}
