package accounting

import (
	"github.com/scute-project/scute/internal/domain/civil"
	"github.com/scute-project/scute/internal/domain/records"
)

// sorter gives each record of take its period, class and stratum. It remembers
// what it can from one record to the next, since a fishery may have millions.
type sorter struct {
	*tallies
	labels []records.Labels
	kinds  map[kindKey]*kind
	// holding are the strata that hold heldPeriod, that of the last record.
	holding    []int32
	heldPeriod civil.Period
}

// kindKey has a record's labels in its upper half, and its species, condition and sex in the lower.
type kindKey uint64

func kindKeyOf(turtle *records.Turtle) kindKey {
	facts := turtle.Fate
	return kindKey(turtle.Labels)<<32 | kindKey(facts.Species())<<16 | kindKey(facts.Condition())<<8 | kindKey(facts.Sex())
}

// kind is what records share that differ only in their days, trips and lengths.
type kind struct {
	place int32
	// unmeasured is the class but for its size.
	unmeasured class
	// classOfStage has the index of its class in each length stage that it has had.
	classOfStage map[int32]int32
	// stratum is the one that it fits in fittedPeriod.
	stratum      int32
	fittedPeriod civil.Period
}

func (t *tallies) newSorter(labels []records.Labels) *sorter {
	return &sorter{tallies: t, labels: labels, kinds: map[kindKey]*kind{}, heldPeriod: noDays}
}

func (s *sorter) tallyOf(turtle *records.Turtle) tally {
	period := turtle.Period(s.zone)
	if fastClock := turtle.Timed() && period.First == s.today+1 && !s.day.fixed(); fastClock {
		period = civil.Period{First: s.today, Last: s.today}
	}
	if period.Has(s.today) && !s.day.fixed() { // a total for a period that is running is the total so far
		period.Last = s.today
	}
	kind := s.kindOf(turtle)
	return tally{
		trip:      turtle.Trip,
		period:    period,
		stratum:   s.stratumOf(kind, period),
		place:     kind.place,
		class:     s.classOf(kind, turtle),
		records:   1,
		perRecord: turtle.Count,
		total:     turtle.Total,
	}
}

func (s *sorter) kindOf(turtle *records.Turtle) *kind {
	key := kindKeyOf(turtle)
	if known := s.kinds[key]; known != nil {
		return known
	}
	labels := &s.labels[turtle.Labels]
	k := &kind{
		place:        s.places.index(labels, s.fishery.GetGear()),
		unmeasured:   class{identity: identityOf(turtle.Fate.Species(), s.stock)},
		classOfStage: map[int32]int32{},
		fittedPeriod: noDays,
	}
	if k.unmeasured.identity != otherSpecies {
		k.unmeasured.fate = fateOf(turtle.Fate.Condition(), labels, s.fishery)
		k.unmeasured.sex = turtle.Fate.Sex()
	}
	s.kinds[key] = k
	return k
}

func (s *sorter) stratumOf(k *kind, period civil.Period) int32 {
	if period != s.heldPeriod {
		s.holding, s.heldPeriod = s.strataHolding(s.holding[:0], period.Overlap(upTo(s.today))), period
	}
	if period != k.fittedPeriod {
		k.stratum, k.fittedPeriod = s.onlyFit(s.holding, k.place), period
	}
	return k.stratum
}

func (s *sorter) classOf(k *kind, turtle *records.Turtle) int32 {
	c := k.unmeasured
	if c.identity != otherSpecies {
		c.size = sizeOf(turtle.Curved, turtle.Straight, s.stock.GetTake())
	}
	if c.size != (size{stage: c.size.stage}) {
		return s.indexOf(c)
	}
	index, known := k.classOfStage[c.size.stage]
	if !known {
		index = s.indexOf(c)
		k.classOfStage[c.size.stage] = index
	}
	return index
}

func (t *tallies) indexOf(c class) int32 {
	index, known := t.classIndex[c]
	if !known {
		index = int32(len(t.classes))
		t.classIndex[c] = index
		t.classes = append(t.classes, c)
		t.onRecord = append(t.onRecord, 0)
		t.afterToday = append(t.afterToday, 0)
	}
	return index
}
