package mse

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"sync"
	"sync/atomic"

	"gonum.org/v1/gonum/floats"

	"github.com/scute-project/scute/pkg/internal/field"
	"github.com/scute-project/scute/pkg/nesting"
)

const (
	// block is the number of replicates that a worker takes at a time.
	block = 64
	// pathReplicates bounds the replicates whose every year is kept.
	pathReplicates = 1000
)

// Plan says how much to simulate, and how to score it.
type Plan struct {
	Years, Replicates int
	Seed              uint64
	// Workers changes only the speed. 0 is read as 1.
	Workers int
	// Margin is 1 or more. A limit misses a call if it allows Margin times the
	// sustainable take, and is a false alarm if it refuses that take over Margin.
	Margin float64
	// Delay is the share by which a recovery may be later than with no take.
	Delay float64
	// Path asks for [Outcome.Path].
	Path bool
}

// Check names what is wrong with a rule or a plan.
func (m *Model) Check(r Rule, p Plan) error {
	err := cmp.Or(r.check(), field.Between("years", p.Years, 1, 1000), field.Between("replicates", p.Replicates, 1, 5e6),
		field.Between("error_margin", p.Margin, 1, 100), field.Between("recovery_delay", p.Delay, 0, 10))
	if err == nil {
		_, err = m.quotas(r)
	}
	return err
}

// trial is one run in progress. Each replicate writes only its own results.
type trial struct {
	*Model
	rule   Rule
	plan   Plan
	quotas []quota
	// remembers is true if the rule needs more than the latest survey.
	remembers    bool
	survey, take lognormal
	results      []result
	// path is by year and then replicate.
	path [][]float64
}

// result is what became of one replicate.
type result struct {
	size, adults, allowed float64
	// recovered is the first year at the target, or 0.
	recovered, missed, alarms, noLimit int32
	extinct                            bool
}

// lognormal has a given mean and CV.
type lognormal struct{ mu, sigma float64 }

func newLognormal(mean, cv float64) lognormal {
	variance := math.Log1p(cv * cv)
	return lognormal{math.Log(mean) - variance/2, math.Sqrt(variance)}
}

func (l lognormal) draw(random *rand.Rand) float64 {
	return math.Exp(l.mu + l.sigma*random.NormFloat64())
}

// Run simulates management under a rule.
func (m *Model) Run(ctx context.Context, r Rule, p Plan) (Outcome, error) {
	if err := m.Check(r, p); err != nil {
		return Outcome{}, err
	}
	t := &trial{
		Model: m, rule: r, plan: p, remembers: r.Kind.FitsSeries() || r.AverageYears > 1, results: make([]result, p.Replicates),
		survey: newLognormal(m.world.SurveyBias, m.world.SurveyCV), take: newLognormal(m.world.TakeBias, m.world.TakeCV),
	}
	t.quotas, _ = m.quotas(r)
	for year := 0; p.Path && year < p.Years; year++ {
		t.path = append(t.path, make([]float64, min(p.Replicates, pathReplicates)))
	}
	var claimed atomic.Int64
	var workers sync.WaitGroup
	for range min(max(1, p.Workers), p.Replicates/block+1) {
		workers.Go(func() {
			w := t.newWorker()
			for end := int(claimed.Add(block)); end-block < p.Replicates && ctx.Err() == nil; end = int(claimed.Add(block)) {
				for i := end - block; i < min(end, p.Replicates); i++ {
					t.results[i] = w.replicate(i)
				}
			}
		})
	}
	if workers.Wait(); ctx.Err() != nil {
		return Outcome{}, ctx.Err()
	}
	return t.outcome(), nil
}

// worker has what one goroutine reuses from replicate to replicate.
type worker struct {
	*trial
	now, first *stock
	// errs gives the same survey and take errors to every rule. extra gives all else.
	errs, extra rand.PCG
	random      *rand.Rand
	noise       []noise
	seen        record
}

type noise struct{ survey, take float64 }

