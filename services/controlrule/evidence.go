package controlrule

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/scute-project/scute/internal/domain/figure"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// effort is a level of evidence: the least coverage, and the least turtles measured. 0 leaves either as it is.
type effort struct {
	coverage float64
	measured uint32
}

func effortOf(e *scutev1.BetterEvidence) effort {
	return effort{coverage: e.GetCoverage(), measured: e.GetMeasured()}
}

// evidenceNeeded says what would settle a level. It is nil unless doubt alone rules out "within limits".
func (r *draft) evidenceNeeded(years []*judgedYear, better []*scutev1.BetterEvidence) *scutev1.EvidenceNeeded {
	var inDoubt []*judgedYear
	for _, year := range years {
		if year.outcome.level() == within {
			continue
		}
		ifCertain := year.outcome.comparison
		if !year.outcome.incomplete {
			ifCertain.take = amountOf(&scutev1.Quantity{Value: year.take.best()})
		}
		if ifCertain.weigh().level() != within {
			return nil
		}
		inDoubt = append(inDoubt, year)
	}
	if inDoubt == nil {
		return nil
	}
	efforts := r.effortsFor(inDoubt, better)
	if efforts == nil {
		return &scutev1.EvidenceNeeded{Text: fmt.Sprintf("Less doubt in %s would settle it, if the estimate held.", r.sourcesOfDoubt(inDoubt))}
	}
	first := func(kind func(effort) bool) (effort, bool) {
		i := slices.IndexFunc(efforts, func(e effort) bool { return kind(e) && r.settles(e, inDoubt, better) })
		if i < 0 {
			return effort{}, false
		}
		return efforts[i], true
	}
	watched, byCoverage := first(func(e effort) bool { return e.measured == 0 })
	measured, byMeasuring := first(func(e effort) bool { return e.coverage == 0 })
	if byCoverage || byMeasuring {
		return describeEffort(effort{coverage: watched.coverage, measured: measured.measured}, false)
	}
	both, byBoth := first(func(e effort) bool { return e.coverage > 0 && e.measured > 0 })
	if byBoth {
		return describeEffort(both, true)
	}
	return &scutev1.EvidenceNeeded{
		Text: fmt.Sprintf("More observer coverage and more turtles measured would not settle it: doubt is left in %s.", r.doubtLeft(inDoubt)),
	}
}

// effortsFor lists the levels of evidence that popmodel tried in these years, least first.
// Its figures are the whole stock's equivalents, and say nothing of one region, or of a count of heads.
func (r *draft) effortsFor(years []*judgedYear, better []*scutev1.BetterEvidence) []effort {
	if r.region != nil || years[0].take.quantity.GetUnit() == scutev1.Unit_UNIT_FEMALE_DEATHS {
		return nil
	}
	var efforts []effort
	for _, year := range years {
		before := len(efforts)
		for _, e := range better {
			if slices.ContainsFunc(year.accounts, func(a *scutev1.TakeAccount) bool { return a.GetYear() == e.GetYear() }) {
				efforts = append(efforts, effortOf(e))
			}
		}
		if len(efforts) == before {
			return nil
		}
	}
	slices.SortFunc(efforts, func(a, b effort) int {
		return cmp.Or(cmp.Compare(a.coverage, b.coverage), cmp.Compare(a.measured, b.measured))
	})
	return slices.Compact(efforts)
}

// settles reports whether an effort would bring every one of the years within limits.
func (r *draft) settles(e effort, years []*judgedYear, better []*scutev1.BetterEvidence) bool {
	for _, year := range years {
		var parts []amount
		for _, account := range year.accounts {
			parts = append(parts, r.takeWith(e, account, better))
		}
		c := year.outcome.comparison
		c.take = r.mean(parts)
		if c.weigh().level() != within {
			return false
		}
	}
	return true
}

