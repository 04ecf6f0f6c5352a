package mse

import (
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/scute-project/scute/pkg/nesting"
)

// worker has what one goroutine reuses from one set of replicates to the next.
type worker struct {
	*trial
	now, first *stocks
	// errs give the same survey and take errors to every rule. past gives those before the start.
	errs, past, variation [width]rand.PCG
	seen                  [width]record
	tallies               [width]result
}

func (t *trial) newWorker() *worker {
	return &worker{trial: t, now: t.newStocks(), first: t.newStocks()}
}

// mix is the finalizer of SplitMix64, so that neighbouring seeds give unrelated streams.
func mix(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

func (w *worker) reset(first int) {
	copy(w.now.n, w.first.n)
	w.now.totals, w.now.adults = w.first.totals, w.first.adults
	for l := range width {
		key := mix(mix(w.plan.Seed+1) + uint64(first+l))
		w.errs[l].Seed(key, mix(key+1))
		w.past[l].Seed(key, mix(key+2))
		w.variation[l].Seed(key, mix(key+3))
		w.tallies[l], w.seen[l] = result{}, record{w.seen[l].surveys[:0], w.seen[l].takes[:0]}
	}
	if !w.rule.Kind.FitsSeries() {
		return
	}
	var survey, take lanes
	for year := -w.rule.RecordYears; year < 0; year++ {
		w.draw(&w.past, &survey, &take)
		for l := range width {
			seen := &w.seen[l]
			if year%w.world.SurveyEvery == 0 {
				seen.surveys = append(seen.surveys, nesting.Count{Year: year, Value: w.first.adults[l] * survey[l]})
			}
			seen.takes = append(seen.takes, nesting.Count{Year: year, Value: w.steady * w.first.exposed[l] / take[l]})
		}
	}
}

// draw gives one year's errors of the survey and of take, as factors.
func (w *worker) draw(sources *[width]rand.PCG, survey, take *lanes) {
	var low, high [width]uint32
	for l := range sources {
		bits := sources[l].Uint64()
		low[l], high[l] = uint32(bits), uint32(bits>>32)
	}
	w.survey.fill(survey, &low)
	w.take.fill(take, &high)
}

// simulate runs the replicates from first on.
func (w *worker) simulate(first int) {
	w.reset(first)
	sources := &w.variation
	if w.world.Variation == (Variation{}) {
		sources = nil
	}
	s := w.now
	var estimate, surveyError, takeError, rate lanes
	for year := range w.plan.Years {
		w.draw(&w.errs, &surveyError, &takeError)
		surveyed := year%w.world.SurveyEvery == 0
		if surveyed {
			floats.MulTo(estimate[:], s.adults[:], surveyError[:])
		}
		if w.remembers {
			w.allowByRecord(&rate, &estimate, year, surveyed)
		} else {
			w.allow(&rate, &estimate)
		}
		w.score(&rate)
		floats.Mul(rate[:], takeError[:])
		w.step(s, &rate, sources)
		if w.watch(int32(year + 1)); w.path != nil && first < pathReplicates {
			copy(w.path[year][first:], s.size[:])
		}
	}
	for l := range width {
		w.tallies[l].size, w.tallies[l].adults = s.size[l], s.adults[l]
	}
	copy(w.results[first:], w.tallies[:])
}

// allow sets the bycatch rate that uses up the first of the rule's quotas.
func (w *worker) allow(rate, level *lanes) {
	for i := range w.quotas {
		q, exposed := &w.quotas[i], &w.now.exposed
		if q.exposure != nil {
			exposed = new(w.now.weigh(q.exposure))
		}
		for l := range rate {
			const nothing = 1e-30 // keeps the rate finite when no female is exposed
			if own := level[l] * q.factor / (exposed[l] + nothing); i == 0 || own < rate[l] {
				rate[l] = own
			}
		}
	}
}

func (w *worker) allowByRecord(rate, estimate *lanes, year int, surveyed bool) {
	var level lanes
	for l := range width {
		if surveyed {
			w.seen[l].surveys = append(w.seen[l].surveys, nesting.Count{Year: year, Value: estimate[l]})
		}
		if own, ok := w.level(w.rule, w.seen[l], year); ok {
			level[l] = own
		} else {
			w.tallies[l].noLimit++
		}
	}
	w.allow(rate, &level)
	for l := range width {
		w.seen[l].takes = append(w.seen[l].takes, nesting.Count{Year: year, Value: min(rate[l]*w.now.exposed[l], w.now.size[l])})
	}
}

// score counts the take that a year's limit allows, and its wrong calls.
func (w *worker) score(rate *lanes) {
	s, tooMuch, tooLittle := w.now, w.sustainable*w.plan.Margin, w.sustainable/w.plan.Margin
	for l := range rate {
		r, allowed := &w.tallies[l], rate[l]*s.exposed[l]
		if allowed > s.size[l] {
			allowed = s.size[l]
		}
		r.allowed, r.missed, r.alarms = r.allowed+allowed, r.missed+count(rate[l] >= tooMuch), r.alarms+count(rate[l] < tooLittle)
	}
}

// watch notes extinction and recovery after a year's step.
func (w *worker) watch(year int32) {
	s, target := w.now, w.target
	for l := range width {
		r := &w.tallies[l]
		r.extinct |= count(s.adults[l] < ExtinctBelow)
		r.recovered += year * count(r.recovered == 0) * count(s.size[l] >= target)
	}
}

// count compiles without a branch, which a random outcome would often mispredict.
func count(happened bool) int32 {
	if happened {
		return 1
	}
	return 0
}
