package simulation

import (
	"fmt"
	"math/rand/v2"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/scute-project/scute/internal/domain/civil"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// The stock's four sizes, by length and by reproductive value.
var (
	lengths = []float64{50, 65, 85, 100}
	values  = []float64{0.0066, 0.0712, 0.3805, 1}
)

// sizeMix is the true shares of the sizes.
type sizeMix struct {
	name   string
	shares []float64
}

var (
	statedPattern = sizeMix{"stated pattern", []float64{0, 0.51, 0.30, 0.19}}
	mostlySmall   = sizeMix{"mostly small", []float64{0.8, 0.1, 0.05, 0.05}}
	allAdults     = sizeMix{"all adults", []float64{0, 0, 0, 1}}
)

// reporting is how a fishery's reports stand on the day assessed.
type reporting int

const (
	// onTime has the whole of 2024, on its last day.
	onTime reporting = iota
	// late lacks everything of the last quarter, on 29 December, the last day before it is overdue.
	late
	// effortLate is the same, but has the turtles seen.
	effortLate
	// yearly has 2023 alone, on 29 December 2024, and says that it reports once a year.
	yearly
	// areaMissing lacks the second half of the year in one of two areas.
	areaMissing
)

// fishery is a way for a fleet to take turtles, at a rate that holds steady, and to be observed.
type fishery struct {
	coverage float64
	// seen is the loggerheads that observers expect to see in a year, and measured the share of them with a length.
	seen, measured float64
	sizes          sizeMix
	// released is the share found alive, of which releasedMortality die.
	released float64
	// unidentified is the share of turtles that observers cannot name. If it is above 0, there are as many greens
	// as loggerheads.
	unidentified float64
	// A trip that meets a turtle takes one more with the chance another, again and again.
	another float64
	// inThrees makes every such trip take three instead.
	inThrees bool
	// oneSizeInATrip makes all of a trip's turtles alike in size.
	oneSizeInATrip bool
	// unevenCoverage gives the southern area a quarter of the northern one's coverage.
	unevenCoverage bool
	// largerInSouth gives the southern area the larger of two sizes drawn, and the northern one the smaller.
	// The fleet's mix stays the same.
	largerInSouth bool
	reporting
}

const (
	releasedMortality = 0.3
	setsInAQuarter    = 10_000
)

func (f fishery) asOf() civil.Date {
	if f.reporting == onTime || f.reporting == areaMissing {
		return civil.Of(2024, time.December, 31)
	}
	return civil.Of(2024, time.December, 29)
}

func (f fishery) definition() string {
	firstYear, interval := 2024, 0
	if f.reporting == yearly {
		firstYear, interval = 2023, 365
	}
	return fmt.Sprintf("fishery: {id: f, stocks: [s], first_year: %d, mortality: [{condition: alive, mortality: %v}], expansion: {reporting_interval_days: %d}}",
		firstYear, releasedMortality, interval)
}

// expectedTake is a year's, in adult female equivalents.
func (f fishery) expectedTake() float64 {
	mortality := 1 - f.released*(1-releasedMortality)
	return f.seen / f.coverage * mortality * floats.Dot(f.sizes.shares, values) * femaleShare
}

// withMeasured is the fishery whose latest year on record is expected to have so many measured loggerheads.
func (f fishery) withMeasured(turtles float64, sizes sizeMix) fishery {
	onRecord := 1 - f.unidentified
	if f.reporting == late || f.reporting == areaMissing {
		onRecord *= 0.75
	}
	f.seen, f.measured, f.sizes = turtles/onRecord, 1, sizes
	return f
}

// season is what a fishery reported, and what it really took in 2024 up to the day assessed.
type season struct {
	fishery
	random  *rand.Rand
	records []*scutev1.Record
	truth   float64
	trips   int
}

func (f fishery) simulate(random *rand.Rand) *season {
	s := &season{fishery: f, random: random}
	firstYear := 2024
	if f.reporting == yearly {
		firstYear = 2023
	}
	for year := firstYear; year <= 2024; year++ {
		for month := time.January; month <= time.October; month += 3 {
			quarter := civil.Period{First: civil.Of(year, month, 1), Last: min(f.asOf(), civil.Of(year, month+3, 1)-1)}
			s.fish(quarter, "north")
			s.fish(quarter, "south")
		}
	}
	return s
}

// reported tells whether a stratum's effort, and its turtles, are in by the day assessed.
func (f fishery) reported(quarter civil.Period, area string) (effort, turtles bool) {
	lastQuarter := quarter.First >= civil.Of(2024, time.October, 1)
	switch f.reporting {
	case late:
		effort = !lastQuarter
	case effortLate:
		return !lastQuarter, true
	case yearly:
		effort = quarter.First.Year() == 2023
	case areaMissing:
		effort = area == "north" || quarter.First < civil.Of(2024, time.July, 1)
	default:
		effort = true
	}
	return effort, effort
}

func (s *season) fish(quarter civil.Period, area string) {
	coverage := s.coverage
	if s.unevenCoverage {
		coverage *= map[string]float64{"north": 1.6, "south": 0.4}[area]
	}
	effortIsIn, turtlesAreIn := s.reported(quarter, area)
	if effortIsIn {
		s.records = append(s.records, &scutev1.Record{Body: &scutev1.Record_Effort{Effort: &scutev1.Effort{
			Fishery: "f", StartDate: quarter.First.String(), EndDate: quarter.Last.String(), Area: area,
			Fleet: new(float64(setsInAQuarter)), Observed: new(setsInAQuarter * coverage),
		}}})
	}
	// Each area has half of the fleet's take.
	tripsWithTake := s.seen / s.coverage / 2 * float64(quarter.Days()) / 366 * (1 - s.another)
	if s.inThrees {
		tripsWithTake /= 3
	}
	species := []scutev1.Species{scutev1.Species_SPECIES_LOGGERHEAD}
	if s.unidentified > 0 {
		species = append(species, scutev1.Species_SPECIES_GREEN)
	}
	for _, taken := range species {
		for range int(distuv.Poisson{Lambda: tripsWithTake, Src: s.random}.Rand()) {
			day := quarter.First + civil.Date(s.random.IntN(quarter.Days()))
			s.trip(taken, day, area, s.chance(coverage) && turtlesAreIn)
		}
	}
}

func (s *season) chance(p float64) bool { return s.random.Float64() < p }

func (s *season) trip(species scutev1.Species, day civil.Date, area string, onRecord bool) {
	s.trips++
	size := s.sizeIn(area)
	for taken := 0; taken == 0 || s.inThrees && taken < 3 || s.chance(s.another); taken++ {
		if !s.oneSizeInATrip {
			size = s.sizeIn(area)
		}
		released := s.chance(s.released)
		dies := !released || s.chance(releasedMortality)
		if dies && s.chance(femaleShare) && species == scutev1.Species_SPECIES_LOGGERHEAD && day >= civil.Year(2024).First {
			s.truth += values[size]
		}
		if !onRecord {
			continue
		}
		take := &scutev1.Take{Fishery: "f", Date: day.String(), Species: species, Condition: scutev1.Condition_CONDITION_DEAD, Area: area, Trip: fmt.Sprint(s.trips)}
		if released {
			take.Condition = scutev1.Condition_CONDITION_ALIVE
		}
		if s.chance(s.unidentified) {
			take.Species = scutev1.Species_SPECIES_UNIDENTIFIED
		} else if s.chance(s.measured) {
			take.CclCm = &lengths[size]
		}
		s.records = append(s.records, &scutev1.Record{Body: &scutev1.Record_Take{Take: take}})
	}
}

func (s *season) sizeIn(area string) int {
	switch {
	case !s.largerInSouth:
		return s.drawSize()
	case area == "south":
		return max(s.drawSize(), s.drawSize())
	default:
		return min(s.drawSize(), s.drawSize())
	}
}

func (s *season) drawSize() (size int) {
	for u := s.random.Float64(); size < len(values)-1 && u >= s.sizes.shares[size]; size++ {
		u -= s.sizes.shares[size]
	}
	return size
}
