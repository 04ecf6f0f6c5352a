package suite_test

import (
	"context"
	"log/slog"
	"math"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"

	"github.com/scute-project/scute/internal/files/recordtest"
	"github.com/scute-project/scute/internal/suite"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"google.golang.org/grpc/metadata"
)

const (
	patience = 2 * time.Minute
	// turtles has 10,000 adult females, and so a PBR of 100. Each of its dead counts as half an adult female.
	turtles = `id: stock, stock: {id: turtles, species: loggerhead, nesting: {nests_per_female: 4, remigration_years: 2},
		take: {female_share: 0.5, unmeasured_ages: adult}, rules: {pbr: {binding: true, cv: 0, percentile: 20, rmax: 0.04, recovery_factor: 0.5}}}`
	nests = "nest_count: {stock: turtles, year: 2024, count: 20000, survey: all-beach}"
	nets  = "id: fishery, fishery: {id: nets, stocks: [turtles], lethal_share: 1, expansion: {reporting_interval_days: 365}}"
)

// world is all four services on real gRPC and JetStream, with a clock that the test sets.
type world struct {
	*suite.Suite
	scutev1.GatewayServiceClient
	t        *testing.T
	config   suite.Config
	conn     *grpc.ClientConn
	clock    atomic.Pointer[time.Time]
	position string
	// secret is who calls.
	secret string
}

// begin starts a world at an instant. Each change may edit the configuration first.
func begin(t *testing.T, now string, changes ...func(*suite.Config)) *world {
	w := &world{t: t}
	w.setClock(now)
	w.config = suite.Config{
		Services: suite.All, GRPC: "127.0.0.1:0", HTTP: "127.0.0.1:0", Log: slog.New(slog.DiscardHandler), Now: func() time.Time { return *w.clock.Load() },
	}
	w.config.Bus.Data = t.TempDir()
	for _, change := range changes {
		change(&w.config)
	}
	w.start()
	t.Cleanup(w.stop)
	return w
}

func (w *world) start() {
	var err error
	w.Suite, err = suite.Start(w.ctx(), w.config)
	require.NoError(w.t, err)
	w.conn, err = grpc.NewClient(w.Server.GRPCAddress(), grpc.WithTransportCredentials(insecure.NewCredentials()), grpc.WithDefaultCallOptions(grpc.MaxCallRecvMsgSize(math.MaxInt32)))
	require.NoError(w.t, err)
	w.GatewayServiceClient = scutev1.NewGatewayServiceClient(w.conn)
}

func (w *world) stop() {
	if w.Suite != nil {
		require.NoError(w.t, w.conn.Close())
		require.NoError(w.t, w.Stop())
		w.Suite = nil
	}
}

func instant(t *testing.T, text string) time.Time {
	if len(text) == len(time.DateOnly) {
		text += "T12:00:00Z"
	}
	at, err := time.Parse(time.RFC3339, text)
	require.NoError(t, err)
	return at
}

func (w *world) setClock(now string) { w.clock.Store(new(instant(w.t, now))) }

func (w *world) ctx() context.Context {
	ctx, cancel := context.WithTimeout(w.t.Context(), patience)
	w.t.Cleanup(cancel)
	return metadata.AppendToOutgoingContext(ctx, "authorization", "Bearer "+w.secret)
}

func (w *world) store(all []*scutev1.Record) {
	w.t.Helper()
	res, err := w.PutRecords(w.ctx(), &scutev1.PutRecordsRequest{Records: all})
	require.NoError(w.t, err)
	w.position = res.GetPosition()
}

// put stores records, and returns the status of the stock "turtles" with them in it.
func (w *world) put(texts ...string) stock {
	w.t.Helper()
	w.store(recordtest.Records(w.t, texts...))
	return w.turtles()
}

func (w *world) status() *scutev1.Status {
	w.t.Helper()
	res, err := w.GetStatus(w.ctx(), &scutev1.GetStatusRequest{Position: w.position})
	require.NoError(w.t, err)
	return res.GetStatus()
}

func (w *world) turtles() stock {
	w.t.Helper()
	all := w.status().GetStocks()
	i := slices.IndexFunc(all, func(s *scutev1.StockStatus) bool { return s.GetStock() == "turtles" })
	require.GreaterOrEqual(w.t, i, 0)
	for _, part := range all[i].GetParts() {
		require.Empty(w.t, part.GetFailure())
	}
	return stock{all[i]}
}

type stock struct{ *scutev1.StockStatus }

func (s stock) account(year int32, basis scutev1.Basis) *scutev1.TakeAccount {
	for _, a := range s.GetPopulation().GetAccounts() {
		if a.GetYear() == year && a.GetBasis() == basis {
			return a
		}
	}
	return nil
}

func (s stock) recorded(year int32) *scutev1.TakeChain {
	return s.account(year, scutev1.Basis_BASIS_RECORDED).GetTotal()
}

// limit returns the running period of the stock's only limit, or the one before it.
func (s stock) limit(current bool) *scutev1.LimitStatus {
	for _, l := range s.GetLimits() {
		if l.GetCurrent() == current {
			return l
		}
	}
	return nil
}

func noteCodes(notes []*scutev1.Note) (all []string) {
	for _, n := range notes {
		all = append(all, n.GetCode())
	}
	return all
}
