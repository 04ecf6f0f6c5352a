package accounting

import (
	"slices"

	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// fleetTake is step 2: a fishery's whole take in a period, by class and not yet weighed.
// It is shared, so its methods return copies.
type fleetTake struct {
	// classes are in their order.
	classes []classTake
	// published has what each estimate adds to the turtles seen.
	published []publishedPart
	// leverage is the most unseen turtles that one more turtle seen would stand for.
	leverage float64
	// alone is set if the rate is that of several years. It is the take at the period's own rate.
	alone *fleetTake
	// missing has the days that are not reported.
	missing []missingDays
	provenance
}

// classTake is a fleet's take of one class. A turtle seen with k times as much effort
// unobserved as observed adds 1 to seen, k to unseen, and k² to squares.
type classTake struct {
	class
	seen, unseen float64
	// squares is the variance of unseen that comes from the doubt about the rate, if takes do not cluster.
	squares float64
	// sampled is the turtles that unseen is raised from, and expanded is those with the unseen.
	sampled, expanded float64
}

func (c *classTake) addRaised(turtles, k float64) {
	c.unseen += turtles * k
	c.squares += turtles * k * k
	c.expanded += turtles * k
}

func (c *classTake) addSampled(turtles float64) {
	c.seen += turtles
	c.sampled += turtles
	c.expanded += turtles
}

// changeClasses is a copy with a change made to each class.
func (f fleetTake) changeClasses(change func(*classTake)) fleetTake {
	f.classes = slices.Clone(f.classes)
	for i := range f.classes {
		change(&f.classes[i])
	}
	return f
}

func (f *fleetTake) changeAlone(change func(fleetTake) fleetTake) {
	if f.alone != nil {
		f.alone = new(change(*f.alone))
	}
}

func (f fleetTake) scalePublished(factor float64) fleetTake {
	f.published = slices.Clone(f.published)
	for i := range f.published {
		f.published[i].share *= factor
		f.published[i].highShare *= factor
		f.published[i].untoldShare *= factor
	}
	return f
}

// atHighShares is the take if each estimate's share is the most that the effort allows.
func (f fleetTake) atHighShares() fleetTake {
	f.published = slices.Clone(f.published)
	for i := range f.published {
		part := &f.published[i]
		if part.mayBeMore() {
			part.share = part.highShare
		}
	}
	return f
}

// extended is the take if the same rate holds on more effort, given as a multiple of the effort so far. If keep is
// 1 the take so far is part of it, and if 0 it is not. A turtle that was raised by k is then raised by keep·k +
// more·(1 + k).
func (f fleetTake) extended(keep, more float64) fleetTake {
	f = f.changeClasses(func(c *classTake) {
		both := keep + more
		c.squares = both*both*c.squares + 2*both*more*c.unseen + more*more*c.seen
		c.unseen = both*c.unseen + more*c.seen
		c.seen *= keep
		c.sampled *= both
		c.expanded *= both
	})
	f.leverage = keep*f.leverage + more*(1+f.leverage)
	f.missing = nil
	f.changeAlone(func(alone fleetTake) fleetTake { return alone.extended(keep, more) })
	return f.scalePublished(keep + more)
}

// times is the take of a fishery that is a multiple of this one.
func (f fleetTake) times(factor float64) fleetTake {
	f = f.changeClasses(func(c *classTake) {
		c.seen *= factor
		c.unseen *= factor
		c.squares *= factor * factor
		c.sampled *= factor
		c.expanded *= factor
	})
	f.leverage *= factor
	f.changeAlone(func(alone fleetTake) fleetTake { return alone.times(factor) })
	f.missing = slices.Clone(f.missing)
	for i := range f.missing {
		f.missing[i].seen = f.missing[i].seen.times(factor)
		f.missing[i].multiple *= factor
		f.missing[i].highMultiple *= factor
	}
	return f.scalePublished(factor)
}

// plusTurtles is the take with more turtles, which are not raised to the fleet.
func (f fleetTake) plusTurtles(added []classCount) fleetTake {
	f.changeAlone(func(alone fleetTake) fleetTake { return alone.plusTurtles(added) })
	f.classes = slices.Clone(f.classes)
	for _, more := range added {
		i, found := slices.BinarySearchFunc(f.classes, more.class, func(c classTake, other class) int { return c.compare(other) })
		if !found {
			f.classes = slices.Insert(f.classes, i, classTake{class: more.class})
		}
		f.classes[i].seen += more.turtles
	}
	return f
}

// withCoverage is the same take as it would be known if no stratum had less than some coverage.
func (f fleetTake) withCoverage(coverage float64) fleetTake {
	k := (1 - coverage) / coverage
	f = f.changeClasses(func(c *classTake) {
		nowSeen := max(0, c.unseen-c.expanded*(1-coverage))
		c.seen += nowSeen
		c.unseen -= nowSeen
		c.squares = min(c.squares, c.unseen*k)
	})
	f.leverage = min(f.leverage, k)
	f.changeAlone(func(alone fleetTake) fleetTake { return alone.withCoverage(coverage) })
	f.missing = slices.Clone(f.missing)
	for i := range f.missing {
		f.missing[i].seen = f.missing[i].seen.withCoverage(coverage)
		f.missing[i].lastKnown = f.missing[i].lastKnown.withCoverage(coverage)
	}
	return f
}

// roughTurtles is the take with every turtle as 1, which is enough to compare two periods of one fishery.
func (f fleetTake) roughTurtles() (turtles float64) {
	for _, c := range f.classes {
		turtles += c.seen + c.unseen
	}
	for _, p := range f.published {
		unseen := p.estimate.GetAmount()
		for _, c := range p.seen {
			if p.countsApart(c.class) {
				unseen -= c.turtles
			}
		}
		turtles += max(0, unseen) * p.share
	}
	return turtles
}

// hasEstimateOf reports whether any of the take is a published estimate in a unit.
func (f fleetTake) hasEstimateOf(unit scutev1.Unit) bool {
	return slices.ContainsFunc(f.published, func(p publishedPart) bool { return p.estimate.GetUnit() == unit })
}
