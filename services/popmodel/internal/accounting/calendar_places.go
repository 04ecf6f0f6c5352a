package accounting

import (
	"slices"

	"github.com/scute-project/scute/internal/domain/civil"
	"github.com/scute-project/scute/pkg/units"
)

// placeHistory is the effort that one place has reported.
type placeHistory struct {
	place            place
	reported, fished civil.Days
	// seasonal is true if its effort names a season, and so is not expected to go on.
	seasonal bool
}

// silentPlaces finds the places that have not reported on some days when they should have.
func (t *tallies) silentPlaces(histories []*placeHistory, days civil.Days) (silent []silentPlace) {
	if len(histories) < 2 {
		return nil
	}
	for _, history := range histories {
		var covering []civil.Period
		for _, other := range histories {
			if other.place.meets(&history.place) {
				covering = append(covering, other.reported...)
			}
		}
		covered := union(covering...)
		expected := history.expected(covered, t.today)
		missing := slices.DeleteFunc(without(expected, covered), func(run civil.Period) bool {
			return run.Last < t.today && history.isEdgeOfSeason(run, expected)
		})
		missing = intersection(missing, days)
		if len(missing) > 0 {
			idle := without(history.reported, history.fished)
			silent = append(silent, silentPlace{place: history.place, reported: history.reported, idle: idle, missing: missing})
		}
	}
	return silent
}

// fallInEffort is days whose effort is only a share of that a year before.
type fallInEffort struct {
	days  civil.Period
	share float64
}

// fallOnRelabelling checks a place whose effort is now reported by narrower ones, or has replaced theirs.
// Scute cannot know that the new labels cover all of the old, so it asks that they have at least half of the effort.
func (t *tallies) fallOnRelabelling(wide *placeHistory, all []*placeHistory, days civil.Days) (falls []fallInEffort) {
	var ofNarrower []civil.Period
	for _, other := range all {
		if other.place.isPartOf(&wide.place) {
			ofNarrower = append(ofNarrower, other.reported...)
		}
	}
	if ofNarrower == nil {
		return nil
	}
	narrower := union(ofNarrower...)
	divided := replacing(wide.reported, narrower)
	merged := replacing(narrower, wide.reported)

	effortIn := func(p civil.Period) (fleet float64) {
		t.newReader(nil).eachStratum(p, &wide.place, func(s *stratum, share units.Effort) { fleet += float64(share * s.fleet) })
		return fleet
	}
	for _, period := range slices.Concat(intersection(days, divided), intersection(days, merged)) {
		// A record of effort is not divided by days, since the fishing may have been in any of them.
		whole := period
		t.newReader(nil).eachStratum(period, &wide.place, func(s *stratum, _ units.Effort) { whole = spanning(whole, s.period) })
		if now, before := effortIn(whole), effortIn(shifted(whole, -1)); now < before/2 {
			falls = append(falls, fallInEffort{days: period, share: now / before})
		}
	}
	return falls
}

// replacing is the days that are reported in a new way, and a year before were reported in an old one.
func replacing(oldWay, newWay civil.Days) civil.Days {
	return without(intersection(newWay, aYearAfter(oldWay)), oldWay)
}

// placeHistories groups the strata by area and gear. Seasons that follow each other are
// only dates, but those that share days, such as two halves given under one year, are places of their own.
func (t *tallies) placeHistories() (histories []*placeHistory) {
	type key struct{ area, season, gear int32 }
	lastDay, seasonsShareDays := map[key]civil.Date{}, map[key]bool{}
	for i := range t.strata {
		s := &t.strata[i]
		k := key{area: t.placeAt(s.place).area, gear: t.placeAt(s.place).gear}
		if last, known := lastDay[k]; known && last >= s.period.First {
			seasonsShareDays[k] = true
		}
		lastDay[k] = s.period.Last
	}
	byKey := map[key]*placeHistory{}
	for i := range t.strata {
		s := &t.strata[i]
		p := *t.placeAt(s.place)
		seasonal := p.season != 0
		if !seasonsShareDays[key{area: p.area, gear: p.gear}] {
			p.season, p.written.Season = 0, ""
		}
		k := key{p.area, p.season, p.gear}
		if byKey[k] == nil {
			byKey[k] = &placeHistory{place: p}
			histories = append(histories, byKey[k])
		}
		history := byKey[k]
		history.seasonal = seasonal
		history.reported = append(history.reported, s.period)
		if s.fleet > 0 {
			history.fished = append(history.fished, s.period)
		}
	}
	for _, history := range histories {
		history.reported, history.fished = union(history.reported...), union(history.fished...)
	}
	return histories
}

// expected is the days up to today on which a place should report: those that it fished
// a year before, or then owed. So it is expected until it reports no effort.
func (h *placeHistory) expected(covered civil.Days, today civil.Date) civil.Days {
	if len(h.fished) == 0 {
		return nil
	}
	all := dueAgain(h.fished, covered, today)
	firstDay, lastDay := h.reported[0].First, h.reported[len(h.reported)-1].Last
	// In its first year a place has no pattern to go by, so one that was fishing is expected to go on.
	firstYearEnds := shifted(civil.Period{First: firstDay, Last: firstDay}, 1).First - 1
	if stillFishing := h.fished[len(h.fished)-1].Last == lastDay; stillFishing && !h.seasonal {
		all = append(all, civil.Period{First: lastDay + 1, Last: firstYearEnds})
	}
	return union(all...).Within(upTo(today))
}

// isEdgeOfSeason reports whether some missing days are only the shift of a season that goes by weeks.
func (h *placeHistory) isEdgeOfSeason(run civil.Period, expected civil.Days) bool {
	dayBefore, dayAfter := civil.Period{First: run.First - 1, Last: run.First - 1}, civil.Period{First: run.Last + 1, Last: run.Last + 1}
	openedLater := !meets(expected, dayBefore) && meets(h.fished, dayAfter)
	closedSooner := meets(h.fished, dayBefore) && !meets(expected, dayAfter)
	return run.Days() <= daysPerWeek && (openedLater || closedSooner)
}

// fallsOnNewSeason finds the years whose effort names a new season, and has under half of the effort before it.
// A season that is dated as a whole year covers every day, though the other seasons may be missing.
func (t *tallies) fallsOnNewSeason(days civil.Days) (falls []fallInEffort) {
	perDay := func(s *stratum) float64 { return float64(s.fleet) / float64(s.period.Days()) }
	previous := map[place]*stratum{}
	for i := range t.strata {
		s := &t.strata[i]
		p := t.placeAt(s.place)
		before := previous[p.anySeason()]
		previous[p.anySeason()] = s
		if before == nil || p.season == 0 || s.period.Days() < daysPerYear || p.season == t.placeAt(before.place).season {
			continue
		}
		if t.onlyStratumOn(s) && perDay(s) < perDay(before)/2 && meets(days, s.period) {
			falls = append(falls, fallInEffort{days: s.period, share: perDay(s) / perDay(before)})
		}
	}
	return falls
}

// onlyStratumOn reports whether no other season of a stratum's area and gear shares its days.
func (t *tallies) onlyStratumOn(s *stratum) bool {
	strata := 0
	t.newReader(nil).eachStratum(s.period, new(t.placeAt(s.place).anySeason()), func(*stratum, units.Effort) { strata++ })
	return strata == 1
}
