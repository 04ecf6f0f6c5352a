package salvage

import (
	"slices"
	"strings"

	"google.golang.org/protobuf/encoding/protojson"

	"github.com/scute-project/scute/internal/ledger/backup"
	"github.com/scute-project/scute/internal/ledger/position"
	"github.com/scute-project/scute/internal/ledger/results"
	"github.com/scute-project/scute/internal/platform/access"
	"github.com/scute-project/scute/internal/platform/bus"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// witnessSubject is that of a service's note of where the ledger ends.
const witnessSubject = "scute.witness"

// note keeps what a message tells of the other streams.
func (r *Remains) note(m remnant) {
	name, isRevocation := strings.CutPrefix(m.subject, access.RevocationPrefix)
	switch {
	case isRevocation:
		r.revocations[name] = m.data
	case m.subject == backup.LengthsSubject:
		r.lengths = backup.DecodeLengths(m.data)
	default:
		r.witnessed = append(r.witnessed, witnessIn(m))
	}
}

// withCutOffEnd returns a stream's remnants, and a run for the messages that it is known to have had beyond them.
func (r *Remains) withCutOffEnd(stream string) []remnant {
	remnants := r.streams[stream]
	if r.lengths == nil {
		return remnants
	}
	var length uint64
	for _, m := range remnants {
		length += max(1, m.lost)
	}
	cutOff := backup.Measure(r.lengths, stream, length)
	if cutOff == 0 {
		return remnants
	}
	return append(slices.Clip(remnants), remnant{lost: cutOff})
}

// witnessIn returns the position that a message was made from, or nil. A chain cannot show that its last
// entries are gone, but whatever was computed from them can.
func witnessIn(m remnant) position.Position {
	switch {
	case m.subject == witnessSubject:
		return position.Of(string(m.data))
	case strings.HasPrefix(m.subject, results.Gateway.Subject("")):
		_, request := results.Decode(bus.Message{Subject: m.subject, Sequence: 1, Data: m.data})
		return results.Position(request)
	case backup.Holds(bus.Assessments, m.subject):
		assessment, _ := backup.DecodeAssessment(m.data) // one that is unreadable bears no witness
		return position.Of(assessment.GetPosition())
	case backup.Holds(bus.Alerts, m.subject):
		alert := &scutev1.Alert{}
		_ = protojson.UnmarshalOptions{DiscardUnknown: true}.Unmarshal(m.data, alert)
		return position.Of(alert.GetStamp().GetPosition())
	}
	return nil
}
