package accounting

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"google.golang.org/protobuf/encoding/prototext"

	"github.com/scute-project/scute/internal/domain/civil"
	"github.com/scute-project/scute/internal/domain/records"
	"github.com/scute-project/scute/internal/files/recordtest"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

func tallyUp(t *testing.T, texts ...string) *tallies {
	t.Helper()
	d := recordtest.Dossier(recordtest.Records(t, texts...))
	return newTallies(d.Stock, d.Fisheries[0].Fishery, d.Fisheries[0].Read(), endOf2024)
}

func TestRecordsThatAreAlikeShareATally(t *testing.T) {
	all := tallyUp(t, sized, nets, yearOfEffort(2024, 100, 10, "area: north"), yearOfEffort(2024, 100, 10, "area: south"),
		take("2024-05-01", "area: north, ccl_cm: 60"), take("2024-05-01", "area: NORTH, ccl_cm: 75"),
		take("2024-05-01", "area: north, ccl_cm: 75.1"), take("2024-05-01", "area: south, ccl_cm: 60"), take("2024-05-01", "ccl_cm: 60"))
	var got []string
	for _, one := range all.turtles {
		got = append(got, fmt.Sprintf("stratum %d, stage %d: %v", one.stratum, all.classes[one.class].size.stage, one.turtles()))
	}
	assert.Equal(t, []string{"stratum -1, stage 2: 1", "stratum 0, stage 2: 2", "stratum 0, stage 3: 1", "stratum 1, stage 2: 1"}, got)
}

func TestDispersionComesFromTrips(t *testing.T) {
	takes := []string{
		sized, netsWith("lethal_share: 1"),
		take("2024-05-01", "trip: a"), take("2024-05-02", "trip: a, count: 2"), take("2024-05-01", "trip: b"),
		takeOf("green", "2024-05-01", "trip: b, count: 9"),
	}
	// Trips of 3 and 1 turtles: Σy²/Σy with many empty trips, and their sample variance over their mean with 2 more.
	assert.InDelta(t, 10.0/4, tallyUp(t, append(takes, yearOfEffort(2024, 100, 10, ""))...).dispersion().estimated, 1e-12)
	d := tallyUp(t, append(takes, yearOfEffort(2024, 100, 10, "observed_trips: 4"))...).dispersion()
	assert.InDelta(t, 2, d.estimated, 1e-12)
	assert.InDelta(t, 2+5.0/9, d.high, 1e-12)
	assert.Equal(t, dispersion{estimated: 1, high: 2, alike: 1}, tallyUp(t, sized, netsWith("lethal_share: 1")).dispersion())
	assert.Equal(t, dispersion{estimated: 1, high: 1, alike: 1}, tallyUp(t, sized, nets).dispersion(), "a stated one is kept")
}

func TestWhetherTheTurtlesOfATripAreAlike(t *testing.T) {
	alike := func(second func(first int) int) float64 {
		texts := []string{sized, nets, yearOfEffort(2024, 100, 10, "")}
		for trip := range 40 {
			first := []int{50, 100}[trip%2]
			for _, length := range []int{first, second(first)} {
				texts = append(texts, take("2024-05-01", fmt.Sprintf("trip: t%d, ccl_cm: %d", trip, length)))
			}
		}
		return tallyUp(t, texts...).dispersion().alike
	}
	assert.Equal(t, 1.0, alike(func(first int) int { return first }))
	assert.Zero(t, alike(func(first int) int { return 150 - first }))
}

func TestSetsOfDays(t *testing.T) {
	period := func(first, last civil.Date) civil.Period { return civil.Period{First: first, Last: last} }
	days := union(period(10, 12), period(1, 3), period(4, 6), period(2, 5), period(9, 8))
	assert.Equal(t, civil.Days{period(1, 6), period(10, 12)}, days)
	assert.Equal(t, civil.Days{period(1, 1), period(3, 4), period(12, 12)}, without(days, civil.Days{period(2, 2), period(5, 11)}))
	february := records.Period("2023-02-01", "2023-02-28")
	assert.Equal(t, "2024-02-01 to 2024-02-29", shifted(february, 1).String())
}

