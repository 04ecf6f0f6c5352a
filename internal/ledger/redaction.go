package ledger

import (
	"crypto/hmac"
	"crypto/sha256"
	"slices"

	"google.golang.org/protobuf/proto"

	"github.com/scute-project/scute/internal/domain/records"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// A redaction changes no revision, and so no figure. It is applied to each record on its way out,
// as it stands now, whatever position the reader asked for.

// target is a digest of what a redaction picks its takes by.
type target [sha256.Size]byte

func recordTarget(key records.Key) target {
	return sha256.Sum256([]byte("record\n" + key.Source + "\n" + key.ID))
}

func vesselTarget(vessel string) target {
	return sha256.Sum256([]byte("vessel\n" + foldName(vessel)))
}

func tripTarget(trip string) target { return sha256.Sum256([]byte("trip\n" + foldName(trip))) }

// redactions indexes them.
type redactions struct {
	// all is in an order that is the same in every region.
	all      []*amendment
	byTarget map[target][]*amendment
	// lifted has the handles that each region has undone.
	lifted map[regionHandle]bool
}

type regionHandle struct{ region, handle string }

func (s *State) addRedaction(a *amendment) {
	var picked target
	copy(picked[:], a.GetRedaction().GetTarget())
	r := &s.amendments.redactions
	r.byTarget[picked] = append(r.byTarget[picked], a)
	r.all = append(r.all, a)
	s.hiddenValues.forget()
	slices.SortFunc(r.all, func(a, b *amendment) int { return s.earlier(a.link, b.link) })
}

func (s *State) anyRedaction() bool { return len(s.amendments.redactions.all) > 0 }

// inForce reports whether a redaction has not been undone. Only its own region can undo it.
func (s *State) inForce(a *amendment) bool {
	return !s.amendments.redactions.lifted[regionHandle{region: s.regionOf(a.link), handle: a.GetHandle()}]
}

func (s *State) hiddenBy(picked target) (hidden records.Details) {
	for _, a := range s.amendments.redactions.byTarget[picked] {
		if s.inForce(a) {
			hidden |= records.DetailsOf(a.GetRedaction().GetDetails())
		}
	}
	return hidden
}

// takesOf returns the revisions of a record that are takes, strongest first.
func (s *shelf) takesOf(history uint32) (all []*scutev1.Record) {
	for r := s.strongest(history); r != nil; r = s.weaker(r) {
		if r.turtle() != 0 {
			all = append(all, s.record(r))
		}
	}
	return all
}

// hiddenIn returns what may not be shown of a revision, stored or not, of the record with a history.
// A vessel's redaction hides that vessel only, so a correction to another shows.
// What else it hides, it hides in every revision.
func (s *State) hiddenIn(history uint32, r *scutev1.Record) records.Details {
	take := r.GetTake()
	if take == nil || !s.anyRedaction() {
		return 0
	}
	hidden := s.hiddenBy(recordTarget(records.KeyOf(r)))
	hidden |= s.hiddenBy(vesselTarget(take.GetVessel()))
	hidden |= s.hiddenBy(tripTarget(take.GetTrip()))
	for _, other := range s.takesOf(history) {
		if other.GetTake().GetVessel() != take.GetVessel() {
			hidden |= s.hiddenBy(vesselTarget(other.GetTake().GetVessel())) &^ records.Vessel
		}
		if other.GetTake().GetTrip() != take.GetTrip() {
			hidden |= s.hiddenBy(tripTarget(other.GetTake().GetTrip())) &^ records.Trip
		}
	}
	return hidden
}

// placeholder stands for a value, under one redaction's salt. Readers never see a salt, so they cannot test a guess.
func placeholder(a *amendment, value string) string {
	mac := hmac.New(sha256.New, a.GetRedaction().GetSalt())
	mac.Write([]byte(value))
	return records.Placeholder([5]byte(mac.Sum(nil)))
}

// redacted returns a revision of a record as it may be shown.
func (s *State) redacted(history uint32, r *scutev1.Record) *scutev1.Record {
	return s.hide(s.hiddenIn(history, r), r)
}

// hide leaves out a position, and puts a placeholder for a vessel or trip, so that an export's trips group as they did.
func (s *State) hide(hidden records.Details, r *scutev1.Record) *scutev1.Record {
	hidden &= records.DetailsIn(r.GetTake())
	if hidden == 0 {
		return r
	}
	shown, first := hidden.Without(r), s.amendments.redactions.all[0]
	if hidden.Has(records.Vessel) {
		shown.GetTake().Vessel = placeholder(first, r.GetTake().GetVessel())
	}
	if hidden.Has(records.Trip) {
		shown.GetTake().Trip = placeholder(first, r.GetTake().GetTrip())
	}
	return shown
}

// diff compares a content that was sent with a stored one, and quotes nothing that is hidden.
// One that was read back lacks a hidden position, which is no difference.
func (s *State) diff(history uint32, sent, stored *scutev1.Record) (records.Difference, bool) {
	if !s.anyRedaction() {
		return records.Diff(sent, stored)
	}
	if s.hiddenIn(history, stored).Has(records.Position) && !records.DetailsIn(sent.GetTake()).Has(records.Position) {
		stored = records.Position.Without(stored)
	}
	actual, differ := records.Diff(sent, stored)
	if !differ {
		return actual, false
	}
	shown, differ := records.Diff(s.redacted(history, sent), s.redacted(history, stored))
	if !differ {
		shown = records.Difference{Field: actual.Field, A: "a redacted value", B: "another"}
	}
	return shown, true
}

// unredacted puts the stored values back in a record that was read with placeholders, so that it stays in its trip.
func (s *State) unredacted(r *scutev1.Record) *scutev1.Record {
	take := r.GetTake()
	if !records.IsPlaceholder(take.GetVessel()) && !records.IsPlaceholder(take.GetTrip()) {
		return r
	}
	whole := proto.CloneOf(r)
	for _, old := range s.takesOf(s.history(records.KeyOf(r))) {
		for _, a := range s.amendments.redactions.all {
			if placeholder(a, old.GetTake().GetVessel()) == take.GetVessel() {
				whole.GetTake().Vessel = old.GetTake().GetVessel()
			}
			if placeholder(a, old.GetTake().GetTrip()) == take.GetTrip() {
				whole.GetTake().Trip = old.GetTake().GetTrip()
			}
		}
	}
	return whole
}

// withHiddenPosition gives a correction the position that its author could not see, in case the redaction is undone.
func (v view) withHiddenPosition(r *scutev1.Record) *scutev1.Record {
	if !v.anyRedaction() || r.GetTake() == nil || r.GetTake().Latitude != nil || r.GetTake().Longitude != nil {
		return r
	}
	history := v.history(records.KeyOf(r))
	stored := v.record(v.current(history))
	resent := r.GetRevision() != 0 && r.GetRevision() <= stored.GetRevision()
	if resent || !v.hiddenIn(history, stored).Has(records.Position) {
		return r
	}
	whole := proto.CloneOf(r)
	whole.GetTake().Latitude = stored.GetTake().Latitude
	whole.GetTake().Longitude = stored.GetTake().Longitude
	return whole
}

// RedactionsOf describes those that bear on a record, oldest first.
func (s *State) RedactionsOf(key records.Key) (notices []*scutev1.RedactionNotice) {
	s.mu.RLock()
	defer s.mu.RUnlock()
	history, byTarget := s.history(key), s.amendments.redactions.byTarget
	bearing := byTarget[recordTarget(key)]
	for _, r := range s.takesOf(history) {
		vessel, trip := vesselTarget(r.GetTake().GetVessel()), tripTarget(r.GetTake().GetTrip())
		bearing = slices.Concat(bearing, byTarget[vessel], byTarget[trip])
	}
	for _, a := range s.amendments.redactions.all {
		if s.inForce(a) && slices.Contains(bearing, a) {
			notices = append(notices, &scutev1.RedactionNotice{
				Handle:     a.GetHandle(),
				Details:    a.GetRedaction().GetDetails(),
				Reason:     s.scrubbed(a.GetReason()),
				Provenance: s.provenance(a.author, a.link),
			})
		}
	}
	return notices
}
