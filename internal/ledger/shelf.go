package ledger

import (
	"bytes"
	"cmp"
	"slices"

	"google.golang.org/protobuf/proto"

	"github.com/scute-project/scute/internal/domain/records"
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

// shelf indexes revisions. It only grows, so it can answer for any past position.
//
// Takes and effort are most of a ledger, so each is kept as its encoding and a [records.Turtle]
// or [records.Fishing], in columns with no pointers. Other records are kept decoded too.
type shelf struct {
	// bodies are the encoded entries.
	bodies    [][]byte
	revisions column[revision]
	histories column[history]
	turtles   column[records.Turtle]
	fishing   column[records.Fishing]
	decoded   column[keyed]
	labels    names[records.Labels]
	sources   names[string]
	authors   names[string]
	terms     names[uint64]

	byKey keyIndex
	// byScope lists each history under every scope that any of its revisions had.
	byScope  map[scope][]uint32
	bySource map[uint32][]uint32
}

// revision is one stored revision of a record. Its fields are indexes into the shelf.
type revision struct {
	body uint32
	span
	link, history, author uint32
	// weaker is the next revision in the history.
	weaker uint32
	row    row
	number uint32
	// term is 0 for the term 0.
	term uint32
}

// row is where a revision's content is: one of three columns, in its top two bits, and an index there.
type row uint32

const (
	inTurtles row = (iota + 1) << 30
	inFishing
	inDecoded
	rowIndex = 1<<30 - 1
)

// in returns the row's index in a column, or 0 if it is in another.
func (r row) in(column row) uint32 {
	if r&^rowIndex != column {
		return 0
	}
	return uint32(r & rowIndex)
}

func (r *revision) turtle() uint32  { return r.row.in(inTurtles) }
func (r *revision) fishing() uint32 { return r.row.in(inFishing) }
func (r *revision) decoded() uint32 { return r.row.in(inDecoded) }

// history is one record's revisions, from the strongest. Two regions can each
// store their own content at one rank; then the smaller encoding is the stronger.
type history struct{ strongest, source uint32 }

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

func newShelf() shelf {
	s := shelf{byKey: newKeyIndex(), byScope: map[scope][]uint32{}, bySource: map[uint32][]uint32{}}
	s.terms.number(0)
	return s
}

func (s *shelf) encoded(r *revision) []byte { return s.bodies[r.body][r.start:r.end] }

// record returns a revision as it was sent, or nil for none.
func (s *shelf) record(r *revision) *scutev1.Record {
	switch {
	case r == nil:
		return nil
	case r.decoded() != 0:
		return s.decoded.at(r.decoded()).Record
	}
	record := &scutev1.Record{}
	_ = proto.Unmarshal(s.encoded(r), record) // it was decoded when it was stored
	return record
}

// strongest starts a walk through a history, and weaker goes on with it. Each gives nil at its end.
func (s *shelf) strongest(history uint32) *revision {
	if history == 0 {
		return nil
	}
	return s.revisions.at(s.histories.at(history).strongest)
}

func (s *shelf) weaker(r *revision) *revision {
	if r.weaker == 0 {
		return nil
	}
	return s.revisions.at(r.weaker)
}

func (s *shelf) id(history uint32) []byte {
	return textField(s.encoded(s.strongest(history)), recordID)
}

func (s *shelf) source(history uint32) string {
	return s.sources.values[s.histories.at(history).source]
}

func (s *shelf) key(history uint32) records.Key {
	return records.Key{Source: s.source(history), ID: string(s.id(history))}
}

// history returns a key's history, or 0.
func (s *shelf) history(k records.Key) uint32 {
	return s.byKey.find(k, func(history uint32) bool { return s.source(history) == k.Source && string(s.id(history)) == k.ID })
}

func (s *shelf) inScope(r *revision, sc scope) bool {
	if r.turtle() != 0 {
		return sc.kind == kindTake && s.labels.values[s.turtles.at(r.turtle()).Labels].Fishery == sc.owner
	}
	return slices.Contains(scopes(s.record(r)), sc)
}

// add shelves a record at a revision that says where and by whom it was stored, and returns its history.
func (s *shelf) add(record *scutev1.Record, r revision) uint32 {
	var own []scope
	if t := record.GetTake(); t != nil {
		r.row = inTurtles | row(s.turtles.add(records.TurtleOf(t, s.labels.number(records.LabelsOf(t)))))
		own = []scope{{kind: kindTake, owner: t.GetFishery()}}
	} else if e := record.GetEffort(); e != nil {
		r.row = inFishing | row(s.fishing.add(records.FishingOf(e, s.labels.number(records.EffortLabels(e)))))
		own = scopes(record)
	} else {
		r.row = inDecoded | row(s.decoded.add(keyed{record, records.NaturalKey(record)}))
		own = scopes(record)
	}
	if r.history = s.history(records.KeyOf(record)); r.history == 0 {
		source := s.sources.number(record.GetSource())
		r.history = s.histories.add(history{source: source})
		s.byKey.add(records.KeyOf(record), r.history)
		s.bySource[source] = append(s.bySource[source], r.history)
	}
	r.number = record.GetRevision()
	next := &s.histories.at(r.history).strongest
	for _, sc := range own {
		listed := false
		for old := *next; old != 0 && !listed; old = s.revisions.at(old).weaker {
			listed = s.inScope(s.revisions.at(old), sc)
		}
		if !listed {
			s.byScope[sc] = append(s.byScope[sc], r.history)
		}
	}
	for *next != 0 && s.stronger(s.revisions.at(*next), &r) {
		next = &s.revisions.at(*next).weaker
	}
	r.weaker = *next
	*next = s.revisions.add(r)
	return r.history
}

func (s *shelf) stronger(a, b *revision) bool {
	return cmp.Or(s.rankOf(a).compare(s.rankOf(b)), bytes.Compare(s.encoded(b), s.encoded(a))) >= 0
}
