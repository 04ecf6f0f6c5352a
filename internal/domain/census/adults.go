package census

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"google.golang.org/protobuf/proto"

	"github.com/scute-project/scute/internal/domain/check"
	"github.com/scute-project/scute/internal/domain/figure"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/nesting"
	"github.com/scute-project/scute/pkg/units"
)

const allBeachSurvey, indexSurvey = "all-beach", "index"

// Adults works out abundance from all-beach and index counts:
//
//	adult females = mean nests a season / nests per female × remigration interval
//
// If it cannot, it returns nil and notes why.
func Adults(settings *scutev1.Nesting, all, index []*scutev1.BeachSeries, notes *figure.Notes) *scutev1.Abundance {
	if settings == nil {
		settings = &scutev1.Nesting{}
	}
	counts, unit, ok := gather(settings, all, index, notes)
	if !ok || !hasRates(settings, unit, notes) {
		return nil
	}
	years := yearsAveraged(settings)
	series := counts.seasons()
	averaged := series.averaged(years)
	lost := counts.lossAfter(series.latest().year)
	noteSeasons(counts, series, averaged, years, notes)

	w := &working{why: &scutev1.Explanation{Source: cmp.Or(settings.GetSource(), "Merrick & Haas 2008")}}
	count := averaged.mean() * lost.remaining
	formula := w.explainSeasons(averaged, counts.main.name, figure.Word(unit))
	if lost.remaining < 1 {
		formula += " × share left"
		w.input(fmt.Sprintf("share left in %d of the %s count of %d", lost.year, lost.survey, lost.base), lost.remaining, "")
		w.assume("Few beaches were counted in %d. Their loss is taken off, and the others are taken as unchanged.", lost.year)
	}
	if counts.main.name == indexSurvey {
		count /= settings.GetIndexShare()
		formula += " / index share"
		w.input("index share", settings.GetIndexShare(), "")
		w.addError("the index share", settings.ScalingCv)
	}
	w.addScalingError(settings, counts, averaged)
	w.addCountingError(averaged)
	w.addSeasonError(settings, counts, series, len(averaged))

	females := units.NestingFemales(count)
	if unit == scutev1.Unit_UNIT_NESTS {
		females = nesting.Females(units.Nests(count), settings.GetNestsPerFemale())
		formula += " / nests per female"
		w.input("nests per female", settings.GetNestsPerFemale(), "")
		w.addError("nests per female", settings.NestsPerFemaleCv)
	}
	adults := nesting.Adults(females, units.Years(settings.GetRemigrationYears()))
	w.why.Formula = "adult females = " + formula + " × remigration interval"
	w.input("remigration interval", settings.GetRemigrationYears(), "years")
	w.addError("the remigration interval", settings.RemigrationCv)

	if !(adults <= check.Largest) || w.cv != nil && !(*w.cv <= check.Largest) {
		notes.Gapf("no_abundance", "Abundance is unknown: the counts give a number beyond any population. Look for a wrong count.")
		return nil
	}
	if adults == 0 {
		notes.Gapf("zero_abundance", "The count for %s is 0, which gives no adult females, though some may not have nested then.",
			figure.Span(averaged[0].year, averaged.latest().year))
	} else if series.latest().count() == 0 {
		notes.Gapf("zero_abundance", "The count for %d is 0, so abundance rests on earlier seasons, whose females may be gone.",
			series.latest().year)
	}
	abundance := w.abundance(adults, averaged)
	if counts.main.name == allBeachSurvey {
		abundance.CensusYear = int32(counts.lastCensus().Year)
	}
	return abundance
}

// Season is one year's count on all beaches.
type Season struct {
	Year  int
	Count float64
	// Adults is the abundance that this season alone would give.
	Adults units.AdultFemales
	// Old is true of a season more than 10 years before the last census.
	Old bool
}

// Seasons gives every season, oldest first, unsmoothed. It is empty if abundance cannot be worked out.
func Seasons(settings *scutev1.Nesting, all, index []*scutev1.BeachSeries) []Season {
	var unused figure.Notes
	settings = cmp.Or(settings, &scutev1.Nesting{})
	counts, unit, ok := gather(settings, all, index, &unused)
	if !ok || !hasRates(settings, unit, &unused) {
		return nil
	}
	var unsmoothed []Season
	add := func(year int, count float64) {
		if counts.main.name == indexSurvey {
			count /= settings.GetIndexShare()
		}
		females := units.NestingFemales(count)
		if unit == scutev1.Unit_UNIT_NESTS {
			females = nesting.Females(units.Nests(count), settings.GetNestsPerFemale())
		}
		adults := nesting.Adults(females, units.Years(settings.GetRemigrationYears()))
		old := year < counts.lastCensus().Year-variationYears
		unsmoothed = append(unsmoothed, Season{Year: year, Count: count, Adults: adults, Old: old})
	}
	series := counts.seasons()
	for _, s := range series {
		add(s.year, s.count())
	}
	lost := counts.lossAfter(series.latest().year)
	if lost.remaining < 1 {
		add(lost.year, series.latest().count()*lost.remaining)
	}
	return unsmoothed
}

