package ledger

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/scute-project/scute/internal/ledger/position"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// subject is something that a region can own: a source, or the definition of a stock or fishery.
type subject struct{ kind, id string }

func (s subject) String() string { return fmt.Sprintf("the %s %q", s.kind, s.id) }

func subjectOf(g *scutev1.Grant) subject {
	switch {
	case g.GetStock() != "":
		return subject{"stock", g.GetStock()}
	case g.GetFishery() != "":
		return subject{"fishery", g.GetFishery()}
	}
	return subject{"source", g.GetSource()}
}

// defines returns what a record defines, if anything.
func defines(r *scutev1.Record) (subject, bool) {
	if r.GetStock() != nil {
		return subject{"stock", r.GetStock().GetId()}, true
	}
	return subject{"fishery", r.GetFishery().GetId()}, r.GetFishery() != nil
}

// title is who has laid claim to a subject, and the grants on it.
type title struct {
	// claims has each chain's first entry on the subject.
	claims []uint32
	grants []grant
}

type grant struct {
	link    uint32
	regions []string
	// seen is what its region had read.
	seen position.Position
}

func (s *State) regionOf(entry uint32) string {
	return s.chains.ids.values[s.links.at(entry).chain].Region
}

// earlier orders entries the same way in every region.
func (s *State) earlier(a, b uint32) int {
	x, y := s.links.at(a), s.links.at(b)
	p, q := s.chains.ids.values[x.chain], s.chains.ids.values[y.chain]
	return cmp.Or(cmp.Compare(x.unixNano, y.unixNano), strings.Compare(p.Region, q.Region), strings.Compare(p.Epoch, q.Epoch), cmp.Compare(x.sequence, y.sequence))
}

// claim notes that an entry wrote about a subject.
func (s *State) claim(about subject, entry uint32) *title {
	t := s.titles[about]
	if t == nil {
		t = &title{}
		s.titles[about] = t
	}
	for _, old := range t.claims {
		if s.links.at(old).chain == s.links.at(entry).chain {
			return t
		}
	}
	rival := len(t.claims) > 0 && s.regionOf(t.claims[0]) != s.regionOf(entry)
	t.claims = append(t.claims, entry)
	slices.SortFunc(t.claims, s.earlier)
	if rival {
		s.contested = true
		s.touchAll(entry) // the owner may have changed
	}
	return t
}

func (s *State) addGrant(e *scutev1.Entry, entry uint32) {
	t := s.claim(subjectOf(e.GetGrant()), entry)
	t.grants = append(t.grants, grant{entry, e.GetGrant().GetRegions(), position.Of(e.GetSeen())})
	slices.SortFunc(t.grants, func(a, b grant) int { return s.earlier(a.link, b.link) })
	s.touchAll(entry)
}

// owner is the region that wrote about a subject first, or "".
func (v view) owner(t *title) string {
	for i := 0; t != nil && i < len(t.claims); i++ {
		if v.includes(t.claims[i]) {
			return v.regionOf(t.claims[i])
		}
	}
	return ""
}

// may reports whether a region may write about a subject in an entry, which is 0 for one not yet written.
func (v view) may(region string, about subject, entry uint32) bool {
	t := v.titles[about]
	owner := v.owner(t)
	if owner == "" || owner == region {
		return true
	}
	named, kept := false, false
	for _, g := range t.grants {
		if !v.includes(g.link) || v.regionOf(g.link) != owner {
			continue
		}
		now := slices.Contains(g.regions, region)
		if named && !now && entry != 0 {
			l := v.links.at(entry)
			kept = kept || g.seen[v.chains.ids.values[l.chain]] >= l.sequence
		}
		named = now
	}
	return named || kept
}

// allows reports whether a revision was written by a region that may.
func (v view) allows(r *revision) bool {
	if !v.contested {
		return true
	}
	_, barred := v.bar(r)
	return !barred
}

// bar returns the subject for whose sake a revision does not count, if there is one.
func (v view) bar(r *revision) (about subject, barred bool) {
	region := v.regionOf(r.link)
	if about = (subject{"source", v.source(r.history)}); !v.may(region, about, r.link) {
		return about, true
	}
	if r.decoded() == 0 {
		return about, false
	}
	about, ok := defines(v.record(r))
	return about, ok && !v.may(region, about, r.link)
}

// writers adds the regions that may now write about a subject.
func (v view) writers(about subject, regions map[string]bool) {
	t := v.titles[about]
	if t == nil {
		return
	}
	for _, g := range t.grants {
		for _, region := range g.regions {
			regions[region] = regions[region] || v.may(region, about, 0)
		}
	}
}

// Regions returns the regions that have written anything that bears on a stock, or are named to.
func (s *State) Regions(stock string, at position.Position) map[string]bool {
	s.mu.RLock()
	defer s.mu.RUnlock()
	v, regions, ties := s.view(at), map[string]bool{}, s.stocks[stock]
	if ties == nil {
		return regions
	}
	for region, first := range ties.regions {
		regions[region] = v.includes(first)
	}
	v.writers(subject{"stock", stock}, regions)
	for id := range ties.fisheries {
		v.writers(subject{"fishery", id}, regions)
		for source := range s.fisheries[id].sources {
			v.writers(subject{"source", s.sources.values[source]}, regions)
		}
	}
	return regions
}
