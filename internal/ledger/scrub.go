package ledger

import (
	"regexp"
	"strings"
	"sync"
	"unicode"

	"github.com/scute-project/scute/internal/domain/records"
)

// hiddenValues caches every value that redactions hide in the ledger. A redaction stores none, so they are
// gathered from the takes when a reason is first shown, and again after a redaction is made or undone.
type hiddenValues struct {
	// mu is needed because readers fill the cache, under the state's read lock.
	mu sync.Mutex
	// scanned is the number of revisions that have been looked at.
	scanned uint32
	// names has the bareName of each vessel and trip, and degrees each latitude and longitude, with no sign.
	names, degrees map[string]bool
	// scrubbed has the reasons shown so far. A large void has the same one on every revision.
	scrubbed map[string]string
}

// forget must be called under the state's write lock.
func (h *hiddenValues) forget() {
	h.scanned = 0
	h.names, h.degrees, h.scrubbed = map[string]bool{}, map[string]bool{}, map[string]string{}
}

// scrubbed hides, in a reason, every vessel, trip and coordinate that is redacted in any record.
func (s *State) scrubbed(reason string) string {
	if !s.anyRedaction() {
		return reason
	}
	h := &s.hiddenValues
	h.mu.Lock()
	defer h.mu.Unlock()
	s.gatherHidden()
	shown, known := h.scrubbed[reason]
	if !known {
		shown = replacePhrases(reason, "[redacted]", s.isHidden)
		h.scrubbed[reason] = shown
	}
	return shown
}

// gatherHidden brings the cache up to date. A new revision can hide details of its record's others.
func (s *State) gatherHidden() {
	h := &s.hiddenValues
	before := len(h.names) + len(h.degrees)
	done := map[uint32]bool{}
	for h.scanned < s.revisions.length {
		h.scanned++
		history := s.revisions.at(h.scanned).history
		if done[history] {
			continue
		}
		done[history] = true
		for _, r := range s.takesOf(history) {
			hidden := s.hiddenIn(history, r)
			for _, name := range (hidden &^ records.Position).Values(r.GetTake()) {
				h.names[bareName(name)] = true
			}
			for _, degrees := range (hidden & records.Position).Values(r.GetTake()) {
				h.degrees[degrees] = true
			}
		}
	}
	if len(h.names)+len(h.degrees) != before {
		clear(h.scrubbed)
	}
}

var decimal = regexp.MustCompile(`^0*(\d+)[.,](\d+?)0*$`)

func (s *State) isHidden(phrase string) bool {
	h := &s.hiddenValues
	parts := decimal.FindStringSubmatch(phrase)
	if parts != nil && h.degrees[parts[1]+"."+parts[2]] {
		return true
	}
	// The marks around a name are no part of it, and stay.
	name := strings.TrimFunc(phrase, func(r rune) bool { return !isLetterOrDigit(r) && !unicode.IsMark(r) })
	if (name == phrase || name == "") && h.names[bareName(phrase)] {
		return true
	}
	// A peer's redaction can arrive before the takes that it picks.
	return s.hiddenBy(vesselTarget(phrase)).Has(records.Vessel) || s.hiddenBy(tripTarget(phrase)).Has(records.Trip)
}
