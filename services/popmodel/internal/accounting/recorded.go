package accounting

import (
	"fmt"
	"slices"

	"github.com/scute-project/scute/internal/domain/civil"
	"github.com/scute-project/scute/internal/domain/figure"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/bycatch"
)

// reckoning works out one fishery's recorded figure. Each day is spoken for
// once: by an estimate, else by effort, else by the turtles seen.
type reckoning struct {
	*book
	part
	m measure
	// open is the days not yet spoken for.
	open civil.Days
	// superseded has the periods in which an estimate speaks for unidentified turtles.
	superseded []civil.Period
}

// recorded is the fishery's take in a window, up to today. A forecast gives
// the fleet effort still to come, which the window's strata share.
func (b *book) recorded(window civil.Period, m measure, effortToCome float64) part {
	running := window.Last >= b.today
	window.Last = min(window.Last, b.today)
	r := &reckoning{book: b, m: m, open: civil.Days{window}.Within(window)}
	r.addEstimates()
	r.addExpansion(effortToCome)
	r.addSeen(running)
	if m == captures && slices.ContainsFunc(b.estimates, func(e estimate) bool { return e.unit == deaths && e.period.Meets(window) }) {
		if dead := b.recorded(window, deaths, 0); bycatch.Above(dead.Point, r.Point) {
			dead.lacking = true
			dead.notes.Gapf("deaths_only", "The estimate is of deaths; captures are at least as many.")
			return dead
		}
	}
	return r.part
}

// seen weighs the turtles that pass a test and fall on some days. A total for
// a period counts by the share of its days.
func (r *reckoning) seen(days civil.Days, test func(*turtle) bool) (sample bycatch.Sample, why remarks) {
	if len(days) == 0 {
		return sample, 0
	}
	turtles := r.during(civil.Period{First: days[0].First, Last: days[len(days)-1].Last})
	for i := range turtles {
		t := &turtles[i]
		if share := days.ShareOf(t.period); share > 0 && test(t) {
			w := r.weight(t, r.m)
			sample.Add(share*float64(t.count), w.value)
			if why |= w.remarks; share < 1 {
				r.notes.Addf("prorated", "The takes given as a total for %s are divided by days.", t.period)
			}
		}
	}
	return sample, why
}

func (r *reckoning) counts(t *turtle) bool {
	return t.identified() || !slices.ContainsFunc(r.superseded, t.period.Meets)
}

func (r *reckoning) addEstimates() {
	unidentified := r.open
	for _, e := range r.estimates {
		if e.GetSpecies() != r.species && e.unit <= r.m {
			r.addEstimate(e, unidentified, func(t *turtle) bool { return !t.identified() })
			unidentified, r.superseded = unidentified.Without(e.period), append(r.superseded, e.period)
		}
	}
	for _, e := range r.estimates {
		if e.GetSpecies() == r.species && e.unit <= r.m {
			r.addEstimate(e, r.open, (*turtle).identified)
			r.open = r.open.Without(e.period)
		}
	}
}

// addEstimate counts an estimate for the open days. It is never less than the turtles seen.
func (r *reckoning) addEstimate(e estimate, open civil.Days, within func(*turtle) bool) {
	days := open.Within(e.period)
	if len(days) == 0 {
		return
	}
	w, share := weight{value: e.GetAmount()}.times(e.weights[r.m]), days.ShareOf(e.period)
	total := bycatch.Estimated(w.value, e.GetCv())
	here, why := r.seen(days, within)
	all := here
	if share < 1 {
		all, _ = r.seen(civil.Days{e.period}, within)
		r.notes.Addf("prorated", "The estimate for %s counts for %s of its days.", e.period, figure.Percent(share))
	}
	switch {
	case bycatch.Above(all.Sum, total.Point):
		total, r.remarks = total.AtLeast(all.Sum), r.remarks|why
		r.notes.Addf("estimate_below_observed", "The turtles seen in %s count for more than its estimate, and are used instead.", e.period)
	case all.Sum > 0 && total.UnseenVariance > 0:
		total.Seen, total.UnseenMean = all.Sum, total.Point-all.Sum
		if !bycatch.Above(total.Point, all.Sum) {
			total = bycatch.Estimated(w.value, e.GetCv()).AtLeast(all.Sum)
		}
	}
	// The turtles seen have dates, so only the rest is divided by days.
	if share < 1 {
		total.Point, total.Seen = total.Point-all.Sum, max(0, total.Seen-all.Sum)
		total = total.Times(share).Plus(bycatch.Certain(here.Sum))
	}
	if e.Cv == nil {
		r.notes.Addf("no_interval", "An estimate has no CV, so intervals leave out its uncertainty.")
	}
	r.Tally, r.remarks = r.Plus(total), r.remarks|w.remarks
	r.from(scutev1.Origin_ORIGIN_ESTIMATE)
	r.cite(e.GetCitation())
	r.inputs = append(r.inputs, figure.Input(fmt.Sprintf("%s estimate for %s", figure.Word(e.GetSpecies()), e.period), e.GetAmount(), figure.Word(e.GetUnit())))
}

// addSeen counts the turtles on the days that no estimate or effort speaks for.
func (r *reckoning) addSeen(running bool) {
	sample, why := r.seen(r.open, r.counts)
	r.Tally, r.remarks = r.Plus(bycatch.Certain(sample.Sum)), r.remarks|why
	for _, p := range r.reports {
		if len(r.open.Within(p)) > 0 {
			r.from(scutev1.Origin_ORIGIN_REPORT)
			r.open = r.open.Without(p)
		}
	}
	loose, _ := r.seen(r.open, r.counts)
	if loose.Turtles > 0 {
		r.from(scutev1.Origin_ORIGIN_OBSERVED)
		r.inputs = append(r.inputs, figure.Input("seen with no effort to raise them by", loose.Turtles, "captures"))
	}
	missing := r.open.Within(r.active)
	if awaited := r.awaited(); running && len(missing.Within(awaited)) > 0 {
		missing = missing.Without(awaited)
		r.notes.Addf("reports_awaited", "Reports run to %s; after that only turtles seen count.", awaited.First-1)
		loose, _ = r.seen(r.open.Without(awaited), r.counts)
	}
	r.lacking = r.lacking || loose.Turtles > 0 || len(missing) > 0
	switch {
	case loose.Turtles > 0:
		r.notes.Gapf("observed_only", "No estimate, effort or no-take report covers %s, so the turtles seen are a lower bound.", list(r.open))
	case len(missing) > 0:
		r.notes.Gapf("unreported", "No report for %s.", list(missing))
	}
}

func list(days civil.Days) string {
	var periods []string
	for _, p := range days {
		periods = append(periods, p.String())
	}
	return figure.List(periods)
}
