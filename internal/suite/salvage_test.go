package suite_test

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/scute-project/scute/internal/files/recordtest"
	"github.com/scute-project/scute/internal/ledger/backup"
	"github.com/scute-project/scute/internal/ledger/salvage"
	"github.com/scute-project/scute/internal/platform/bus"
	"github.com/scute-project/scute/internal/platform/natsfiles"
	"github.com/scute-project/scute/internal/platform/natstest"
	"github.com/scute-project/scute/internal/suite"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

func (w *world) admin() scutev1.AdminServiceClient { return scutev1.NewAdminServiceClient(w.conn) }

func (w *world) assessments() scutev1.AssessmentServiceClient {
	return scutev1.NewAssessmentServiceClient(w.conn)
}

// salvaged is what a salvage makes of a folder, as a backup.
func (w *world) salvaged(dir string, options salvage.Options, backups ...*backup.File) *backup.File {
	w.t.Helper()
	remains, err := salvage.ReadFolder(dir)
	require.NoError(w.t, err)
	if len(backups) > 0 {
		options.Backups, err = backup.Open(backups...)
		require.NoError(w.t, err)
	}
	options.Now = w.config.Now()
	salvaged, err := remains.Salvage(options)
	require.NoError(w.t, err)
	var data bytes.Buffer
	require.NoError(w.t, salvaged.Write(&data))
	return backup.InMemory("the salvage", data.Bytes())
}

// salvage starts a stopped world on a new folder with what is left of its own.
func (w *world) salvage(backups ...*backup.File) {
	w.t.Helper()
	next := w.config.Bus
	next.Data, next.Region = w.t.TempDir(), suite.DefaultRegion
	w.restore(next, w.salvaged(w.config.Bus.Data, salvage.Options{}, backups...))
}

func (w *world) holes() []*scutev1.Hole {
	res, err := w.admin().ListHoles(w.ctx(), &scutev1.ListHolesRequest{})
	require.NoError(w.t, err)
	return res.GetHoles()
}

func (w *world) settle(hole *scutev1.Hole) {
	res, err := w.admin().SettleHole(w.ctx(), &scutev1.SettleHoleRequest{Id: hole.GetId(), Reason: "sent again"})
	require.NoError(w.t, err)
	w.position = res.GetPosition()
}

// storedIn returns the messages of each stream in a folder, as NATS has them on disk.
func storedIn(t *testing.T, dir string) map[string][]natsfiles.Piece {
	streams, err := natsfiles.Streams(dir)
	require.NoError(t, err)
	all := map[string][]natsfiles.Piece{}
	for _, stream := range streams {
		require.NoError(t, stream.Walk(func(_ natsfiles.Block, piece natsfiles.Piece) error {
			if !piece.Removed {
				all[stream.Name] = append(all[stream.Name], piece)
			}
			return nil
		}))
	}
	return all
}

func TestEachStreamIsDamagedInTurnAndAllThatWasIntactComesBack(t *testing.T) {
	t.Parallel()
	// With a listener, the results are on disk too.
	sound := begin(t, "2025-06-01", func(c *suite.Config) { c.Bus.Listen = "127.0.0.1:0" })
	sound.put(turtles, nests, nets, reported2024)
	for i, deaths := range []float64{10, 300, 20} {
		sound.put(deathsIn2024(i+1, deaths))
		sound.token(fmt.Sprintf("{name: token-%d, role: viewer}", i))
		_, err := sound.assessments().Reassess(
			sound.ctx(),
			&scutev1.ReassessRequest{Name: fmt.Sprint("assessment-", i)},
		)
		require.NoError(t, err)
	}
	_, err := sound.admin().Verify(sound.ctx(), &scutev1.VerifyRequest{})
	require.NoError(t, err)
	sound.stop()
	before := storedIn(t, sound.config.Bus.Data)
	kept := []string{"LEDGER", "TOKENS", "ASSESSMENTS", "ALERTS"}

	for _, stream := range append(kept, "RESULTS", "WITNESS", "CHECKS") {
		t.Run(stream, func(t *testing.T) {
			t.Parallel()
			w := &world{t: t, config: sound.config}
			w.config.Bus.Data = t.TempDir()
			t.Cleanup(w.stop)
			require.NoError(t, os.CopyFS(w.config.Bus.Data, os.DirFS(sound.config.Bus.Data)))
			require.NotEmpty(t, before[stream])
			victim := before[stream][(len(before[stream])-1)/2]
			natstest.Flip(
				t,
				natstest.Blocks(t, w.config.Bus.Data, stream)[0].Path,
				victim.Offset+len(victim.Bytes)-len(victim.Data)/2-8,
			)

			switch stream {
			case "LEDGER", "TOKENS":
				_, err := suite.Start(w.ctx(), w.config)
				require.ErrorIs(t, err, bus.ErrDamagedFolder)
			default:
				w.start()
				assert.InDelta(t, 20, w.turtles().recorded(2024).GetDeaths().GetValue(), 0)
				_, err := w.admin().Verify(w.ctx(), &scutev1.VerifyRequest{})
				if slices.Contains(kept, stream) {
					require.ErrorContains(t, err, "The stream "+stream+" has lost message")
				} else {
					require.NoError(t, err)
				}
				checked, err := w.backUp().Check()
				require.NoError(t, err, "backups go on")
				assert.Equal(t, slices.Contains(kept, stream), len(checked.GetWarnings()) > 0)
				listed, err := w.assessments().ListAssessments(w.ctx(), &scutev1.ListAssessmentsRequest{})
				require.NoError(t, err)
				assert.Equal(t, 3, len(listed.GetAssessments())+len(listed.GetWarnings()))
				w.stop()
			}

			w.salvage()
			_, err := w.admin().Verify(w.ctx(), &scutev1.VerifyRequest{})
			require.NoError(t, err)
			after := storedIn(t, w.config.Bus.Data)
			for _, name := range kept {
				for _, m := range before[name] {
					isBack := slices.ContainsFunc(
						after[name],
						func(p natsfiles.Piece) bool { return bytes.Equal(p.Data, m.Data) },
					)
					wasIntact := name != stream || m.Sequence != victim.Sequence
					assert.Equal(t, wasIntact, isBack, "message %d of %s", m.Sequence, name)
				}
			}
			assert.Equal(t, stream == "LEDGER", len(w.holes()) == 1)
		})
	}
}

