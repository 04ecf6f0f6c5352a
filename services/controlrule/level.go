package controlrule

import (
	"cmp"

	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/domain/outlook"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/bycatch"
)

const (
	within       = scutev1.Level_LEVEL_WITHIN_LIMITS
	monitor      = scutev1.Level_LEVEL_MONITOR
	insufficient = scutev1.Level_LEVEL_INSUFFICIENT_DATA
	exceeded     = scutev1.Level_LEVEL_EXCEEDED
)

const (
	// defaultMonitorChance is the chance of being over a limit above which the level is "monitor".
	defaultMonitorChance = 0.05
	// thinEvidence is how many times the limit the upper bound of a low estimate may be.
	thinEvidence = 2
)

// standard is how strictly take is judged.
type standard struct {
	monitorShare  float64
	monitorChance float64
	byUpperBound  bool
	// hardCap is true if reaching the limit exceeds it.
	hardCap bool
}

// standardOf gives the defaults for a nil stock.
func standardOf(stock *scutev1.Stock) standard {
	return standard{
		monitorShare:  outlook.MonitorShare(stock),
		monitorChance: cmp.Or(stock.GetRules().GetMonitorChance(), defaultMonitorChance),
		byUpperBound:  stock.GetRules().GetJudgeByUpperBound(),
	}
}

// findings are the facts that a level follows from.
type findings struct {
	over       bool
	incomplete bool
	// thin is true if the estimate is not near the limit, but its upper bound is over twice the limit.
	thin   bool
	near   bool
	likely bool
	warned bool
}

// level is the table of docs/verdict.md. A limit passed shows whatever is missing.
func (f findings) level() scutev1.Level {
	switch {
	case f.over:
		return exceeded
	case f.incomplete, f.thin:
		return insufficient
	case f.near, f.likely, f.warned:
		return monitor
	}
	return within
}

// judged is the figure that is held against the limit.
func (s standard) judged(best, upper float64) float64 {
	if s.byUpperBound {
		return upper
	}
	return best
}

// place finds where a take stands. Only some take can pass, or be near, a limit of 0.
func (s standard) place(best, upper, limit float64) findings {
	judged := s.judged(best, upper)
	over := bycatch.Above(judged, limit)
	if s.hardCap && limit > 0 {
		over = !bycatch.Above(limit, judged)
	}
	high := judged > 0 && !bycatch.Above(s.monitorShare*limit, judged)
	return findings{
		over: over,
		near: high && !over,
		thin: !high && bycatch.Above(upper, thinEvidence*limit),
	}
}

func (s standard) chanceOver(take amount, limit float64) float64 {
	if s.hardCap && limit > 0 {
		return take.doubt.ChanceOfReaching(limit)
	}
	return take.doubt.ChanceAbove(limit)
}

// comparison is a take and a limit in one unit, with all that bears on their level.
type comparison struct {
	standard
	take amount
	// limit is nil if it is unknown.
	limit    *scutev1.Quantity
	gaps     figure.Notes
	warnings figure.Notes
	// lacksCV is true if the doubt leaves out that of an estimate with no CV.
	lacksCV bool
	// standsIn is true if the take counts days that have no report yet.
	standsIn bool
}

// outcome is a comparison that has been weighed.
type outcome struct {
	comparison
	findings
	// share and chance are nil if they cannot be told.
	share, chance *float64
}

func (c comparison) known() bool { return c.take.known() && c.limit != nil }

func (c comparison) isIncomplete() bool {
	return !c.known() || c.take.quantity.GetLowerBound() || len(c.gaps) > 0
}

func (c comparison) weigh() outcome {
	o := outcome{comparison: c}
	if c.known() {
		limit := c.limit.GetValue()
		chance := c.chanceOver(c.take, limit)
		o.findings = c.place(c.take.best(), c.take.upper(), limit)
		o.likely = chance > c.monitorChance
		// "At least 0%" would say nothing.
		if chance > 0 || !c.take.quantity.GetLowerBound() {
			o.chance = &chance
		}
		if limit > 0 {
			o.share = new(c.judged(c.take.best(), c.take.upper()) / limit)
		}
	}
	o.incomplete = c.isIncomplete()
	o.warned = len(c.warnings) > 0
	return o
}
