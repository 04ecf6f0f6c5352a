package yield

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/scute-project/scute/pkg/internal/field"
	"github.com/scute-project/scute/pkg/nesting"
	"github.com/scute-project/scute/pkg/units"
)

// NestCheck counts adults by their nests, apart from the catch.
type NestCheck struct {
	// Nests are of one year, on all beaches.
	Nests          units.Nests
	NestsPerFemale float64
	Remigration    units.Years
	FemaleShare    float64
}

// Adults returns the adults of both sexes.
func (n NestCheck) Adults() (float64, error) {
	err := cmp.Or(field.Between("nests", n.Nests, 1, largest), field.Between("nests_per_female", n.NestsPerFemale, 1, 20),
		field.Between("remigration_years", n.Remigration, 1, 20), field.Between("female_share", n.FemaleShare, 0.01, 1))
	if err != nil {
		return 0, err
	}
	return float64(nesting.Adults(nesting.Females(n.Nests, n.NestsPerFemale), n.Remigration)) / n.FemaleShare, nil
}

// Trend is a yearly figure and its least-squares line.
type Trend struct {
	Years  []int
	Values []float64
	// Slope is per year. Its t interval takes the years as independent. Both are 0 unless Fitted.
	Slope    float64
	Interval Interval
	// Fitted is false with fewer than 3 years.
	Fitted bool
}

// ratio is a figure summed up as a numerator and a denominator.
type ratio struct{ sum, count float64 }

func newTrend(byYear map[int]ratio) Trend {
	var t Trend
	var years []float64
	for _, year := range slices.Sorted(maps.Keys(byYear)) {
		if r := byYear[year]; r.count > 0 {
			t.Years, t.Values, years = append(t.Years, year), append(t.Values, r.sum/r.count), append(years, float64(year))
		}
	}
	n := float64(len(years))
	if t.Fitted = n >= 3; !t.Fitted {
		return t
	}
	intercept, slope := stat.LinearRegression(years, t.Values, nil, false)
	var squares float64
	for i, year := range years {
		residual := t.Values[i] - intercept - slope*year
		squares += residual * residual
	}
	half := distuv.StudentsT{Sigma: 1, Nu: n - 2}.Quantile(0.975) * math.Sqrt(squares/(n-2)/(stat.Variance(years, nil)*(n-1)))
	t.Slope, t.Interval = slope, Interval{slope - half, slope + half}
	return t
}

// MeanLength is the trend in the mean length of each year's catch, in centimetres.
func MeanLength(catches map[int][]Count) (Trend, error) {
	byYear := map[int]ratio{}
	for year, catch := range catches {
		var r ratio
		for _, c := range catch {
			if err := c.check(); err != nil {
				return Trend{}, field.In("catch", err)
			}
			r = ratio{r.sum + c.Turtles*float64(c.Length), r.count + c.Turtles}
		}
		byYear[year] = r
	}
	return newTrend(byYear), nil
}

// Landing is one zone's catch in one year.
type Landing struct {
	Zone    string
	Year    int
	Catch   units.Tonnes
	Vessels float64
}

// CatchPerVessel gives the trend in tonnes per vessel of all zones together,
// over the years that have them all, and that of each zone.
func CatchPerVessel(landings []Landing) (all Trend, zones map[string]Trend, err error) {
	byZone := map[string]map[int]ratio{}
	for i, l := range landings {
		err := cmp.Or(field.Between("year", l.Year, 1, 9999), field.Between("catch_tonnes", l.Catch, 0, 1e9), field.Between("vessels", l.Vessels, 0.01, 1e9))
		if _, twice := byZone[l.Zone][l.Year]; twice {
			err = field.Errorf("year", "%d is given twice for the zone %q", l.Year, l.Zone)
		}
		if err != nil {
			return Trend{}, nil, field.At("landings", i, err)
		}
		if byZone[l.Zone] == nil {
			byZone[l.Zone] = map[int]ratio{}
		}
		byZone[l.Zone][l.Year] = ratio{float64(l.Catch), l.Vessels}
	}
	total, reporting := map[int]ratio{}, map[int]int{}
	for _, l := range landings {
		total[l.Year] = ratio{total[l.Year].sum + float64(l.Catch), total[l.Year].count + l.Vessels}
		reporting[l.Year]++
	}
	maps.DeleteFunc(total, func(year int, _ ratio) bool { return reporting[year] < len(byZone) })
	zones = map[string]Trend{}
	for zone, byYear := range byZone {
		zones[zone] = newTrend(byYear)
	}
	return newTrend(total), zones, nil
}
