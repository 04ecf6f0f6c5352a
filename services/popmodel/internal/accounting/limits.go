package accounting

import (
	"crypto/sha256"
	"encoding/hex"
	"slices"

	"github.com/scute-project/scute/internal/domain/civil"
	"github.com/scute-project/scute/internal/domain/records"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/bycatch"
)

// tripGap is the days without a take after which a trip's label is taken to have been reused.
const tripGap = 120

// LimitUses gives each limit's running period, and the one before it, which a late report can still tip.
func (all *Books) LimitUses() []*scutev1.LimitUse {
	var uses []*scutev1.LimitUse
	for _, s := range all.limits {
		today := never
		for _, b := range all.members(s[0]) {
			today = max(today, b.today)
		}
		now, ok := s.term(today)
		if ok {
			uses = append(uses, all.use(s, now, today))
		}
		if before, ok := s.term(now.newest.First - 1); ok && now.limit != nil {
			uses = append(uses, all.use(s, before, today))
		}
	}
	return uses
}

func (all *Books) use(s series, t term, today civil.Date) *scutev1.LimitUse {
	l := t.limit
	key := sha256.Sum256([]byte(records.LimitSeries(l)))
	use := &scutev1.LimitUse{Key: hex.EncodeToString(key[:8]), Limit: l, StartDate: t.days.First.String(), EndDate: t.days.Last.String(), Current: t.days.Has(today)}
	perTrip := l.GetWindow() == scutev1.Window_WINDOW_PER_TRIP
	var used, forecast part
	var each byFishery
	members := all.members(l)
	k := 1.0
	if l.GetWindow() == scutev1.Window_WINDOW_ROLLING_MEAN {
		k /= float64(l.GetYears())
	}
	days := pathDays(t, today)
	for _, day := range days {
		use.Path = append(use.Path, &scutev1.UseToDate{Date: day.String()})
	}
	for _, f := range members {
		own := f.use(t, today)
		used.add(own.part)
		forecast.Tally, use.Trips = forecast.Plus(own.future), append(use.Trips, own.trips...)
		each.add(f.name(), own.allNotes())
		for i, sofar := range own.path {
			use.Path[i].Used += k * sofar
		}
	}
	notes := each.notes
	if len(members) > 1 {
		notes = each.join(len(members))
	}
	for _, v := range s {
		if changed := from(v); v != s[0] && changed > t.days.First && changed <= min(today, t.days.Last) {
			notes.Addf("limit_changed", "The limit changed on %s; the whole period counts against the latest amount.", changed)
		}
	}
	use.Notes = notes
	if perTrip {
		used.Tally = bycatch.Certain(slices.Max(append([]float64{0}, use.Trips...)))
	}
	if used.unknown() {
		use.Path = nil
		return use
	}
	use.Used = tallyMessage(used.Times(k), used.lowerBound())
	if use.GetCurrent() && !perTrip {
		use.Forecast = tallyMessage(forecast.Times(k), used.lowerBound())
	}
	return use
}

// pathDays are the days up to which a running term's use is given: twelfths of the term, and today.
func pathDays(t term, today civil.Date) (days []civil.Date) {
	const steps = 12
	if !t.days.Has(today) || t.limit.GetWindow() == scutev1.Window_WINDOW_PER_TRIP {
		return nil
	}
	for i := 1; i < steps; i++ {
		if day := t.days.First + civil.Date(i*t.days.Days()/steps); day < today {
			days = append(days, day)
		}
	}
	return append(days, today)
}

// limitShare is one fishery's use of a limit in one term.
type limitShare struct {
	part
	future      bycatch.Tally
	trips, path []float64
}

func (b *book) use(t term, today civil.Date) (own limitShare) {
	m := measureOf(t.limit.GetUnit())
	observed := t.limit.GetCounted() == scutev1.Counted_COUNTED_OBSERVED
	switch {
	case t.limit.GetWindow() == scutev1.Window_WINDOW_PER_TRIP:
		own.part, own.trips = b.trips(t.days, m)
	case observed:
		var seen bycatch.Sample
		own.part, seen = b.sighted(t.days, m)
		own.future = b.forecastSeen(t, m, seen)
	default:
		own.part = b.recorded(t.days, m, 0)
		own.future = b.forecast(t, m, own.part)
	}
	for _, day := range pathDays(t, today) {
		sofar := own.part
		if window := (civil.Period{First: t.days.First, Last: day}); day < today && observed {
			sofar, _ = b.sighted(window, m)
		} else if day < today {
			sofar = b.recorded(window, m, 0)
		}
		own.path = append(own.path, sofar.Point)
	}
	return own
}

func tallyMessage(t bycatch.Tally, lowerBound bool) *scutev1.Tally {
	return &scutev1.Tally{Point: t.Point, Seen: t.Seen, UnseenMean: t.UnseenMean, UnseenVariance: t.UnseenVariance, Grain: t.Grain, LowerBound: lowerBound}
}

// sighted counts the identified turtles on record. That is the whole figure,
// as long as anything shows that the fishery is reporting.
func (b *book) sighted(window civil.Period, m measure) (part, bycatch.Sample) {
	running := window.Last >= b.today
	window.Last = min(window.Last, b.today)
	r := &reckoning{book: b, m: m}
	seen, why := r.seen(civil.Days{window}.Within(window), (*turtle).identified)
	r.Tally, r.remarks = bycatch.Certain(seen.Sum), why
	heard := b.onRecord(window) || slices.ContainsFunc(b.sightings, window.Has) || running && b.awaited().Days() > 0
	if !heard && b.active.Meets(window) {
		r.lacking = true
		r.notes.Gapf("unreported", "No report for %s.", window)
	}
	return r.part, seen
}

// trips counts the identified turtles of each trip that had one in the window,
// with those that the trip took just outside it.
func (b *book) trips(window civil.Period, m measure) (p part, counts []float64) {
	p, _ = b.sighted(window, m)
	type voyage struct {
		last   civil.Date
		count  float64
		inside bool
	}
	var voyages []*voyage
	latest := map[uint64]*voyage{}
	for _, t := range b.during(civil.Period{First: window.First - tripGap, Last: min(b.today, window.Last+tripGap)}) {
		key, inside := t.trip, t.period.Meets(window)
		if !t.identified() || key == 0 && !inside {
			continue
		}
		v := latest[key]
		if v == nil || t.period.First-v.last > tripGap || key == 0 {
			v = &voyage{}
			latest[key], voyages = v, append(voyages, v)
		}
		v.last, v.inside = t.period.Last, v.inside || inside
		each := b.weight(&t, m).value
		if v.count += float64(t.count) * each; key == 0 {
			v.count, p.lacking = each, true
			p.notes.Gapf("no_trip", "Some takes name no trip, so each counts as a trip of its own.")
		}
	}
	for _, v := range voyages {
		if v.inside {
			counts = append(counts, v.count)
		}
	}
	return p, counts
}