// takeWith is a year's take as well as it is known with no more than an effort.
func (r *draft) takeWith(e effort, account *scutev1.TakeAccount, better []*scutev1.BetterEvidence) amount {
	take := amountOf(r.measure(account.GetTotal()))
	females := amountOf(account.GetTotal().GetAdultFemaleEquivalents())
	if females.upper() == 0 {
		return take
	}
	// Equivalents of both sexes are a multiple of the females'.
	toUnit := take.upper() / females.upper()
	if females.best() > 0 {
		toUnit = take.best() / females.best()
	}
	for _, rung := range better {
		if rung.GetYear() != account.GetYear() || rung.GetCoverage() > e.coverage || rung.GetMeasured() > e.measured {
			continue
		}
		improved := amountOf(rung.GetAdultFemaleEquivalents()).times(toUnit)
		if improved.known() && improved.upper() < take.upper() {
			take = improved
		}
	}
	return take
}

func describeEffort(e effort, both bool) *scutev1.EvidenceNeeded {
	needed := &scutev1.EvidenceNeeded{Both: both}
	watching := fmt.Sprintf("Observer coverage of %.4g%%", 100*e.coverage)
	measuring := figure.Count(int(e.measured), "turtle", "turtles") + " measured"
	if e.coverage > 0 {
		needed.Coverage = &e.coverage
	}
	if e.measured > 0 {
		needed.Measured = &e.measured
	}
	switch {
	case both:
		needed.Text = fmt.Sprintf("%s, with %s, would settle it, if they bore out the estimate.", watching, measuring)
	case e.measured == 0:
		needed.Text = watching + " would settle it, if it bore out the estimate."
	case e.coverage == 0:
		needed.Text = measuring + " would settle it, if they bore out the estimate."
	default:
		needed.Text = fmt.Sprintf("%s, or %s, would settle it, if they bore out the estimate.", watching, measuring)
	}
	return needed
}

// sourcesOfDoubt names all that the doubt may come from.
func (r *draft) sourcesOfDoubt(years []*judgedYear) string {
	var sources []string
	if slices.ContainsFunc(years, r.isSampled) {
		sources = append(sources, "the observers' samples")
	}
	return figure.List(slices.Concat(sources, r.beyondObservers(years), []string{"the turtles' sizes, fates, sexes and stocks"}))
}

// isSampled reports whether some of a year's take is raised from only part of the effort.
func (r *draft) isSampled(year *judgedYear) bool {
	return slices.ContainsFunc(r.rowsIn(year.reading), func(f *scutev1.FisheryTake) bool {
		return slices.Contains(f.GetOrigins(), scutev1.Origin_ORIGIN_EXPANSION) && f.GetCoverage() < 1
	})
}

// doubtLeft names the doubt that more coverage and measuring cannot remove.
func (r *draft) doubtLeft(years []*judgedYear) string {
	return figure.List(append(r.beyondObservers(years), "the rates of death, sex, species and stock"))
}

func (r *draft) beyondObservers(years []*judgedYear) []string {
	var sources []string
	if r.restsOn(scutev1.Origin_ORIGIN_ESTIMATE, years) {
		sources = append(sources, "the published estimates (their CVs)")
	}
	if slices.ContainsFunc(years, func(year *judgedYear) bool { return year.accountNotes.Has("prorated") }) {
		sources = append(sources, "the division of longer periods among years")
	}
	if r.restsOn(scutev1.Origin_ORIGIN_STAND_IN, years) {
		sources = append(sources, "the days whose reports are not yet in")
	}
	return sources
}

func (r *draft) restsOn(origin scutev1.Origin, years []*judgedYear) bool {
	hasOrigin := func(f *scutev1.FisheryTake) bool { return slices.Contains(f.GetOrigins(), origin) }
	for _, year := range years {
		for _, account := range year.accounts {
			if slices.ContainsFunc(r.fisheriesIn(account), hasOrigin) {
				return true
			}
		}
	}
	return false
}
