package nesttrend

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/scute-project/scute/internal/domain/census"
	"github.com/scute-project/scute/internal/domain/figure"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/nesting"
)

const (
	// longestCrash is the most seasons that are held against those before them, and usualSeasons the most of those.
	longestCrash = 5
	usualSeasons = 10
	// crashChance is how often an ordinary season is as low as a crash.
	crashChance = 0.005
	// A crash leaves under half of the usual count.
	mostLeft = 0.5
	// With under fewSeasons to show the usual swings, a season with under a tenth of the usual count is a crash.
	fewSeasons = 5
	surelyLow  = 0.1
	// fewestNests is the least usual count at which a season of 0 is not mere chance: exp(−5) is under 1%.
	fewestNests = 5
)

// crashWarning tells of a sudden fall. A fitted trend misses one, since the fall itself widens the trend's interval.
func crashWarning(seasons []census.Season, index []*scutev1.BeachSeries) figure.Notes {
	var recent, ever nesting.Series
	for _, s := range seasons {
		count := nesting.Count{Year: s.Year, Value: s.Count}
		ever = append(ever, count)
		if !s.Old {
			recent = append(recent, count)
		}
	}
	// Old seasons can show a crash after a gap in the counts, but would hide one in a stock that had grown since.
	warnings := crashIn(recent, "on all beaches")
	if warnings == nil {
		warnings = crashIn(ever, "on all beaches")
	}
	beaches, _, _ := census.Beaches(index)
	totals, _ := nesting.Sum(beaches)
	if warnings != nil || len(totals) == 0 {
		return warnings
	}
	if len(seasons) > 0 && totals[len(totals)-1].Year < seasons[len(seasons)-1].Year {
		return nil
	}
	return crashIn(totals, "on the index beaches")
}

// crashIn looks for a run of seasons, up to the latest, that are all far below those before them.
func crashIn(counts nesting.Series, where string) figure.Notes {
	starts := crashStarts(counts)
	if len(starts) == 0 || slices.Max(starts) < len(counts)-longestCrash {
		return nil
	}
	// A later start would count some of the crash among the seasons before it.
	start := slices.Min(starts)
	before := seasonsBefore(counts, start)
	var warnings figure.Notes
	warnings.Addf("declining", "Nesting has crashed: the count %s is %s, against %s.",
		where, countsInWords(counts[start:]), countsInWords(before))
	return warnings
}

// crashStarts gives the position of each season from which all are far below those before it.
func crashStarts(counts nesting.Series) []int {
	var starts []int
	var highest float64
	for start := len(counts) - 1; start >= 1; start-- {
		highest = max(highest, counts[start].Value)
		usual, lowest := usualRange(seasonsBefore(counts, start))
		if usual >= fewestNests && highest < lowest {
			starts = append(starts, start)
		}
	}
	return starts
}

func seasonsBefore(counts nesting.Series, start int) nesting.Series {
	return counts[max(0, start-usualSeasons):start]
}

// countsInWords is such as "3,700 to 4,400 in 2010–2019". It gives the range, since a mean may be like none of the counts.
func countsInWords(counts nesting.Series) string {
	var values []float64
	for _, c := range counts {
		values = append(values, math.Round(c.Value))
	}
	least, most := slices.Min(values), slices.Max(values)
	text := figure.Number(least)
	if most > least {
		text += " to " + figure.Number(most)
	}
	return text + " in " + figure.Span(counts[0].Year, counts[len(counts)-1].Year)
}

// usualRange gives the geometric mean of n counts, and the lowest that another would ordinarily be:
//
//	lowest = usual × exp(−t·s·√(1 + 1/n))
//
// where s is the standard deviation of their logs, and at least that of a Poisson count. A count of 0 is taken as 0.5.
// The lowest is always above 0.
func usualRange(counts nesting.Series) (usual, lowest float64) {
	var logs []float64
	for _, c := range counts {
		logs = append(logs, math.Log(max(0.5, c.Value)))
	}
	n := float64(len(logs))
	usual = math.Exp(stat.Mean(logs, nil))
	var left float64
	if n > 1 {
		s := max(stat.StdDev(logs, nil), 1/math.Sqrt(usual))
		t := distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile(1 - crashChance)
		left = min(mostLeft, math.Exp(-t*s*math.Sqrt(1+1/n)))
	}
	if n < fewSeasons {
		left = max(left, surelyLow)
	}
	return usual, usual * left
}
