package accounting

import (
	"crypto/sha256"
	"encoding/hex"
	"slices"

	"github.com/scute-project/scute/internal/domain/civil"
	"github.com/scute-project/scute/internal/domain/records"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// limitUses gives each limit's running period, and those just ended, which a late report can still tip.
func (a *assessment) limitUses() (uses []*scutev1.LimitUse) {
	for _, series := range a.limits {
		today := never
		for _, f := range a.members(series[0]) {
			today = max(today, f.today())
		}
		for _, t := range series.termsShown(today) {
			uses = append(uses, a.limitUse(series, t))
		}
	}
	return uses
}

func (a *assessment) members(l *scutev1.Limit) (members []*fishery) {
	for _, id := range l.GetFisheries() {
		if f := a.byID[id]; f != nil {
			members = append(members, f)
		}
	}
	return members
}

func (a *assessment) limitUse(series limitSeries, t term) *scutev1.LimitUse {
	name := records.LimitSeries(t.limit)
	if t.temporary { // it starts on the same day as the period that it was part of
		name += " until " + t.limit.GetEffectiveTo()
	}
	key := sha256.Sum256([]byte(name))
	use := &scutev1.LimitUse{
		Key:       hex.EncodeToString(key[:8]),
		Limit:     t.limit,
		StartDate: t.days.First.String(),
		EndDate:   t.days.Last.String(),
		Current:   t.running(),
	}
	scale := 1.0
	if t.limit.GetWindow() == scutev1.Window_WINDOW_ROLLING_MEAN {
		scale /= float64(t.limit.GetYears())
	}
	for _, day := range t.pathDays() {
		use.Path = append(use.Path, &scutev1.UseToDate{Date: day.String()})
	}
	var used takeFigure
	var forecast takeSum
	var each notesByFishery
	members := a.members(t.limit)
	for _, f := range members {
		own := a.proposedShare(f, t)
		used.add(&own.used)
		forecast = forecast.plus(own.forecast)
		use.Trips = append(use.Trips, own.trips...)
		each.add(f.name(), own.used.allNotes())
		for i, soFar := range own.path {
			use.Path[i].Used += scale * soFar
		}
	}
	notes := each.notes
	if len(members) > 1 {
		notes = each.join(len(members))
	}
	for _, version := range series[1:] {
		if changed := daysInForce(version).First; changed > t.days.First && changed <= min(t.today, t.days.Last) {
			notes.Addf("limit_changed", "The limit changed on %s; the whole period counts against the latest amount.", changed)
		}
	}
	use.Notes = notes
	if t.perTrip() {
		used.takeSum = used.certainly(slices.Max(append([]float64{0}, use.Trips...)))
	}
	if used.unknown() {
		use.Path = nil
		return use
	}
	use.Used = tallyMessage(used.times(scale), used.lowerBound())
	if t.running() && !t.perTrip() {
		use.Forecast = tallyMessage(forecast.times(scale), used.lowerBound())
	}
	return use
}

func tallyMessage(sum takeSum, lowerBound bool) *scutev1.Tally {
	take := sum.estimate()
	message := &scutev1.Tally{Point: take.Best, Seen: take.Best, LowerBound: lowerBound}
	if take.Exact() {
		return message
	}
	message.Seen = take.Central.Least
	message.UnseenMean = take.Central.Mean - take.Central.Least
	message.UnseenVariance = take.Central.Variance
	message.Distribution = take.Message()
	if take.Whole {
		message.Grain = 1
	}
	return message
}

// limitShare is one fishery's use of a limit in one term.
type limitShare struct {
	used        takeFigure
	forecast    takeSum
	trips, path []float64
}

// limitShare is shared.
func (f *fishery) limitShare(t term) limitShare {
	if _, known := f.uses[t]; !known {
		f.uses[t] = f.newLimitShare(t)
	}
	return f.uses[t]
}

func (f *fishery) newLimitShare(t term) (own limitShare) {
	w, m := f.weights(t.days), f.measures.of(t.limit.GetUnit())
	use := func(days civil.Period) takeFigure { return f.fleetUse(days, w, m) }
	if countsObserved(t.limit) || t.perTrip() {
		use = func(days civil.Period) takeFigure { return f.observedUse(days, w, m) }
	}
	own.used = use(t.days)
	switch {
	case t.perTrip():
		f.read(func(r *reader) {
			own.used.provenance = r.observersReporting(t.days)
			own.trips = r.trips(t.days, w, m, &own.used.provenance)
		})
	case countsObserved(t.limit):
		f.read(func(r *reader) { own.used.provenance = r.observersReporting(t.days) })
		own.used.takeSum = own.used.plus(f.yetToBeReported(t.days, w, m))
	}
	for _, day := range t.pathDays() {
		own.path = append(own.path, use(t.days.Overlap(upTo(day))).best)
	}
	if t.running() && !t.perTrip() {
		own.forecast = f.forecast(t, w, own.used.takeSum)
	}
	return own
}

// fleetUse is the fleet's take on some days, in captures or deaths.
func (f *fishery) fleetUse(days civil.Period, w *weights, m *measure) takeFigure {
	captures, deaths := f.fleetTake(days, scutev1.Unit_UNIT_CAPTURES), f.fleetTake(days, scutev1.Unit_UNIT_DEATHS)
	return w.weighEither(captures, deaths, m, f.measures, leaveOutOverdue)
}
