package mse

import (
	"cmp"
	"context"
	"sync"
	"sync/atomic"

	"github.com/scute-project/scute/pkg/internal/field"
)

const (
	// block is the number of replicates that a worker takes at a time.
	block = 4 * width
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
	survey, take *lognormal
	results      []result
	// path is by year and then replicate.
	path [][]float64
}

// result is what became of one replicate.
type result struct {
	size, adults, allowed float64
	// recovered is the first year at the target, or 0.
	recovered, extinct, missed, alarms, noLimit int32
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
				for first := end - block; first < min(end, p.Replicates); first += width {
					w.simulate(first)
				}
			}
		})
	}
	if workers.Wait(); ctx.Err() != nil {
		return Outcome{}, ctx.Err()
	}
	return t.outcome(), nil
}
