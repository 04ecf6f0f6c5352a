package mse

import (
	"context"
	"fmt"
	"math"

	"github.com/scute-project/scute/pkg/internal/field"
)

// Depleted is the share of capacity from which recovery is timed, as in the paper's second base trial.
const Depleted = 0.05

// Goals is what a rule must achieve.
type Goals struct {
	// AboveTarget and AdultsHeld are the least shares, and extinction must stay below Extinct.
	AboveTarget, AdultsHeld, Extinct float64
	// Recovery also asks that 95% of recoveries from [Depleted] are within the plan's Delay.
	Recovery bool
}

// PaperGoals are those of the paper's first base trial.
func PaperGoals() Goals { return Goals{AboveTarget: 0.95, AdultsHeld: 0.95, Extinct: 0.01} }

// Missed words the goals that an outcome misses, with each share made worse by
// some standard errors. An outcome with a recovery is judged by that alone.
func (g Goals) Missed(o Outcome, errs float64) (missed []string) {
	atLeast := func(what string, s Share, least float64) {
		if s.Value-errs*s.Error < least {
			missed = append(missed, fmt.Sprintf("%.1f%% %s, and the goal is %.4g%%", 100*s.Value, what, 100*least))
		}
	}
	if o.Recovery != nil {
		atLeast("recover in time", o.Recovery.InTime, 0.95)
		return missed
	}
	atLeast("end at or above the target", o.AboveTarget, g.AboveTarget)
	atLeast("keep their adults", o.AdultsHeld, g.AdultsHeld)
	if o.Extinct.Value+errs*o.Extinct.Error >= g.Extinct {
		missed = append(missed, fmt.Sprintf("%.1f%% go extinct, and the goal is under %.4g%%", 100*o.Extinct.Value, 100*g.Extinct))
	}
	return missed
}

// Setting is a percentile and fu, and how they did.
type Setting struct {
	Percentile, Fu float64
	Outcome        Outcome
	// Recovery is the outcome from [Depleted], if the goals ask for it.
	Recovery *Outcome
}

// Missed words the goals that the setting misses; see [Goals.Missed].
func (s Setting) Missed(g Goals, errs float64) []string {
	missed := g.Missed(s.Outcome, errs)
	if s.Recovery != nil {
		missed = append(missed, g.Missed(*s.Recovery, errs)...)
	}
	return missed
}

// Tuner searches a rule's settings. It remembers what it has run, and is not safe for concurrent use.
type Tuner struct {
	steady, depleted *Model
	rule             Rule
	plan, long       Plan
	goals            Goals
	outcomes         map[attempt]Outcome
}

type attempt struct {
	model          *Model
	percentile, fu float64
}

// NewTuner prepares a search. The rule's own percentile and fu are not used.
func NewTuner(w World, r Rule, p Plan, g Goals) (t *Tuner, err error) {
	t = &Tuner{rule: r, plan: p, long: p, goals: g, outcomes: map[attempt]Outcome{}}
	w.StartShare = 0
	if t.steady, err = New(w); err != nil || !g.Recovery {
		return t, err
	}
	w.StartShare = Depleted
	if t.depleted, err = New(w); err != nil {
		return nil, err
	}
	const longest = 1000
	_, years := t.depleted.Unfished(longest)
	if t.long.Years = int(math.Ceil(float64(years) * (1 + p.Delay))); years == 0 || t.long.Years > longest {
		return nil, field.Errorf("recovery_delay", "a recovery in time could take over %d years", longest)
	}
	return t, nil
}

// Years is the most years that one setting simulates in each replicate.
func (t *Tuner) Years() int {
	if t.depleted == nil {
		return t.plan.Years
	}
	return t.plan.Years + t.long.Years
}

func (t *Tuner) run(ctx context.Context, a attempt, p Plan) (o Outcome, err error) {
	o, known := t.outcomes[a]
	if !known {
		r := t.rule
		r.Percentile, r.Fu = a.percentile, a.fu
		if o, err = a.model.Run(ctx, r, p); err == nil {
			t.outcomes[a] = o
		}
	}
	return o, err
}

// Try runs one setting.
func (t *Tuner) Try(ctx context.Context, percentile, fu float64) (s Setting, err error) {
	s = Setting{Percentile: percentile, Fu: fu}
	if s.Outcome, err = t.run(ctx, attempt{t.steady, percentile, fu}, t.plan); err == nil && t.depleted != nil {
		s.Recovery = &Outcome{}
		*s.Recovery, err = t.run(ctx, attempt{t.depleted, percentile, fu}, t.long)
	}
	return s, err
}

// Steps is the size of each of the two grids that [Tuner.Best] searches.
const Steps = 20

// Best follows the paper: the highest percentile, in steps of 2.5, that meets the
// goals from the target at fu 1, or else the lowest; then the highest fu, in steps
// of 0.05, that meets them all. It is nil if none does. See [Goals.Missed] for errs.
func (t *Tuner) Best(ctx context.Context, errs float64) (*Setting, error) {
	percentile := 50.0
	for ; t.rule.Kind.UsesPercentile() && percentile > 2.5; percentile -= 2.5 {
		o, err := t.run(ctx, attempt{t.steady, percentile, 1}, t.plan)
		if err != nil {
			return nil, err
		}
		if t.goals.Missed(o, errs) == nil {
			break
		}
	}
	for step := Steps; step > 0; step-- {
		s, err := t.Try(ctx, percentile, float64(step)/Steps)
		if err != nil || s.Missed(t.goals, errs) == nil {
			return &s, err
		}
	}
	return nil, nil
}
