package ledger

import (
	"bytes"
	"cmp"
	"iter"
	"slices"
	"time"

	"google.golang.org/protobuf/proto"

	"github.com/scute-project/scute/internal/position"
	"github.com/scute-project/scute/internal/records"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// The kinds of record, for short.
const (
	kindStock    = scutev1.RecordKind_RECORD_KIND_STOCK
	kindFishery  = scutev1.RecordKind_RECORD_KIND_FISHERY
	kindNests    = scutev1.RecordKind_RECORD_KIND_NEST_COUNT
	kindTake     = scutev1.RecordKind_RECORD_KIND_TAKE
	kindNoTake   = scutev1.RecordKind_RECORD_KIND_NO_TAKE
	kindEffort   = scutev1.RecordKind_RECORD_KIND_EFFORT
	kindEstimate = scutev1.RecordKind_RECORD_KIND_ESTIMATE
	kindLimit    = scutev1.RecordKind_RECORD_KIND_LIMIT
)

// fisheryKinds are the kinds of record that need a fishery.
var fisheryKinds = []scutev1.RecordKind{kindTake, kindNoTake, kindEffort, kindEstimate, kindLimit}

// link is where and when an entry was stored.
type link struct {
	chain    position.Chain
	sequence uint64
	time     time.Time
}

// in reports whether a position includes the entry. A nil position is the present.
func (l *link) in(at position.Position) bool { return at == nil || at[l.chain] >= l.sequence }

type revision struct {
	record *scutev1.Record
	link   *link
}

// history is one record's revisions, weakest first. Two regions can each store
// their own content under one number; then the smaller encoding is the stronger.
type history struct{ revisions []revision }

func strength(a, b revision) int {
	if order := cmp.Compare(a.record.GetRevision(), b.record.GetRevision()); order != 0 {
		return order
	}
	first, _ := proto.MarshalOptions{Deterministic: true}.Marshal(a.record)
	second, _ := proto.MarshalOptions{Deterministic: true}.Marshal(b.record)
	return bytes.Compare(second, first)
}

// current is the revision that counts at a position, which may be a void or nil.
func (h *history) current(at position.Position) *scutev1.Record {
	if h != nil {
		for _, r := range slices.Backward(h.revisions) {
			if r.link.in(at) {
				return r.record
			}
		}
	}
	return nil
}

// numbered returns the contents stored under a revision number.
func (h *history) numbered(n uint32) []*scutev1.Record {
	var found []*scutev1.Record
	if h != nil {
		for _, r := range h.revisions {
			if r.record.GetRevision() == n {
				found = append(found, r.record)
			}
		}
	}
	return found
}

// scope is the records of one kind that belong to one stock or fishery.
type scope struct {
	kind  scutev1.RecordKind
	owner string
	// year narrows effort to one year, so that a check for overlap stays short. 0 is all years.
	year int
}

func scopes(r *scutev1.Record) []scope {
	kind := records.Kind(r)
	if stock := records.Stock(r); stock != "" {
		return []scope{{kind: kind, owner: stock}}
	}
	var all []scope
	for _, fishery := range records.Fisheries(r) {
		all = append(all, scope{kind: kind, owner: fishery})
	}
	if e := r.GetEffort(); e != nil {
		p := records.Period(e.GetStartDate(), e.GetEndDate())
		for year := p.First.Year(); year <= p.Last.Year(); year++ {
			all = append(all, scope{kind, e.GetFishery(), year})
		}
	}
	return all
}

// shelf indexes revisions. It only grows, so it can answer for any past position.
type shelf struct {
	bySource map[string]map[string]*history
	// byScope lists each record under every scope that any of its revisions had.
	byScope map[scope][]*history
}

func newShelf() shelf {
	return shelf{map[string]map[string]*history{}, map[scope][]*history{}}
}

func (s shelf) history(k records.Key) *history { return s.bySource[k.Source][k.ID] }

func (s shelf) add(r revision) *history {
	k := records.KeyOf(r.record)
	h := s.history(k)
	if h == nil {
		if s.bySource[k.Source] == nil {
			s.bySource[k.Source] = map[string]*history{}
		}
		h = &history{}
		s.bySource[k.Source][k.ID] = h
	}
	for _, sc := range scopes(r.record) {
		if !slices.ContainsFunc(h.revisions, func(old revision) bool { return slices.Contains(scopes(old.record), sc) }) {
			s.byScope[sc] = append(s.byScope[sc], h)
		}
	}
	at, _ := slices.BinarySearchFunc(h.revisions, r, strength)
	h.revisions = slices.Insert(h.revisions, at, r)
	return h
}

// within yields the records that count in a scope at a position.
func (s shelf) within(sc scope, at position.Position) iter.Seq[*scutev1.Record] {
	return func(yield func(*scutev1.Record) bool) {
		for _, h := range s.byScope[sc] {
			r := h.current(at)
			if r != nil && (len(h.revisions) == 1 || slices.Contains(scopes(r), sc)) && !yield(r) {
				return
			}
		}
	}
}

// definition is the record that defines a stock or fishery at a position, or nil.
func (s shelf) definition(kind scutev1.RecordKind, id string, at position.Position) *scutev1.Record {
	return winner(s.within(scope{kind: kind, owner: id}, at))
}
