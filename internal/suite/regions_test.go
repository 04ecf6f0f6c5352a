package suite_test

import (
	"bytes"
	"context"
	"fmt"
	"log/slog"
	"slices"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/scute-project/scute/internal/demo/federation"
	"github.com/scute-project/scute/internal/files/recordtest"
	"github.com/scute-project/scute/internal/ledger/backup"
	"github.com/scute-project/scute/internal/platform/bus"
	"github.com/scute-project/scute/internal/suite"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

const (
	reported2024 = "no_take: {fishery: nets, start_date: 2024-01-01, end_date: 2025-05-31}"
	deadTurtle   = "take: {fishery: nets, species: loggerhead, date: 2024-05-01, condition: dead}"
)

func federate(t *testing.T, regions ...string) (*federation.Federation, []*world) {
	f, err := federation.Start(t.Context(), t.TempDir(), slog.New(slog.DiscardHandler), regions...)
	require.NoError(t, err)
	t.Cleanup(f.Stop)
	var worlds []*world
	for i, region := range regions {
		// Each region's clock is a little later than the one before.
		worlds = append(worlds, begin(t, instant(t, "2025-06-01").Add(time.Duration(i)*time.Second).Format(time.RFC3339), func(c *suite.Config) {
			c.Bus, c.Peers = f.Bus(region), slices.Delete(slices.Clone(regions), i, i+1)
		}))
	}
	return f, worlds
}

// until waits for a status that passes a test.
func (w *world) until(what string, done func(*scutev1.Status) bool) (s *scutev1.Status) {
	w.t.Helper()
	require.Eventually(w.t, func() bool {
		s = w.status()
		return done(s)
	}, patience, 50*time.Millisecond, "%s: %s", w.config.Bus.Region, what)
	return s
}

func staleRegions(s *scutev1.Status) (stale []string) {
	for _, r := range s.GetRegions() {
		if r.GetStale() {
			stale = append(stale, r.GetRegion())
		}
	}
	return stale
}

// converge waits until every region has every other's last write, and returns the stock, which is then the same in all.
func converge(t *testing.T, worlds ...*world) stock {
	t.Helper()
	for _, w := range worlds {
		for _, other := range worlds {
			_, err := w.GetStatus(w.ctx(), &scutev1.GetStatusRequest{Position: other.position})
			require.NoError(t, err)
		}
		w.until("no region is stale", func(s *scutev1.Status) bool { return staleRegions(s) == nil && s.GetStocks()[0].GetCurrent() })
	}
	first := worlds[0].turtles()
	for _, w := range worlds {
		s := w.turtles()
		s.Parts, first.Parts = nil, nil
		require.Equal(t, first.String(), s.String())
	}
	return first
}

func (w *world) grant(text string) {
	w.t.Helper()
	res, err := scutev1.NewAdminServiceClient(w.conn).PutGrant(w.ctx(), &scutev1.PutGrantRequest{Grant: recordtest.Message(w.t, &scutev1.Grant{}, text)})
	require.NoError(w.t, err)
	w.position = res.GetPosition()
}

func (w *world) refuses(want string, texts ...string) {
	w.t.Helper()
	_, err := w.PutRecords(w.ctx(), &scutev1.PutRecordsRequest{Records: recordtest.Records(w.t, texts...)})
	require.ErrorContains(w.t, err, want)
}

func TestRegionsGoOnWhileCutOffAndThenAgree(t *testing.T) {
	t.Parallel()
	f, all := federate(t, "east", "gulf", "west")
	east, gulf, west := all[0], all[1], all[2]
	east.put(turtles, nests, nets, reported2024, "source: boats, id: 1, "+deadTurtle)
	east.grant("{source: boats, regions: [west]}")
	assert.Equal(t, within, converge(t, all...).GetLevel())

	t.Log("a region cannot alter another's records or definitions")
	gulf.refuses(`the source "boats" belongs to the region east`, "source: boats, id: 1, revision: 2, void: true")
	gulf.refuses(`the stock "turtles" belongs to the region east`, "source: gulf, stock: {id: turtles, species: loggerhead}")
	_, err := scutev1.NewAdminServiceClient(gulf.conn).PutGrant(gulf.ctx(), &scutev1.PutGrantRequest{Grant: recordtest.Message(t, &scutev1.Grant{}, "{source: boats, regions: [gulf]}")})
	require.ErrorContains(t, err, "only it can name others")

	t.Log("cut off, each side takes events, and gives no all-clear")
	f.Cut("west")
	assert.Equal(t, insufficient, west.until("the others are stale", func(s *scutev1.Status) bool { return len(staleRegions(s)) == 2 }).GetStocks()[0].GetLevel())
	s := east.until("only west is stale", func(s *scutev1.Status) bool { return slices.Equal(staleRegions(s), []string{"west"}) })
	assert.Contains(t, noteCodes(s.GetStocks()[0].GetNotes()), "stale_region", "west may be taking the boats' events")
	east.put("source: boats, id: 2, "+deadTurtle, "source: new, id: a, "+deadTurtle)
	west.put("source: boats, id: 2, "+deadTurtle, "source: boats, id: 3, "+deadTurtle, "source: new, id: a, revision: 2, void: true", "source: new, id: b, "+deadTurtle)

	require.NoError(t, f.Heal(t.Context(), "west"))
	merged := converge(t, all...)
	assert.InDelta(t, 4, merged.recorded(2024).GetDeaths().GetValue(), 0, "1, 2 once, 3, and a, which west could not void")
	assert.Contains(t, noteCodes(merged.GetNotes()), "held")
	assert.Equal(t, insufficient, merged.GetLevel())

	t.Log("a grant releases what was held, and its withdrawal keeps what has arrived")
	east.grant("{source: new, regions: [west]}")
	east.grant("{source: boats}")
	merged = converge(t, all...)
	assert.InDelta(t, 4, merged.recorded(2024).GetDeaths().GetValue(), 0, "1, 2, 3 and b")
	assert.Equal(t, within, merged.GetLevel())
	west.refuses("has not named west", "source: boats, id: 4, "+deadTurtle)
}

func (w *world) backUp() *backup.File { return w.backUpFrom(w.Bus) }

func (w *world) backUpFrom(b bus.Bus) *backup.File {
	var data bytes.Buffer
	require.NoError(w.t, backup.Write(w.ctx(), b, nil, &data, time.Now()))
	return backup.InMemory("the backup", data.Bytes())
}

// restore fills a NATS server or a folder from backups, and starts the world on it.
func (w *world) restore(c bus.Config, files ...*backup.File) *scutev1.RecoveryReport {
	w.t.Helper()
	report, err := w.tryRestore(c, files...)
	require.NoError(w.t, err)
	w.config.Bus, w.position = c, ""
	w.start()
	return report
}

func (w *world) tryRestore(c bus.Config, files ...*backup.File) (*scutev1.RecoveryReport, error) {
	set, err := backup.Open(files...)
	require.NoError(w.t, err)
	b, stop, err := bus.Connect(w.ctx(), c, w.config.Log)
	require.NoError(w.t, err)
	defer stop()
	return set.Restore(w.ctx(), b, w.config.Now())
}

func TestARestoredRegionRejoinsWithoutForking(t *testing.T) {
	t.Parallel()
	f, all := federate(t, "east", "west")
	east, west := all[0], all[1]
	east.put(turtles, nests, nets, reported2024, deadTurtle)
	old := east.backUp()
	for range 5 {
		east.put(deadTurtle)
	}
	converge(t, all...)
	west.put("source: west, " + deadTurtle)
	lose := func(backups ...*backup.File) {
		east.stop()
		require.NoError(t, f.Replace(t.Context(), "east"))
		east.restore(f.Bus("east"), backups...)
	}

	lose(old)
	east.put(deadTurtle)
	_, err := west.GetStatus(west.ctx(), &scutev1.GetStatusRequest{Position: east.position})
	require.NoError(t, err)
	assert.InDelta(t, 8, west.turtles().recorded(2024).GetDeaths().GetValue(), 0, "west keeps what east lost, and gets what is new")
	s := east.until("it knows what it lacks", func(s *scutev1.Status) bool { return slices.Equal(staleRegions(s), []string{"east"}) })
	assert.Equal(t, insufficient, s.GetStocks()[0].GetLevel())

	lose(east.backUp(), west.backUp())
	east.put(deadTurtle)
	assert.InDelta(t, 9, converge(t, all...).recorded(2024).GetDeaths().GetValue(), 0)
}

func TestNATSWithholdsTheStreamsFromPeersAndServices(t *testing.T) {
	t.Parallel()
	f, all := federate(t, "east", "west")
	east := all[0]
	east.put(turtles, nests, nets)
	converge(t, all...)
	// A peer that runs a NATS server of its own, with no rules.
	options := &server.Options{DontListen: true, NoSigs: true}
	require.NoError(t, options.ProcessConfigString(fmt.Sprintf("leafnodes { remotes: [{url: %q}] }", f.Link())))
	rogue, stop, err := bus.Run(options, slog.New(slog.DiscardHandler))
	require.NoError(t, err)
	defer stop()
	require.Eventually(t, func() bool { return rogue.GlobalAccount().SubscriptionInterest("$JS.east.API.CONSUMER.CREATE.LEDGER") }, patience, 20*time.Millisecond)
	peer, err := nats.Connect("", nats.InProcessServer(rogue), nats.NoEcho())
	require.NoError(t, err)
	defer peer.Close()
	overheard, err := peer.SubscribeSync("scute.>")
	require.NoError(t, err)

	// A refusal has no reply to wait for, so each try names a subject for one, and its effect is looked for afterwards.
	for conn, api := range map[*nats.Conn][]string{peer: {"$JS.east.API."}, east.Bus.Conn(): {"$JS.API.", "$JS.east.API."}} {
		for _, prefix := range api {
			for subject, body := range map[string]string{
				"STREAM.UPDATE.LEDGER": `{"name":"LEDGER","subjects":["scute.ledger.east"],"storage":"file","deny_delete":true,"deny_purge":true,"max_msgs":1}`,
				"STREAM.DELETE.LEDGER": "", "STREAM.DELETE.TOKENS": "",
			} {
				require.NoError(t, conn.PublishRequest(prefix+subject, "$JSC.R.test", []byte(body)))
			}
		}
	}
	create := func(stream string) error {
		return peer.PublishRequest("$JS.east.API.CONSUMER.CREATE."+stream, "$JSC.R.test", []byte(`{"stream_name":"`+stream+`","config":{"name":"spy","inactive_threshold":600000000000}}`))
	}
	require.NoError(t, peer.Publish("scute.ledger.east", []byte("forged")))
	require.NoError(t, create("TOKENS"))
	require.NoError(t, create("LEDGER"))
	exists := func(ctx context.Context, stream string) error {
		_, err := east.Bus.Consumer(ctx, stream, "spy")
		return err
	}
	require.Eventually(t, func() bool { return exists(t.Context(), "LEDGER") == nil }, patience, 20*time.Millisecond, "a peer may read the ledger")
	require.ErrorIs(t, exists(east.ctx(), "TOKENS"), jetstream.ErrConsumerNotFound)

	east.put(deadTurtle)
	converge(t, all...)
	verified, err := backup.Verify(east.ctx(), east.Bus, nil, time.Now())
	require.NoError(t, err)
	assert.EqualValues(t, 2, verified.GetChains()[0].GetEntries())
	pending, _, err := overheard.Pending()
	require.NoError(t, err)
	assert.Zero(t, pending, "results and alerts stay in their region")
}
