// Package feed makes up a stock, a fishery and an observer programme's reports
// on it, for the demo. Everything in it is synthetic, and is labelled so.
package feed

import (
	"embed"
	"fmt"
	"iter"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat/distuv"
	"google.golang.org/protobuf/proto"

	"github.com/scute-project/scute/internal/domain/civil"
	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/domain/records"
	"github.com/scute-project/scute/internal/files/study"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// Stock is the id of the synthetic stock.
const Stock = "synthetic-green"

const (
	fishery = "synthetic-gillnet"
	source  = "synthetic-observers"

	weeklySets, coverage, setsPerTrip = 200.0, 0.08, 4
	// The rate rises, so that the season has something to show.
	lastRate, thisRate = 0.012, 0.024
)

//go:embed synthetic
var files embed.FS

// Study defines the stock and the fishery, with nest counts and last year's season.
func Study(today civil.Date) (*study.Study, error) {
	s, err := study.FromFS(files, "synthetic")
	if err != nil {
		return nil, err
	}
	last := today.Year() - 1
	rng := rand.New(rand.NewPCG(1, 1))
	add := func(r *scutev1.Record) {
		r.Source = s.Source()
		s.Records = append(s.Records, r)
	}
	for year, nests := last-19, 2400.0; year <= last; year, nests = year+1, nests*math.Exp(0.01+0.04*rng.NormFloat64()) {
		count := math.Round(nests * math.Exp(0.1*rng.NormFloat64()))
		add(nestCount(year, count, scutev1.Survey_SURVEY_INDEX))
		if year == last {
			add(nestCount(year, 2*count, scutev1.Survey_SURVEY_ALL_BEACH))
		}
	}
	for _, batch := range weeks(civil.Year(last), lastRate) {
		for _, r := range batch {
			add(r)
		}
	}
	return s, nil
}

func nestCount(year int, count float64, survey scutev1.Survey) *scutev1.Record {
	r := &scutev1.Record{Body: &scutev1.Record_NestCount{NestCount: &scutev1.NestCount{Stock: Stock, Year: int32(year), Count: &count, Survey: survey}}}
	r.Id = records.NaturalKey(r)
	return r
}

// Season yields this year's reports, a batch for each whole week before today.
// The same week always has the same records, so sending it again is harmless.
func Season(today civil.Date) iter.Seq2[civil.Period, []*scutev1.Record] {
	first := civil.Year(today.Year()).First
	return weeks(civil.Period{First: first, Last: first + (today-first)/7*7 - 1}, thisRate)
}

func weeks(p civil.Period, rate float64) iter.Seq2[civil.Period, []*scutev1.Record] {
	return func(yield func(civil.Period, []*scutev1.Record) bool) {
		for day := p.First; day <= p.Last; day += 7 {
			if week := (civil.Period{First: day, Last: min(day+6, p.Last)}); !yield(week, report(week, rate)) {
				return
			}
		}
	}
}

func report(week civil.Period, rate float64) (batch []*scutev1.Record) {
	rng := rand.New(rand.NewPCG(uint64(week.First), 2))
	for i, area := range []string{"inshore", "offshore"} {
		fleet := math.Round(weeklySets * float64(week.Days()) / 7 * (0.8 + 0.4*rng.Float64()))
		trips := max(1, int(math.Round(fleet*coverage/setsPerTrip)))
		batch = append(batch, &scutev1.Record{Source: source, Id: fmt.Sprintf("effort-%s-%s", week.First, area), Body: &scutev1.Record_Effort{Effort: &scutev1.Effort{
			Fishery: fishery, StartDate: week.First.String(), EndDate: week.Last.String(), Area: area, Unit: "sets",
			Fleet: &fleet, Observed: proto.Float64(float64(trips * setsPerTrip)), ObservedTrips: uint32(trips),
		}}})
		for trip := range trips {
			name := fmt.Sprintf("%s-%s-%d", week.First, area, trip+1)
			for n := range int(distuv.Poisson{Lambda: rate * setsPerTrip * (1.5 - float64(i)), Src: rng}.Rand()) {
				take := &scutev1.Take{
					Fishery: fishery, Date: (week.First + civil.Date(rng.IntN(week.Days()))).String(), Species: scutev1.Species_SPECIES_GREEN,
					Condition: scutev1.Condition(1 + rng.IntN(3)), Area: area, Trip: name, Vessel: fmt.Sprintf("synthetic-%d", trip+1),
					Latitude: proto.Float64(math.Round(2700+150*rng.Float64()) / 100), Longitude: proto.Float64(math.Round(-7990+60*float64(i)+50*rng.Float64()) / 100),
				}
				if rng.Float64() < 0.8 {
					take.CclCm = proto.Float64(math.Round(35 + 70*rng.Float64()))
				}
				batch = append(batch, &scutev1.Record{Source: source, Id: fmt.Sprintf("take-%s-%d", name, n+1), Body: &scutev1.Record_Take{Take: take}})
			}
		}
	}
	return batch
}

// Describe says what a week's batch holds.
func Describe(batch []*scutev1.Record) string {
	var observed, fleet float64
	takes := 0
	for _, r := range batch {
		if observed, fleet = observed+r.GetEffort().GetObserved(), fleet+r.GetEffort().GetFleet(); r.GetTake() != nil {
			takes++
		}
	}
	return fmt.Sprintf("%s seen in %s of %s sets", figure.Count(takes, "turtle", "turtles"), figure.Number(observed), figure.Number(fleet))
}
