package accounting

import (
	"slices"

	"github.com/scute-project/scute/internal/domain/records"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// weights gives what each class of turtle counts for, in one fishery and period. What a record does not say comes
// from the mix of the turtles on record. The same weights serve turtles seen, estimates, limits and proposals.
type weights struct {
	stock   *scutev1.Stock
	fishery *scutev1.Fishery
	// link is nil if the fishery does not take from the stock.
	link *scutev1.StockShare
	// own are the turtles on record in the period.
	own        []classCount
	otherYears []otherTurtles
	dispersion dispersion

	// These are for turtles whose records do not give them.
	species, mortality, sex factor
	values                  map[*scale]*factor
	stockShare              factor

	// supposed is the larger sample that the mixes are taken to rest on. Its zero value leaves them as they are.
	supposed largerSample
	// before, if it is not nil, is these weights without some proposed turtles. They may raise a mean, but not
	// lower it.
	before *weights
}

// newWeights estimates the mixes from the turtles of a period and of other years.
func newWeights(stock *scutev1.Stock, fishery *scutev1.Fishery, own []classCount, otherYears []otherTurtles, d dispersion) *weights {
	w := &weights{
		stock:      stock,
		fishery:    fishery,
		link:       records.ShareOf(fishery, stock.GetId()),
		own:        own,
		otherYears: otherYears,
		dispersion: d,
	}
	if w.link != nil {
		w.stockShare = exactly(records.Share(w.link), w.link.GetShareCv())
	}
	w.estimateMixes()
	return w
}

func (w *weights) estimateMixes() {
	w.species = w.speciesMix()
	w.mortality = w.withUnidentified(w.fateMix)
	w.sex = w.sexMix()
	w.values = map[*scale]*factor{}
}

// factors are the steps of one class's weight. They are large, so they are set in place.
type factors [steps]factor

// unweighted has every step at 1.
var unweighted = func() (all factors) {
	for s := range all {
		all[s] = exactly(1, 0)
	}
	return all
}()

// setFactors sets the steps up to the measure's last, and leaves the others.
func (w *weights) setFactors(all *factors, c class, m *measure) {
	if c.identity == unidentified {
		all[speciesStep] = w.species
	} else {
		all[speciesStep] = unweighted[speciesStep]
	}
	if m.last >= mortalityStep {
		all[mortalityStep] = w.mortalityOf(c.fate)
	}
	if m.last >= stockShareStep {
		all[stockShareStep] = w.stockShare
	}
	if m.last >= valueStep {
		all[valueStep] = w.valueOf(c.size, m.scale)
	}
	if m.last >= sexStep {
		all[sexStep] = w.femaleShareOf(c.sex)
	}
}

func (w *weights) femaleShareOf(sex scutev1.Sex) factor {
	switch sex {
	case scutev1.Sex_SEX_UNSPECIFIED:
		return w.sex
	case scutev1.Sex_SEX_MALE:
		return exactly(0, 0)
	}
	return unweighted[sexStep]
}

func (w *weights) mortalityOf(f fate) factor {
	switch f.source {
	case fateOfTheMix:
		return w.mortality
	case fateUnknown:
		return factor{remarks: noMortality}
	}
	stated := chanceOf(f.mortality, f.cv)
	if f.source == byLethalShare {
		stated.remarks = lethalShare
	}
	return stated
}

func (w *weights) valueOf(of size, s *scale) factor {
	if value, measured := s.value(of); measured {
		return exactly(value, 0)
	}
	f := *w.value(s)
	if of.unconverted && s.nesters == nil {
		f.remarks |= straightLength
	}
	return f
}

// largerSample is a multiple of each mix's sample, and at least so many turtles.
type largerSample struct{ multiple, turtles float64 }

func (l largerSample) narrow(f factor) factor {
	turtles := max(l.multiple*f.sampled, l.turtles)
	if turtles <= f.sampled {
		return f
	}
	return f.asIfFrom(turtles)
}

// supposing is the weights as they would be if a larger sample had the same sizes, species and fates.
func (w *weights) supposing(larger largerSample) *weights {
	supposed := *w
	supposed.supposed = larger
	supposed.species = larger.narrow(w.species)
	supposed.mortality = larger.narrow(w.mortality)
	supposed.values = map[*scale]*factor{}
	return &supposed
}

// withProposed is the weights as they would be with more turtles on record in each year judged. A proposal is no
// evidence that other turtles are lighter, so a mean that it would lower stays as it is.
func (w *weights) withProposed(added []classCount) *weights {
	after := *w
	after.own = slices.Concat(w.own, added)
	after.otherYears = slices.Clone(w.otherYears)
	for i, other := range after.otherYears {
		if other.takesProposal {
			after.otherYears[i].turtles = slices.Concat(other.turtles, added)
		}
	}
	after.before = w
	after.estimateMixes()
	after.species = notLighter(after.species, w.species)
	after.mortality = notLighter(after.mortality, w.mortality)
	return &after
}

func notLighter(after, before factor) factor {
	if after.best < before.best || !before.known() {
		return before
	}
	return after
}