// gather finds the counts that abundance rests on, and their unit. If there are none it notes why.
func gather(settings *scutev1.Nesting, all, index []*scutev1.BeachSeries, notes *figure.Notes) (evidence, scutev1.Unit, bool) {
	everywhere, unit, err := Beaches(all)
	if err != nil {
		notes.Gapf("mixed_units", "Abundance is unknown from the all-beach counts: %v.", err)
		return evidence{}, 0, false
	}
	indexBeaches, indexUnit, err := Beaches(index)
	if err != nil {
		notes.Gapf("mixed_units", "The index counts are not used: %v.", err)
	}
	e := evidence{index: newSurvey(indexSurvey, indexBeaches)}
	var leftOut []string
	e.censuses, e.main, leftOut = newSurvey(allBeachSurvey, everywhere).censuses()
	if len(e.censuses) == 0 {
		// This names the beaches that each year lacks.
		Sum(allBeachSurvey, everywhere, notes)
	}
	if len(e.censuses) == 0 && settings.IndexShare != nil {
		e.censuses, e.main, leftOut = e.index.censuses()
		e.index = survey{}
		unit = indexUnit
	}
	if len(e.censuses) == 0 {
		notes.Gapf("no_abundance", "Abundance is unknown: there is no complete all-beach count. Index counts give only the trend.")
		return evidence{}, 0, false
	}
	if e.main.name == indexSurvey {
		notes.Addf("index_share", "Abundance rests on no all-beach count, but on the index beaches' stated share of %s.",
			figure.Percent(settings.GetIndexShare()))
	}
	if leftOut != nil {
		notes.Addf("beaches_left_out", "Abundance leaves out %s, never counted in a year with all the other beaches.", Names(leftOut))
	}
	return e, unit, true
}

// hasRates reports whether the settings can turn a count into adult females, and notes what they lack.
func hasRates(settings *scutev1.Nesting, unit scutev1.Unit, notes *figure.Notes) bool {
	var needed []string
	if unit == scutev1.Unit_UNIT_NESTS && settings.NestsPerFemale == nil {
		needed = append(needed, "nesting.nests_per_female")
	}
	if settings.RemigrationYears == nil {
		needed = append(needed, "nesting.remigration_years")
	}
	if needed != nil {
		notes.Gapf("no_abundance", "Abundance is unknown: the stock needs %s.", figure.List(needed))
	}
	return needed == nil
}

func usesLastSeason(settings *scutev1.Nesting) bool {
	return settings.GetAbundance() == scutev1.AbundanceMethod_ABUNDANCE_METHOD_LAST_SEASON
}

// yearsAveraged is a remigration interval, in which each female nests about once, unless one season is asked for.
func yearsAveraged(settings *scutev1.Nesting) int {
	if usesLastSeason(settings) {
		return 1
	}
	return max(1, int(math.Ceil(settings.GetRemigrationYears())))
}

// noteSeasons tells of the recent counts that abundance could not use in full.
func noteSeasons(counts evidence, series, averaged seasons, years int, notes *figure.Notes) {
	latest := averaged.latest().year
	_, partial := nesting.Sum(counts.main.beaches)
	partial = slices.DeleteFunc(partial, func(p nesting.PartialYear) bool { return p.Year <= latest-years })
	if len(partial) > 0 {
		method := "Abundance compares only the beaches counted in both of two years."
		if slices.ContainsFunc(averaged, func(s season) bool { return s.heldToIndex != nil }) {
			method = "Abundance gives the beaches missed no more than the index's change."
		}
		notes.Addf("partial_years", "The %s counts are incomplete in %s. %s", counts.main.name, listPartial(partial), method)
	}
	switch last := slices.Max(counts.years()); {
	case last > series.latest().year:
		notes.Addf("not_scaled", "Abundance is that of %d: the counts of %d share too few nests with an earlier year to stand for the stock.",
			latest, last)
	case last > latest && series.latest().smallIndex:
		notes.Addf("not_scaled", "Abundance is that of %d: the index of %d may only lower it, since it has too few of the nests.",
			latest, last)
	case last > latest:
		notes.Addf("not_scaled", "Abundance is that of %d: the index of %d may only lower it, "+
			"for want of a full count of both kinds in one year.", latest, last)
	}
	if years > 1 && len(averaged) == 1 {
		notes.Addf("one_season", "Abundance rests on the season of %d alone: no other of the %d years to then has a usable count.",
			latest, years)
	}
}

func (w *working) abundance(n units.AdultFemales, averaged seasons) *scutev1.Abundance {
	a := &scutev1.Abundance{
		AdultFemales: figure.Adults(n),
		Year:         int32(averaged.latest().year),
		Explanation:  w.why,
	}
	for _, s := range averaged {
		a.Seasons = append(a.Seasons, int32(s.year))
	}
	if w.cv == nil {
		return a
	}
	a.AdultFemales = Uncertain(n, *w.cv)
	a.Cv = proto.Float64(float64(*w.cv))
	w.assume("The errors are lognormal and independent, and the estimate is the median.")
	if w.unknown != nil {
		w.assume("The interval is too narrow: no CV is known for %s.", figure.List(w.unknown))
	}
	return a
}

// Uncertain is a number of adult females with its interval.
func Uncertain(n units.AdultFemales, cv nesting.CV) *scutev1.Quantity {
	q := figure.Adults(n)
	lower, upper := cv.Interval(n)
	q.Interval95 = &scutev1.Interval{Lower: float64(lower), Upper: float64(upper)}
	return q
}
