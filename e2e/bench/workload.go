package main

import (
	"fmt"
	"iter"
	"math"
	"math/rand/v2"
	"strings"
	"testing/fstest"

	"google.golang.org/protobuf/proto"

	"github.com/scute-project/scute/internal/domain/civil"
	"github.com/scute-project/scute/internal/files/study"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

const (
	stocks, fisheries = 50, 200
	batchSize         = 1000
	// Each fishery reports ten years of weeks. In each week and area it has one record of effort, and nine takes.
	weeks, takesPerStratum = 500, 9
	// recordsPerArea is what one more area in every fishery adds: a million.
	recordsPerArea = fisheries * weeks * (1 + takesPerStratum)
)

// workload is synthetic. A seed and a day always give the same records.
type workload struct {
	rng   *rand.Rand
	today civil.Date
	// areas is how many each fishery has.
	areas int
}

func stockID(i int) string   { return fmt.Sprint("stock-", i%stocks) }
func fisheryID(i int) string { return fmt.Sprint("fishery-", i) }

// definitions gives every stock all the work of a real one: a life history, a PVA, and two rules. One fishery in five takes from two.
func (w workload) definitions() (*study.Study, error) {
	var yaml, index, allBeach strings.Builder
	yaml.WriteString("name: bench\nstocks:\n")
	index.WriteString("stock,year,count\n")
	allBeach.WriteString("stock,year,count\n")
	for i := range stocks {
		fmt.Fprintf(&yaml, `  - id: %s
    species: green
    nesting: {nests_per_female: 4, remigration_years: 3, source: synthetic}
    life_history: slow
    take:
      female_share: 0.6
      unmeasured_ages: rising
      length_stages: [{max_ccl_cm: 55, last_age: 10}, {max_ccl_cm: 75, last_age: 22}, {max_ccl_cm: 95, last_age: 33}]
      source: synthetic
    pva: {decline_percent: 90}
    rules:
      rvll: {binding: true, cv: 0.25, percentile: 30, fu: 0.5}
      pbr: {cv: 0.25, percentile: 20, rmax: 0.06, recovery_factor: 0.5}
`, stockID(i))
		nests, last := 200_000*float64(w.areas), w.today.Year()-1
		for year := last - 24; year <= last; year++ {
			nests *= math.Exp(0.04 * w.rng.NormFloat64())
			fmt.Fprintf(&index, "%s,%d,%.0f\n", stockID(i), year, nests*math.Exp(0.1*w.rng.NormFloat64()))
		}
		fmt.Fprintf(&allBeach, "%s,%d,%.0f\n", stockID(i), last, 2*nests)
	}
	yaml.WriteString("fisheries:\n")
	for i := range fisheries {
		links := stockID(i)
		if (i+i/stocks)%5 == 0 {
			links = fmt.Sprintf("{stock: %s, share: 0.7}, {stock: %s, share: 0.3}", stockID(i), stockID(i+1))
		}
		fmt.Fprintf(&yaml, "  - {id: %s, stocks: [%s], mortality: [{condition: alive, mortality: 0.2}, {mortality: 0.7}], source: synthetic}\n", fisheryID(i), links)
	}
	yaml.WriteString("limits:\n")
	for i := range fisheries {
		fmt.Fprintf(&yaml, "  - {fisheries: [%s], species: green, amount: %d, unit: captures, citation: synthetic}\n", fisheryID(i), 12_000*w.areas)
	}
	yaml.WriteString("tables:\n  - {file: index.csv, kind: nests, survey: index}\n  - {file: all.csv, kind: nests, survey: all-beach}\n")
	return study.FromFS(fstest.MapFS{study.File: {Data: []byte(yaml.String())}, "index.csv": {Data: []byte(index.String())}, "all.csv": {Data: []byte(allBeach.String())}}, ".")
}

// history yields the fisheries' batches in turn, from the oldest.
func (w workload) history() iter.Seq[[]*scutev1.Record] {
	const strataPerBatch = batchSize / (1 + takesPerStratum)
	return func(yield func([]*scutev1.Record) bool) {
		for first := 0; first < weeks*w.areas; first += strataPerBatch {
			for fishery := range fisheries {
				var batch []*scutev1.Record
				for stratum := first; stratum < first+strataPerBatch; stratum++ {
					batch = append(batch, w.stratum(fishery, stratum/w.areas, stratum%w.areas)...)
				}
				if !yield(batch) {
					return
				}
			}
		}
	}
}

func (w workload) weekStart(week int) civil.Date { return w.today + 1 - civil.Date(7*(weeks-week)) }

func (w workload) stratum(fishery, week, area int) []*scutev1.Record {
	start := w.weekStart(week)
	all := []*scutev1.Record{{Source: fisheryID(fishery), Id: fmt.Sprint("effort-", week, "-", area), Body: &scutev1.Record_Effort{Effort: &scutev1.Effort{
		Fishery: fisheryID(fishery), StartDate: start.String(), EndDate: (start + 6).String(), Area: fmt.Sprint("area-", area), Unit: "sets",
		Fleet: proto.Float64(float64(1600 + w.rng.IntN(800))), Observed: proto.Float64(100), ObservedTrips: 12,
	}}}}
	for i := range takesPerStratum {
		all = append(all, w.take(fmt.Sprint("take-", week, "-", area, "-", i), fishery, week, area))
	}
	return all
}

func (w workload) take(id string, fishery, week, area int) *scutev1.Record {
	vessel := w.rng.IntN(12)
	take := &scutev1.Take{
		Fishery: fisheryID(fishery), Date: (w.weekStart(week) + civil.Date(w.rng.IntN(7))).String(), Species: scutev1.Species_SPECIES_GREEN,
		Condition: scutev1.Condition(1 + w.rng.IntN(3)), Area: fmt.Sprint("area-", area), Vessel: fmt.Sprint("vessel-", vessel), Trip: fmt.Sprint(week, "-", area),
		Latitude: proto.Float64(27 + w.rng.Float64()), Longitude: proto.Float64(-79 + w.rng.Float64()),
	}
	if w.rng.Float64() < 0.8 {
		take.CclCm = proto.Float64(float64(35 + w.rng.IntN(70)))
	}
	return &scutev1.Record{Source: fisheryID(fishery), Id: id, Body: &scutev1.Record_Take{Take: take}}
}

// event is a new take this week in any fishery, and a stock that it counts against.
func (w workload) event(id string) (r *scutev1.Record, stock string) {
	fishery := w.rng.IntN(fisheries)
	return w.take(id, fishery, weeks-1, w.rng.IntN(w.areas)), stockID(fishery)
}