func TestALostTakeIsNoAllClearUntilItsHoleIsSettled(t *testing.T) {
	t.Parallel()
	for _, entriesAfter := range []int{0, 1} {
		w, r := beginWithAlerts(t, "2025-06-01", "")
		w.put(turtles, nests, nets, reported2024, deathsIn2024(1, 10))
		require.Equal(
			t,
			exceeded,
			w.put(
				"id: the-big-one, take: {fishery: nets, species: loggerhead, date: 2023-05-01, condition: dead, count: 900}",
				deathsIn2024(2, 300),
			).GetLevel(),
		)
		require.Equal(t, exceeded, next(t, r.accepted).GetLevel())
		_, err := w.assessments().Reassess(w.ctx(), &scutev1.ReassessRequest{Name: "before"})
		require.NoError(t, err)
		for range entriesAfter {
			w.put(deadTurtle)
		}
		w.stop()
		natstest.Spoil(t, w.config.Bus.Data, "LEDGER", "the-big-one")
		w.salvage()

		holes := w.holes()
		require.Len(t, holes, 1)
		assert.EqualValues(t, 2, holes[0].GetEntries().GetLast())
		assert.Equal(t, insufficient, w.turtles().GetLevel())
		assert.Contains(t, w.turtles().GetReason(), holes[0].GetId())
		assert.NotContains(t, w.status().String(), "LEVEL_WITHIN_LIMITS", "nor is any rule or year")
		assert.Equal(t, []string{"ledger_hole"}, noteCodes(w.status().GetNotes()))
		assert.Equal(t, "turtles: insufficient data (was exceeded)", next(t, r.accepted).GetText())
		_, err = w.assessments().Reassess(w.ctx(), &scutev1.ReassessRequest{Name: "during"})
		require.NoError(t, err)

		w.settle(holes[0])
		assert.Equal(t, within, w.turtles().GetLevel())
		assert.Equal(t, within, next(t, r.accepted).GetLevel())
		assert.Equal(t, "sent again", w.holes()[0].GetSettlement().GetReason())
		for name, identical := range map[string]bool{"before": false, "during": true} {
			res, err := w.assessments().ReproduceAssessment(w.ctx(), &scutev1.ReproduceAssessmentRequest{Name: name})
			require.NoError(t, err)
			assert.Equal(t, identical, res.GetIdentical(), name)
		}
	}
}

func TestARunningServerThatFindsDamageStopsWritesAndBacksUpFromMemory(t *testing.T) {
	t.Parallel()
	w := begin(t, "2025-06-01")
	w.put(turtles, nests, nets, reported2024)
	w.put("id: marked, " + deadTurtle)
	w.put(deadTurtle)
	natstest.Spoil(t, w.config.Bus.Data, "LEDGER", "marked")

	_, err := w.admin().Verify(w.ctx(), &scutev1.VerifyRequest{})
	require.Equal(t, codes.DataLoss, status.Code(err))
	assert.ErrorContains(t, err, "Do not stop the gateway yet")
	_, err = w.PutRecords(w.ctx(), &scutev1.PutRecordsRequest{Records: recordtest.Records(t, deadTurtle)})
	assert.Equal(t, codes.Unavailable, status.Code(err), "its sender tries again later")
	require.Eventually(t, func() bool {
		code, text := w.request("GET /readyz", "")
		return code == 503 && bytes.Contains([]byte(text), []byte("scute backup"))
	}, patience, 50*time.Millisecond)

	stream, err := w.admin().Backup(w.ctx(), &scutev1.BackupRequest{})
	require.NoError(t, err)
	piece, err := stream.Recv()
	require.NoError(t, err)
	w.stop()
	w.restore(
		bus.Config{Data: filepath.Join(t.TempDir(), "new"), Region: suite.DefaultRegion},
		backup.InMemory("from memory", piece.GetData()),
	)
	assert.Empty(t, w.holes())
	assert.InDelta(t, 2, w.turtles().recorded(2024).GetDeaths().GetValue(), 0)
}
