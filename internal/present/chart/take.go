package chart

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/scute-project/scute/internal/domain/civil"
	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/domain/outlook"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// Take stacks the largest fisheries' take in each year, under a ruling's limit.
// The authorized basis is known only for the years that are judged.
func Take(stock *scutev1.StockStatus, r *scutev1.Ruling) Chart {
	c := Chart{Title: figure.Capital(figure.Word(stock.GetBasis())) + " take by year", X: calendar, Y: Axis{Label: "Adult female equivalents a year"}}
	takes, names, sums := map[string]map[int32]float64{}, map[string]string{}, map[string]float64{}
	put := func(fishery string, year int32, q *scutev1.Quantity) {
		if takes[fishery] == nil {
			takes[fishery] = map[int32]float64{}
		}
		takes[fishery][year], sums[fishery] = q.GetValue(), sums[fishery]+q.GetValue()-takes[fishery][year]
	}
	for _, f := range stock.GetPopulation().GetHistory() {
		for _, y := range f.GetYears() {
			if stock.GetBasis() == scutev1.Basis_BASIS_RECORDED && !y.GetIdle() {
				put(f.GetFishery(), y.GetYear(), y.GetAdultFemaleEquivalents())
			}
		}
	}
	for _, a := range stock.GetPopulation().GetAccounts() {
		for _, f := range outlook.LargestFirst(a) {
			if q := f.GetChain().GetAdultFemaleEquivalents(); a.GetBasis() == stock.GetBasis() && q != nil {
				put(f.GetFishery(), a.GetYear(), q)
			}
			names[f.GetFishery()] = f.GetName()
		}
	}
	ids := slices.SortedFunc(maps.Keys(takes), func(a, b string) int { return cmp.Or(cmp.Compare(sums[b], sums[a]), cmp.Compare(a, b)) })
	for len(ids) > 0 {
		some, s := ids[:1], Series{Name: cmp.Or(names[ids[0]], ids[0]), Form: Bars}
		if len(c.Series) == len(stack)-1 && len(ids) > 1 {
			some, s.Name = ids, figure.Count(len(ids), "other", "others")
		}
		years := map[int32]float64{}
		for _, id := range some {
			for year, take := range takes[id] {
				years[year] += take
			}
		}
		for _, year := range slices.Sorted(maps.Keys(years)) {
			s.add(float64(year), years[year])
		}
		c.add(s)
		ids = ids[len(some):]
	}
	if r.GetLimit().GetUnit() == scutev1.Unit_UNIT_ADULT_FEMALE_EQUIVALENTS && r.GetScope() == "" {
		c.Marks = []Mark{{limitName(r), r.GetLimit().GetValue()}}
	}
	return c
}

// limitName is such as "RVLL now", or "RVLL in 2024" if the deciding year's limit is not that of a later year.
func limitName(r *scutev1.Ruling) string {
	year := r.GetDeciding().GetYear()
	for _, j := range r.GetJudgements() {
		if j.GetYear() > year && j.GetLimit().GetValue() != r.GetLimit().GetValue() {
			return fmt.Sprintf("%s in %d", figure.Ruling(r), year)
		}
	}
	return figure.Ruling(r) + " now"
}

// Use shows a limit's use through its period, and the forecast to its end.
func Use(l *scutev1.LimitStatus) Chart {
	day := func(date string) float64 { return float64(civil.ParseOr(date, 0)) }
	first, last := day(l.GetStartDate()), day(l.GetEndDate())
	c := Chart{
		Title: "Use in " + figure.LimitPeriod(l), X: Axis{Label: "Date", Kind: Date, Span: []float64{first, last}},
		Y: Axis{Label: figure.Capital(figure.Word(l.GetLimit().GetUnit())) + " so far"}, Marks: []Mark{{"Limit", l.GetLimit().GetAmount()}},
	}
	if len(l.GetPath()) == 0 {
		return c
	}
	used := Series{Name: "Used"}
	if used.add(first, 0); l.GetUsed().GetLowerBound() {
		used.Name = "Used, at least"
	}
	for _, p := range l.GetPath() {
		used.add(day(p.GetDate()), p.GetUsed())
	}
	c.add(used)
	ends := func(q *scutev1.Quantity) (float64, float64, float64) {
		i := cmp.Or(q.GetInterval95(), &scutev1.Interval{Lower: q.GetValue(), Upper: q.GetValue()})
		return q.GetValue(), i.GetLower(), i.GetUpper()
	}
	if today := used.X[len(used.X)-1]; l.GetForecast() != nil && today < last {
		forecast := Series{Name: "Forecast, with its 95% interval"}
		for i, q := range []*scutev1.Quantity{l.GetUsed(), l.GetForecast()} {
			value, lower, upper := ends(q)
			forecast.addRange([]float64{today, last}[i], value, lower, upper)
		}
		c.add(forecast)
	}
	return c
}

// Positions plots where turtles were taken, by their condition.
func Positions(takes []*scutev1.Take) Chart {
	c := Chart{Title: "Positions", X: Axis{Label: "Longitude, degrees east", Kind: Free}, Y: Axis{Label: "Latitude, degrees north", Kind: Free}}
	takes = slices.DeleteFunc(slices.Clone(takes), func(t *scutev1.Take) bool { return t.Latitude == nil })
	slices.SortStableFunc(takes, func(a, b *scutev1.Take) int { return cmp.Compare(a.GetCondition(), b.GetCondition()) })
	// A fishery astride the date line is drawn in one piece.
	astride := slices.ContainsFunc(takes, func(t *scutev1.Take) bool { return t.GetLongitude() > 90 }) && slices.ContainsFunc(takes, func(t *scutev1.Take) bool { return t.GetLongitude() < -90 })
	for _, t := range takes {
		x, i := t.GetLongitude(), c.series(figure.Capital(cmp.Or(figure.Word(t.GetCondition()), "fate unknown")), Points)
		if astride {
			x = math.Mod(x+360, 360)
		}
		c.Series[i].add(x, t.GetLatitude())
	}
	return c
}