func (t *trial) newWorker() *worker {
	w := &worker{trial: t, now: t.newStock(), first: t.newStock(), noise: make([]noise, t.plan.Years)}
	w.random = rand.New(&w.errs)
	return w
}

// mix is the finalizer of SplitMix64, so that neighbouring seeds give unrelated streams.
func mix(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

func (w *worker) reset(replicate int) {
	key := mix(mix(w.plan.Seed+1) + uint64(replicate))
	w.errs.Seed(key, mix(key+1))
	w.extra.Seed(mix(key+2), mix(key+3))
	// Drawn ahead, since draws that wait on nothing overlap in the processor.
	for year := range w.noise {
		w.noise[year] = noise{w.survey.draw(w.random), w.take.draw(w.random)}
	}
	copy(w.now.n, w.first.n)
	w.now.size, w.now.adults, w.now.exposed = w.first.size, w.first.adults, w.first.exposed
	if w.seen = (record{w.seen.surveys[:0], w.seen.takes[:0]}); !w.rule.Kind.FitsSeries() {
		return
	}
	random := rand.New(&w.extra)
	for year := -w.rule.RecordYears; year < 0; year++ {
		if year%w.world.SurveyEvery == 0 {
			w.seen.surveys = append(w.seen.surveys, nesting.Count{Year: year, Value: w.first.adults * w.survey.draw(random)})
		}
		w.seen.takes = append(w.seen.takes, nesting.Count{Year: year, Value: w.steady * w.first.exposed / w.take.draw(random)})
	}
}

func (w *worker) replicate(i int) (r result) {
	w.reset(i)
	var source rand.Source
	if w.world.Variation != (Variation{}) {
		source = &w.extra
	}
	s, tooMuch, tooLittle := w.now, w.sustainable*w.plan.Margin, w.sustainable/w.plan.Margin
	var estimate float64
	for year, nextSurvey := 0, 0; year < len(w.noise); year++ {
		if year == nextSurvey {
			estimate, nextSurvey = s.adults*w.noise[year].survey, year+w.world.SurveyEvery
			if w.remembers {
				w.seen.surveys = append(w.seen.surveys, nesting.Count{Year: year, Value: estimate})
			}
		}
		level, ok := estimate, true
		if w.remembers {
			if level, ok = w.level(w.rule, w.seen, year); !ok {
				level, r.noLimit = 0, r.noLimit+1
			}
		}
		rate := w.allow(level)
		allowed := rate * s.exposed
		if allowed > s.size {
			allowed = s.size
		}
		if r.allowed += allowed; w.remembers {
			w.seen.takes = append(w.seen.takes, nesting.Count{Year: year, Value: allowed})
		}
		r.missed, r.alarms = r.missed+count(rate >= tooMuch), r.alarms+count(rate < tooLittle)
		w.step(s, rate*w.noise[year].take, source)
		if r.extinct = r.extinct || s.adults < ExtinctBelow; r.recovered == 0 && s.size >= w.target {
			r.recovered = int32(year + 1)
		}
		if w.path != nil && i < pathReplicates {
			w.path[year][i] = s.size
		}
	}
	r.size, r.adults = s.size, s.adults
	return r
}

// count compiles without a branch, which a random outcome would often mispredict.
func count(happened bool) int32 {
	if happened {
		return 1
	}
	return 0
}

// allow is the bycatch rate that uses up the first quota.
func (w *worker) allow(level float64) float64 {
	const everything = 1e30 // kills all that are exposed, and keeps products finite
	rate, exposedAny := everything, false
	for i := range w.quotas {
		q, exposed := &w.quotas[i], w.now.exposed
		if q.exposure != nil {
			exposed = floats.Dot(q.exposure, w.now.n)
		}
		if limit := level * q.factor; exposed > 0 {
			if exposedAny = true; limit < rate*exposed {
				rate = limit / exposed
			}
		}
	}
	if !exposedAny {
		return 0
	}
	return rate
}