func randomTake(random *rand.Rand, firstYear int) string {
	pick := func(options ...string) string { return options[random.IntN(len(options))] }
	first := civil.Year(firstYear).First
	day := first + civil.Date(random.IntN(int(civil.ParseOr("2025-06-01", 0)-first)))
	return takeOf(pick("loggerhead", "loggerhead", "loggerhead", "green", "unidentified"), day.String(), fmt.Sprintf("%s %s %s %s area: %s",
		pick("", "condition: dead,", "condition: alive,"), pick("", "ccl_cm: 50,", "ccl_cm: 80,", "ccl_cm: 100,"),
		pick("", "", "sex: female,"), pick("", "trip: a,", "trip: b,", "count: 2,"), pick("north", "north", "south", "west")))
}

func resultText(r Result) string {
	return prototext.Format(&scutev1.Result{
		LimitUses:      r.LimitUses,
		BetterEvidence: r.BetterEvidence,
		Population: &scutev1.Population{
			Accounts: r.Accounts, PastAccounts: r.PastAccounts, History: r.History, AuthorizedTotal: r.AuthorizedTotal, Turtles: r.Turtles, Notes: r.Notes,
		},
	})
}

// changingFile is one fishery's records, whose takes come and go.
type changingFile struct {
	all            []*scutev1.Record
	version, reads int
	added, removed []*scutev1.Record
}

func (c *changingFile) dossier() records.Dossier {
	d := recordtest.Dossier(c.all)
	file, read := d.Fisheries[0], d.Fisheries[0].Read
	file.Version = c.version
	file.Read = func() records.Reports {
		c.reads++
		return read()
	}
	file.TakesSince = func(int) (change records.TakeChange, ok bool) {
		pack := func(takes []*scutev1.Record) (turtles []records.Turtle) {
			for _, r := range takes {
				turtles = append(turtles, records.TurtleOf(r.GetTake(), uint32(len(change.Labels))))
				change.Labels = append(change.Labels, records.LabelsOf(r.GetTake()))
			}
			return turtles
		}
		change.Added = pack(c.added)
		change.Removed = pack(c.removed)
		return change, true
	}
	return d
}

func TestChangingTalliesGivesWhatReadingAgainDoes(t *testing.T) {
	for seed, expansion := range []string{"", "pool_years: 3", "reporting_interval_days: 365"} {
		random, day := rand.New(rand.NewPCG(uint64(seed), 0)), liveOn("2025-06-01")
		texts := []string{
			sized, netsWith("mortality: [{condition: alive, mortality: 0.2}], expansion: {" + expansion + "}"), published(2021, 300, "unit: deaths, cv: 0.3"),
			limit("amount: 500, unit: captures"), limit("amount: 9, unit: deaths, counted: observed"), limit("amount: 2, unit: captures, window: per-trip"),
			effort("2024-10-01", "2025-03-31", 500, 40, "area: north"), effort("2024-10-01", "2025-01-31", 300, 10, "area: south"),
		}
		for year := 2017; year < 2024; year++ {
			first, last := fmt.Sprint(year, "-10-01"), fmt.Sprint(year+1, "-09-30")
			texts = append(texts, effort(first, last, 1000, 70, "area: north"), effort(first, last, 600, 20, "area: south"))
		}
		definitions := len(texts)
		for range 60 {
			texts = append(texts, randomTake(random, 2017))
		}
		file := &changingFile{all: recordtest.Records(t, texts...), version: 1}
		var cache Cache
		cache.Assess(file.dossier(), day, nil)
		for change := range 60 {
			// The first changes are recent. Later ones may be of any year.
			firstYear := 2024
			file.added, file.removed = nil, nil
			if change >= 20 {
				firstYear = 2016
				i := definitions + random.IntN(len(file.all)-definitions)
				file.removed = []*scutev1.Record{file.all[i]}
				file.all = slices.Delete(file.all, i, i+1)
			}
			file.added = recordtest.Records(t, randomTake(random, firstYear))
			file.all = append(file.all, file.added...)
			file.version++
			got := resultText(cache.Assess(file.dossier(), day, nil))
			if change < 20 {
				require.LessOrEqual(t, file.reads, 2, "a recent take has the file read again only if it is the first to need an older coverage")
			}
			require.Equal(t, resultText(new(Cache).Assess(recordtest.Dossier(file.all), day, nil)), got, "seed %d, change %d", seed, change)
		}
	}
}
