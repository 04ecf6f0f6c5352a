package nesttrend

import (
	"math"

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
	var everywhere nesting.Series
	for _, s := range seasons {
		everywhere = append(everywhere, nesting.Count{Year: s.Year, Value: s.Count})
	}
	warnings := crashIn(everywhere, "on all beaches")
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
	var warnings figure.Notes
	var highest float64
	for start := len(counts) - 1; start >= max(1, len(counts)-longestCrash); start-- {
		highest = max(highest, counts[start].Value)
		before := counts[max(0, start-usualSeasons):start]
		usual, lowest := usualRange(before)
		if usual < fewestNests || highest >= lowest {
			continue
		}
		latest := counts[len(counts)-1]
		warnings.Addf("declining", "Nesting has crashed: the count %s is %s in %d, against a usual %s in %s.",
			where, figure.Number(math.Round(latest.Value)), latest.Year,
			figure.Number(math.Round(usual)), figure.Span(before[0].Year, before[len(before)-1].Year))
		break
	}
	return warnings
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
