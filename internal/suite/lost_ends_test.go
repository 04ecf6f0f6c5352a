package suite_test

import (
	"log/slog"
	"net"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/scute-project/scute/internal/files/recordtest"
	"github.com/scute-project/scute/internal/ledger"
	"github.com/scute-project/scute/internal/ledger/backup"
	"github.com/scute-project/scute/internal/ledger/results"
	"github.com/scute-project/scute/internal/platform/access"
	"github.com/scute-project/scute/internal/platform/bus"
	"github.com/scute-project/scute/internal/platform/natstest"
	"github.com/scute-project/scute/internal/suite"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// ownNATS is one NATS server that the operator runs, so that Scute never sees its files.
type ownNATS struct {
	t       *testing.T
	options server.Options
	stop    func()
}

func beginOnOwnNATS(t *testing.T) (*world, *ownNATS) {
	n := &ownNATS{t: t}
	n.options = server.Options{
		Host: "127.0.0.1", Port: server.RANDOM_PORT, JetStream: true, StoreDir: t.TempDir(), NoSigs: true,
	}
	url := n.start()
	t.Cleanup(func() { n.stop() })
	return begin(t, "2025-06-01", func(c *suite.Config) { c.Bus = bus.Config{URL: url} }), n
}

func (n *ownNATS) start() (url string) {
	s, stop, err := bus.Run(n.options.Clone(), slog.New(slog.DiscardHandler))
	require.NoError(n.t, err)
	n.stop, n.options.Port = stop, s.Addr().(*net.TCPAddr).Port
	return s.ClientURL()
}

// spoil flips a bit while the server is stopped. After a crash, NATS cuts the file off there.
func (n *ownNATS) spoil(stream, text string, crashed bool) {
	n.stop()
	natstest.Spoil(n.t, n.options.StoreDir, stream, text)
	if crashed {
		block := natstest.Blocks(n.t, n.options.StoreDir, stream)[0]
		require.NoError(n.t, os.Remove(filepath.Join(filepath.Dir(block.Path), "index.db")))
	}
	n.start()
}

func (w *world) awaitNotReady(advice string) {
	w.t.Helper()
	require.EventuallyWithT(w.t, func(t *assert.CollectT) {
		_, text := w.request("GET /readyz", "")
		require.Contains(t, text, advice)
	}, patience, 50*time.Millisecond)
}

func TestADamagedLastEntryStopsAStartOnAnOwnNATS(t *testing.T) {
	t.Parallel()
	for _, crashed := range []bool{true, false} {
		w, nats := beginOnOwnNATS(t)
		w.put(turtles, nests, nets)
		// No result is asked of this take, so only the witness knows of it.
		w.store(recordtest.Records(t, "id: the-last, take: {fishery: nets, date: 2025-01-01, species: leatherback}"))
		w.stop()
		nats.spoil("LEDGER", "the-last", crashed)
		_, err := suite.Start(w.ctx(), w.config)
		require.ErrorIs(t, err, ledger.ErrDamaged, "crashed: %v", crashed)
	}
}

func TestADamagedResultIsFoundAndTheAdviceMendsIt(t *testing.T) {
	t.Parallel()
	w, nats := beginOnOwnNATS(t)
	w.put(turtles, nests, nets, deathsIn2024(1, 10))
	w.stop()
	nats.spoil("RESULTS", "turtles", false)

	job := natstest.Connect(t, bus.Config{URL: w.config.Bus.URL, Region: suite.DefaultRegion})
	_, err := backup.Verify(w.ctx(), job, nil, time.Now())
	require.ErrorContains(t, err, "remove the folder streams/RESULTS")
	nats.stop()
	require.NoError(t, os.RemoveAll(filepath.Join(nats.options.StoreDir, "jetstream", "$G", "streams", "RESULTS")))
	nats.start()
	w.start()
	assert.Equal(t, exceeded, w.put(deathsIn2024(2, 300)).GetLevel())
}

func TestADamagedLastAlertHoldsUpNoLaterOne(t *testing.T) {
	t.Parallel()
	w, nats := beginOnOwnNATS(t)
	r := newReceiver(t)
	w.stop()
	w.config.Webhooks.URLs, w.config.Webhooks.Secret = []string{r.URL}, secret
	w.start()
	w.put(turtles, nests, nets, deathsIn2024(1, 160))
	first := next(t, r.accepted)
	w.stop()
	nats.spoil("ALERTS", first.GetId(), false)
	w.start()
	w.put(deathsIn2024(2, 300))
	// The damaged alert's level may be told again first.
	for alert := first; alert.GetLevel() != exceeded; {
		alert = next(t, r.accepted)
	}
	assert.NotEqual(t, exceeded, first.GetLevel())
}

func TestNATSOnAnOlderCopyOfItsFolderIsNoticed(t *testing.T) {
	t.Parallel()
	w, nats := beginOnOwnNATS(t)
	w.put(turtles, nests, nets, reported2024)
	w.token("{name: feed, role: viewer}")
	older := t.TempDir()
	nats.stop()
	require.NoError(t, os.CopyFS(older, os.DirFS(nats.options.StoreDir)))
	nats.start()
	require.Eventually(t, func() bool {
		_, err := w.PutRecords(w.ctx(), &scutev1.PutRecordsRequest{Records: recordtest.Records(t, "id: later, "+deadTurtle)})
		return err == nil
	}, patience, 50*time.Millisecond)
	_, err := w.admin().RevokeToken(w.ctx(), &scutev1.RevokeTokenRequest{Name: "feed"})
	require.NoError(t, err)
	nats.stop()
	nats.options.StoreDir = older
	nats.start()

	w.awaitNotReady("it holds every entry in memory")
	second := w.config
	second.Services = []results.Step{results.Gateway}
	_, err = suite.Start(w.ctx(), second)
	require.ErrorIs(t, err, ledger.ErrDamaged, "another gateway would fork the chain")
	job := natstest.Connect(t, bus.Config{URL: w.config.Bus.URL, Region: suite.DefaultRegion})
	_, err = backup.Verify(w.ctx(), job, nil, time.Now())
	require.ErrorIs(t, err, ledger.ErrDamaged)
	require.Eventually(t, func() bool { return w.isRevoked("feed") }, patience, 50*time.Millisecond)

	w.stop()
	_, err = suite.Start(w.ctx(), w.config)
	require.ErrorIs(t, err, ledger.ErrDamaged, "a restart does not forget the loss")
}

func (w *world) isRevoked(name string) bool {
	res, _ := w.admin().ListTokens(w.ctx(), &scutev1.ListTokensRequest{}) // NATS may be restarting
	return slices.ContainsFunc(res.GetTokens(), func(token *scutev1.Token) bool {
		return token.GetName() == name && token.GetRevoked() != nil
	})
}

func TestARestoreIntoAnEmptiedNATSRaisesNoAlarmThoughServicesStillRun(t *testing.T) {
	t.Parallel()
	w, nats := beginOnOwnNATS(t)
	w.put(turtles, nests, nets, reported2024)
	saved := w.backUp()
	w.put(deadTurtle)
	nats.stop()
	nats.options.StoreDir = t.TempDir()
	nats.start()
	w.awaitNotReady("NATS has lost streams")

	report, err := w.tryRestore(bus.Config{URL: w.config.Bus.URL, Region: suite.DefaultRegion}, saved)
	require.NoError(t, err)
	require.Len(t, report.GetWarnings(), 1)
	w.stop()
	w.start()
	assert.InDelta(t, 1, deaths2024(w.put(deadTurtle)), 0)
}

func TestADataFolderThatIsDeletedStopsWrites(t *testing.T) {
	t.Parallel()
	w := begin(t, "2025-06-01")
	w.put(turtles, nests, nets)
	require.NoError(t, os.RemoveAll(w.folderOf("LEDGER")))
	w.awaitNotReady("its files are gone")
	w.refuses("the write is not stored", deadTurtle)
}

func TestVerifyFindsADamagedDescription(t *testing.T) {
	t.Parallel()
	w := begin(t, "2025-06-01")
	natstest.Flip(t, filepath.Join(w.folderOf("LEDGER"), "meta.inf"), 40)
	_, err := w.admin().Verify(w.ctx(), &scutev1.VerifyRequest{})
	require.ErrorContains(t, err, "The description of the stream LEDGER is damaged")
}

func TestARevocationOutlivesTheEndOfItsStream(t *testing.T) {
	t.Parallel()
	w, nats := beginOnOwnNATS(t)
	secret := w.token("{name: stolen, role: admin}")
	tokens, err := access.OpenTokens(w.ctx(), w.Bus, w.config.Now)
	require.NoError(t, err)
	_, err = tokens.Revoke(w.ctx(), "stolen")
	require.NoError(t, err)
	w.stop()
	nats.spoil("TOKENS", "stolen", true)

	job := natstest.Connect(t, bus.Config{URL: w.config.Bus.URL, Region: suite.DefaultRegion})
	_, err = backup.Verify(w.ctx(), job, nil, time.Now())
	require.ErrorContains(t, err, "The stream TOKENS has had messages cut off its end: 1.")
	saved := w.backUpFrom(job)

	signInRequired(&w.config)
	w.secret = secret
	isRefused := func() bool {
		_, err := w.GetStatus(w.ctx(), &scutev1.GetStatusRequest{})
		return status.Code(err) == codes.Unauthenticated
	}
	w.start()
	assert.True(t, isRefused())
	w.stop()
	w.restore(bus.Config{Data: t.TempDir(), Region: suite.DefaultRegion}, saved)
	assert.True(t, isRefused(), "also after a restore of a backup made meanwhile")
}
