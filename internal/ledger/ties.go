package ledger

import (
	"iter"
	"maps"
	"slices"
	"time"

	"github.com/scute-project/scute/internal/domain/check"
	"github.com/scute-project/scute/internal/domain/civil"
	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/domain/records"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

const (
	// clockSlack allows for an observer's clock that runs fast.
	clockSlack = 5 * time.Minute
	// dateLine is the most that any zone's date is ahead of UTC's.
	dateLine = 14 * time.Hour
)

// checkTies tests a sound record against the rest of the ledger, and against the clock.
func (d *draft) checkTies(c check.Checker, r *scutev1.Record) {
	today := civil.At(d.now.Add(dateLine), time.UTC)
	switch body := r.GetBody().(type) {
	case *scutev1.Record_Stock:
		if asOf := civil.ParseOr(body.Stock.GetAsOf(), today); asOf > today {
			c.Failf("stock.as_of", "%s is in the future", asOf)
		}
	case *scutev1.Record_Fishery:
		d.checkLinks(c.In("fishery"), body.Fishery)
	case *scutev1.Record_NestCount:
		d.needs(c, "nest_count.stock", kindStock, body.NestCount.GetStock())
		if year := body.NestCount.GetYear(); int(year) > today.Year() {
			c.Failf("nest_count.year", "%d is in the future", year)
		}
	case *scutev1.Record_Take:
		c := c.In("take")
		d.checkDates(c, r, "date", body.Take.GetDate(), "end_date", body.Take.GetEndDate())
		if at := body.Take.GetTime(); at != nil && at.AsTime().After(d.now.Add(clockSlack)) {
			c.Failf("time", "%s is in the future", at.AsTime().Format(time.RFC3339))
		}
	case *scutev1.Record_NoTake:
		d.checkDates(c.In("no_take"), r, "end_date", body.NoTake.GetEndDate())
	case *scutev1.Record_Effort:
		d.checkDates(c.In("effort"), r, "start_date", body.Effort.GetStartDate())
		d.checkEffortOverlap(c, r)
	case *scutev1.Record_Estimate:
		field := map[bool]string{true: "year", false: "start_date"}[body.Estimate.GetYear() != 0]
		d.checkDates(c.In("estimate"), r, field, records.EstimatePeriod(body.Estimate).First.String())
		d.checkEstimateOverlap(c, r, "estimate."+field)
	case *scutev1.Record_Limit:
		d.checkLimit(c.In("limit"), body.Limit)
	}
	var old *scutev1.Record
	if r.GetRevision() > 1 || d.Amend != nil {
		old = d.storedRecord(records.KeyOf(r))
	}
	for _, changed := range []*scutev1.Record{old, r} {
		if len(c.Faults()) == 0 && (changed.GetStock() != nil || changed.GetFishery() != nil) {
			d.checkDependents(c, changed)
		}
	}
}

// needs returns a definition that a record refers to, or adds a fault.
func (d *draft) needs(c check.Checker, field string, kind scutev1.RecordKind, id string) *scutev1.Record {
	r := d.definition(kind, id)
	if r != nil {
		return r
	}
	// A refused file can have a million such rows, and only the first are listed.
	hint := ""
	if d.refused == nil || len(d.refused.GetFaults()) < maxFaults {
		hint = "; define it first, in a study or as a record"
		if known := d.defined(kind); known != nil {
			hint += ", or use one of " + figure.List(known)
		}
	}
	c.Failf(field, "unknown %s %q%s", figure.Word(kind), id, hint)
	return nil
}

func (d *draft) defined(kind scutev1.RecordKind) []string {
	ids := map[string]bool{}
	for _, all := range []iter.Seq[scope]{maps.Keys(d.stored.byScope), maps.Keys(d.scoped)} {
		for sc := range all {
			if sc.kind == kind && d.definition(kind, sc.owner) != nil {
				ids[sc.owner] = true
			}
		}
	}
	return slices.Sorted(maps.Keys(ids))
}

// checkDates tests a report's fishery, and that the dates, each after its field's name, have come there.
func (d *draft) checkDates(c check.Checker, r *scutev1.Record, fieldsAndDates ...string) {
	id := records.Fishery(r)
	today, known := d.today[id]
	if !known {
		f := d.needs(c, "fishery", kindFishery, id).GetFishery()
		if f == nil {
			return
		}
		today = civil.At(d.now, records.Zone(f))
		d.today[id] = today
	}
	for pair := range slices.Chunk(fieldsAndDates, 2) {
		if civil.ParseOr(pair[1], today) > today {
			c.Failf(pair[0], "%s is in the future; it is %s in the fishery's time zone, %s", pair[1], today, records.Zone(d.definition(kindFishery, id).GetFishery()))
			return
		}
	}
}

func (d *draft) checkEffortOverlap(c check.Checker, r *scutev1.Record) {
	period, labels := periodOf(r.GetEffort()), records.EffortLabels(r.GetEffort())
	// Effort for the very same days and stratum is a rival, and only one of them counts.
	overlaps := func(p civil.Period, l *records.Labels) bool {
		return p.Meets(period) && labels.Meets(l) && (p != period || labels.CompareStrata(l) != 0)
	}
	var others []*scutev1.Record
	for _, sc := range scopes(r)[1:] {
		for old := range d.stored.counting(sc) {
			if f := d.stored.fishing.at(old.fishing()); overlaps(f.Period, &d.stored.labels.values[f.Labels]) {
				others = append(others, d.stored.record(old))
			}
		}
		for _, other := range d.scoped[sc] {
			// Checked dates sort as text, which is quicker than to read them.
			if e := other.GetEffort(); e.GetStartDate() <= r.GetEffort().GetEndDate() && r.GetEffort().GetStartDate() <= e.GetEndDate() && overlaps(periodOf(e), new(records.EffortLabels(e))) {
				others = append(others, other)
			}
		}
	}
	if i := slices.IndexFunc(others, d.counts); i >= 0 {
		c.Failf("effort.start_date", "%s overlaps %s, which has this stratum's effort for %s, and both would count; correct or void that record",
			period, records.KeyOf(others[i]), periodOf(others[i].GetEffort()))
	}
}

func periodOf(e *scutev1.Effort) civil.Period {
	return records.Period(e.GetStartDate(), e.GetEndDate())
}

func (d *draft) checkEstimateOverlap(c check.Checker, r *scutev1.Record, field string) {
	e, period := r.GetEstimate(), records.EstimatePeriod(r.GetEstimate())
	overlaps := func(other *scutev1.Record) bool {
		o := other.GetEstimate()
		return o.GetSpecies() == e.GetSpecies() && o.GetUnit() == e.GetUnit() && records.EstimatePeriod(o) != period && records.EstimatePeriod(o).Meets(period)
	}
	for other := range d.matching(scope{kind: kindEstimate, owner: e.GetFishery()}, overlaps) {
		c.Failf(field, "%s overlaps the estimate for %s in %s; correct or void that record", period, records.EstimatePeriod(other.GetEstimate()), records.KeyOf(other))
		return
	}
}

// shares sums a fishery's shares of each species.
func (d *draft) shares(f *scutev1.Fishery) map[scutev1.Species]float64 {
	sums := map[scutev1.Species]float64{}
	for _, link := range f.GetStocks() {
		if stock := d.definition(kindStock, link.GetStock()); stock != nil {
			sums[stock.GetStock().GetSpecies()] += records.Share(link)
		}
	}
	return sums
}

func (d *draft) checkLinks(c check.Checker, f *scutev1.Fishery) {
	for i, link := range f.GetStocks() {
		d.needs(c.At("stocks", i), "stock", kindStock, link.GetStock())
	}
	sums := d.shares(f)
	for _, species := range slices.Sorted(maps.Keys(sums)) {
		if sums[species] > 1+records.ShareRounding {
			c.Failf("stocks", "the shares of the %s stocks sum to %.4g, which is above 1; give each its share", figure.Word(species), sums[species])
		}
	}
}

// checkLimit refuses a limit that no stock's status would ever show.
func (d *draft) checkLimit(c check.Checker, l *scutev1.Limit) {
	shown := false
	for i, id := range l.GetFisheries() {
		f := d.needs(c, check.Index("fisheries", i), kindFishery, id)
		_, linked := d.shares(f.GetFishery())[l.GetSpecies()]
		shown = shown || linked || f == nil
	}
	if !shown {
		c.Failf("species", "%s has no stock among those of %s; add one to the fishery's stocks", figure.Word(l.GetSpecies()), figure.List(l.GetFisheries()))
	}
}

// checkDependents refuses a change to a definition that would strand other records.
func (d *draft) checkDependents(c check.Checker, definition *scutev1.Record) {
	kind, id := records.Kind(definition), records.Stock(definition)+records.Fishery(definition)
	fisheries, users := []string{id}, fisheryKinds
	if kind == kindStock {
		fisheries, users = d.defined(kindFishery), []scutev1.RecordKind{kindNests}
	}
	if d.definition(kind, id) == nil {
		for _, user := range users {
			for r := range d.within(user, id) {
				c.Failf(figure.Word(kind), "%q cannot be withdrawn while records such as %s refer to it; void those first", id, records.KeyOf(r))
				return
			}
		}
	}
	for _, fishery := range fisheries {
		for _, r := range slices.AppendSeq(slices.Collect(d.within(kindFishery, fishery)), d.within(kindLimit, fishery)) {
			if slices.Contains(d.scoped[scope{kind: records.Kind(r), owner: fishery}], r) {
				continue // it answers for itself
			}
			other := check.New()
			if r.GetLimit() != nil {
				d.checkLimit(other, r.GetLimit())
			} else {
				d.checkLinks(other, r.GetFishery())
			}
			for _, fault := range other.Faults() {
				c.Failf(figure.Word(kind), "this change to %q would break %s (%s)", id, records.KeyOf(r), fault)
				return
			}
		}
	}
}
