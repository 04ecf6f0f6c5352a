package salvage

import (
	"strings"

	"google.golang.org/protobuf/encoding/protojson"

	"github.com/scute-project/scute/internal/ledger/backup"
	"github.com/scute-project/scute/internal/ledger/position"
	"github.com/scute-project/scute/internal/ledger/results"
	"github.com/scute-project/scute/internal/platform/bus"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// witnessSubject is that of the embedded server's note of where its ledger ends.
const witnessSubject = "scute.witness"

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
