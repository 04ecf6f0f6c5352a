package ledger

import (
	"google.golang.org/protobuf/types/known/timestamppb"

	"github.com/scute-project/scute/internal/ledger/position"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// The kinds of amendment, for short.
const (
	kindVoid         = scutev1.AmendmentKind_AMENDMENT_KIND_VOID
	kindOverrule     = scutev1.AmendmentKind_AMENDMENT_KIND_OVERRULE
	kindHandBack     = scutev1.AmendmentKind_AMENDMENT_KIND_HAND_BACK
	kindUndo         = scutev1.AmendmentKind_AMENDMENT_KIND_UNDO
	kindRedact       = scutev1.AmendmentKind_AMENDMENT_KIND_REDACT
	kindBound        = scutev1.AmendmentKind_AMENDMENT_KIND_BOUND
	kindBeyondBounds = scutev1.AmendmentKind_AMENDMENT_KIND_BEYOND_BOUNDS
)

func isForAdmins(kind scutev1.AmendmentKind) bool {
	return kind == kindOverrule || kind == kindHandBack
}

// amendment is one that has been read. Its revisions are those that count from its entry.
type amendment struct {
	*scutev1.Amendment
	link   uint32
	author string
	// seen is what its region had read of the others.
	seen position.Position
}

func (a *amendment) isRedaction() bool { return a != nil && a.GetRedaction() != nil }

// amendments indexes them.
type amendments struct {
	byLink   map[uint32]*amendment
	byHandle map[string]*amendment
	// overruled has each history with a revision of a term above 0.
	overruled map[uint32]bool
	// missed has each history in which an amendment outranks a source's revision that it had not read.
	missed map[uint32]bool
	// bounds has the last change of each.
	bounds     map[regionBound]*amendment
	redactions redactions
}

func newAmendments() amendments {
	return amendments{
		byLink:     map[uint32]*amendment{},
		byHandle:   map[string]*amendment{},
		overruled:  map[uint32]bool{},
		missed:     map[uint32]bool{},
		bounds:     map[regionBound]*amendment{},
		redactions: redactions{byTarget: map[target][]*amendment{}, lifted: map[regionHandle]bool{}},
	}
}

func (s *State) addAmendment(e *scutev1.Entry, entry uint32) {
	a := &amendment{Amendment: e.GetAmendment(), link: entry, seen: position.Of(e.GetSeen())}
	if len(e.GetAuthors()) > 0 {
		a.author = e.GetAuthors()[0].GetAuthor()
	}
	s.amendments.byLink[entry] = a
	s.amendments.byHandle[a.GetHandle()] = a
	switch {
	case a.GetBound() != nil:
		s.addBoundSetting(a)
	case a.GetRedaction() != nil:
		s.addRedaction(a)
	case a.GetUndoes() != "":
		s.amendments.redactions.lifted[regionHandle{region: e.GetRegion(), handle: a.GetUndoes()}] = true
		if s.amendments.byHandle[a.GetUndoes()].isRedaction() {
			s.hiddenValues.forget()
		}
	}
}

// amendmentOf returns what stored a revision, which is nil if it was sent in the usual way.
func (s *State) amendmentOf(r *revision) *scutev1.Amendment {
	a := s.amendments.byLink[r.link]
	if a == nil {
		return nil
	}
	return a.Amendment
}

// amended reports whether a void, an overruling, a hand-back or an undo made a revision.
func (s *State) amended(r *revision) bool {
	switch s.amendmentOf(r).GetKind() {
	case kindVoid, kindOverrule, kindHandBack, kindUndo:
		return true
	default:
		return false
	}
}

// hadRead reports whether an amendment's region had read an entry when it stored the amendment.
func (s *State) hadRead(a *amendment, entry uint32) bool {
	if s.regionOf(entry) == s.regionOf(a.link) {
		return s.earlier(entry, a.link) <= 0
	}
	l := s.links.at(entry)
	return a.seen[s.chains.ids.values[l.chain]] >= l.sequence
}

func (s *State) provenance(author string, entry uint32) *scutev1.Provenance {
	return &scutev1.Provenance{
		Author:   author,
		StoredAt: timestamppb.New(s.timeOf(entry)),
		Region:   s.regionOf(entry),
	}
}

// shownAmendment is what a reader of a revision may know of the amendment that stored it, or nil.
func (s *State) shownAmendment(r *revision) *scutev1.Amendment {
	a := s.amendmentOf(r)
	if a == nil {
		return nil
	}
	return &scutev1.Amendment{
		Handle: a.GetHandle(),
		Kind:   a.GetKind(),
		Reason: s.scrubbed(a.GetReason()),
		Undoes: a.GetUndoes(),
	}
}
