package ledger

import (
	"bytes"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/scute-project/scute/internal/domain/civil"
	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/domain/records"
	"github.com/scute-project/scute/internal/ledger/position"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// Dossier returns everything that bears on a stock at a position. Its Stock is
// nil if the stock is not defined there.
func (s *State) Dossier(stock string, at position.Position) (d records.Dossier) {
	s.mu.RLock()
	defer s.mu.RUnlock()
	if at == nil {
		at = s.chains.position() // its files are read later
	}
	v := s.view(at)
	if d.Stock = v.definition(kindStock, stock).GetStock(); d.Stock == nil {
		return d
	}
	species := d.Stock.GetSpecies()
	raw := v.collect(stock, species, &d.Notes, kindStock, kindNests)
	firstExcluded := v.firstExcluded()
	fileOf := func(f *scutev1.Fishery) *records.FisheryFile {
		id := f.GetId()
		version := v.version(s.fisheries[id].touches, firstExcluded)
		return &records.FisheryFile{
			Fishery:    f,
			Version:    version,
			Read:       func() records.Reports { return s.reports(id, species, at) },
			TakesSince: func(earlier int) (records.TakeChange, bool) { return s.takesBetween(id, earlier, version) },
		}
	}
	for _, f := range v.circle(stock) {
		raw = append(raw, v.collect(f.GetId(), species, &d.Notes, kindFishery, kindLimit)...)
		d.Fisheries = append(d.Fisheries, fileOf(f))
	}
	for _, f := range v.unlinked(species) {
		d.Unlinked = append(d.Unlinked, fileOf(f))
	}
	sortNotes(d.Notes)
	for _, r := range settle(raw, &d.Notes) {
		if n := r.GetNestCount(); n != nil {
			d.Nests = append(d.Nests, n)
		} else if l := r.GetLimit(); l != nil {
			d.Limits = append(d.Limits, l)
		}
	}
	return d
}

func sortNotes(notes figure.Notes) {
	slices.SortFunc(notes, func(a, b *scutev1.Note) int { return strings.Compare(a.GetText(), b.GetText()) })
}

// collect returns the records of some kinds, other than takes and effort, that belong to a stock or fishery, and concern a species.
func (v view) collect(owner string, species scutev1.Species, notes *figure.Notes, kinds ...scutev1.RecordKind) (all []keyed) {
	for _, kind := range kinds {
		sc := scope{kind: kind, owner: owner}
		v.noteDisputes(sc, notes)
		for revision := range v.counting(sc) {
			if r := *v.decoded.at(revision.decoded()); records.Concerns(r.Record, species) {
				all = append(all, r)
			}
		}
	}
	return all
}

func (s *State) reports(fishery string, species scutev1.Species, at position.Position) (all records.Reports) {
	s.mu.RLock()
	v, takes := s.view(at), scope{kind: kindTake, owner: fishery}
	turtles := make([]*records.Turtle, 0, len(s.byScope[takes]))
	for r := range v.counting(takes) {
		turtles = append(turtles, s.turtles.at(r.turtle()))
	}
	v.noteDisputes(takes, &all.Notes)
	var disagreements figure.Notes
	all.Labels = s.labels.values
	all.Effort, all.EffortStored = v.effort(fishery, &disagreements)
	v.noteDisputes(scope{kind: kindEffort, owner: fishery}, &all.Notes)
	raw := v.collect(fishery, species, &all.Notes, kindEstimate, kindNoTake)
	s.mu.RUnlock()

	// Sorting is the slow part, and needs no lock, since a turtle on the shelf never changes.
	all.Turtles = records.SortedTurtles(turtles, all.Labels)
	sortNotes(all.Notes)
	all.Notes.Add(disagreements...)
	for _, r := range settle(raw, &all.Notes) {
		switch body := r.GetBody().(type) {
		case *scutev1.Record_Estimate:
			all.Estimates = append(all.Estimates, body.Estimate)
		case *scutev1.Record_NoTake:
			all.NoTakes = append(all.NoTakes, body.NoTake)
		}
	}
	return all
}

// effort is [settle] for a fishery's effort. Only rivals are decoded.
func (v view) effort(fishery string, notes *figure.Notes) (kept []records.Fishing, stored []civil.Date) {
	sc := scope{kind: kindEffort, owner: fishery}
	all := slices.AppendSeq(make([]*revision, 0, len(v.byScope[sc])), v.counting(sc))
	compare := func(a, b *revision) int {
		return v.fishing.at(a.fishing()).Compare(v.fishing.at(b.fishing()), v.labels.values)
	}
	slices.SortFunc(all, compare)
	kept = make([]records.Fishing, 0, len(all))
	stored = make([]civil.Date, 0, len(all))
	for len(all) > 0 {
		n, best := 1, all[0]
		for n < len(all) && compare(best, all[n]) == 0 {
			n++
		}
		if n > 1 {
			var rivals []keyed
			for _, r := range all[:n] {
				rivals = append(rivals, keyed{v.record(r), records.NaturalKey(v.record(r))})
			}
			best = v.current(v.history(records.KeyOf(settle(rivals, notes)[0])))
		}
		kept = append(kept, *v.fishing.at(best.fishing()))
		stored = append(stored, v.storedOn(best))
		all = all[n:]
	}
	return kept, stored
}

// storedOn is the easternmost date on which a revision was stored. If several regions stored it, the last counts.
func (v view) storedOn(r *revision) civil.Date {
	// Effort so far that is brought back says no more than it did.
	if v.amendmentOf(r).GetRestoresRunningEffort() {
		for earlier := v.weaker(r); earlier != nil; earlier = v.weaker(earlier) {
			known := v.includes(earlier.link) && v.hadRead(v.amendments.byLink[r.link], earlier.link)
			if known && v.sameContent(earlier, r) {
				return v.storedOn(earlier)
			}
		}
	}
	last := v.timeOf(r.link)
	for same := v.strongest(r.history); same != nil; same = v.weaker(same) {
		if at := v.timeOf(same.link); v.rankOf(same) == v.rankOf(r) && v.includes(same.link) && at.After(last) {
			last = at
		}
	}
	return civil.At(last.Add(dateLine), time.UTC)
}

// storedWhileRunning reports whether a revision is effort that was stored before its period was over.
func (v view) storedWhileRunning(r *revision) bool {
	return r.fishing() != 0 && v.storedOn(r) < v.fishing.at(r.fishing()).Period.Last
}

// circle returns the fisheries that take from a stock, and those that share a limit with one, in order of id.
func (v view) circle(stock string) []*scutev1.Fishery {
	found := map[string]*scutev1.Fishery{}
	for id := range v.stocks[stock].fisheries {
		f := v.definition(kindFishery, id).GetFishery()
		if records.ShareOf(f, stock) == nil {
			continue
		}
		found[id] = f
		for limit := range v.within(scope{kind: kindLimit, owner: id}) {
			for _, partner := range limit.GetLimit().GetFisheries() {
				if f := v.definition(kindFishery, partner).GetFishery(); f != nil {
					found[partner] = f
				}
			}
		}
	}
	return slices.SortedFunc(maps.Values(found), func(a, b *scutev1.Fishery) int { return strings.Compare(a.GetId(), b.GetId()) })
}

// noteDisputes reports a revision that waits behind an amendment, and what only a merge of regions
// can bring about: a revision with two contents, and one from a region that may not write it. It never
// gives a take's id, which may name a vessel.
func (v view) noteDisputes(sc scope, notes *figure.Notes) {
	v.noteWaiting(sc, notes)
	if !v.contested && len(v.chains.heads) < 2 {
		return
	}
	for _, history := range v.byScope[sc] {
		used := v.current(history)
		for r := v.strongest(history); r != nil && v.rankOf(r).compare(v.rankOf(used)) >= 0; r = v.weaker(r) {
			if r == used || !v.includes(r.link) || used != nil && bytes.Equal(v.encoded(r), v.encoded(used)) {
				continue
			}
			if !v.everInScope(history, sc) {
				break
			}
			if about, barred := v.bar(r); barred {
				notes.Gapf("held", "Region %s wrote records for %s, which region %s owns. They are held, and not counted, unless the owner names it with \"scute grant\".",
					v.regionOf(r.link), about, v.owner(v.titles[about]))
			} else if d, differ := records.Diff(v.record(used), v.record(r)); differ {
				what := records.KeyOf(v.record(r)).String()
				if records.Confidential(sc.kind) {
					what = "a record of " + sc.owner + " from " + v.source(history)
				}
				remedy := fmt.Sprintf("send revision %d", after(r.number))
				if r.number == records.LastRevision || v.overrules(r) {
					remedy = "have an admin overrule it"
				}
				notes.Addf("conflict", "Revision %d of %s was stored with two contents, which differ in %s. "+
					"One is used, the same in every region; %s to settle it.", r.number, what, d.Field, remedy)
			}
		}
	}
}
