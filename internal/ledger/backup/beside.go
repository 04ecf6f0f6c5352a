package backup

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"io"
	"slices"
	"strings"

	"github.com/nats-io/nats.go/jetstream"
	"google.golang.org/protobuf/proto"

	"github.com/scute-project/scute/internal/platform/bus"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// Beside lists the streams that a region keeps beside its ledger.
var Beside = []jetstream.StreamConfig{bus.Tokens, bus.Assessments, bus.Alerts}

// Holds reports whether a subject is one of a stream's. Each of those ends in a wildcard.
func Holds(stream jetstream.StreamConfig, subject string) bool {
	return slices.ContainsFunc(stream.Subjects, func(pattern string) bool {
		return strings.HasPrefix(subject, pattern[:len(pattern)-1])
	})
}

// Readable reports whether a message beside the ledger holds what its stream is for.
// NATS's checksum does not cover where the subject ends and the data begins.
func Readable(stream jetstream.StreamConfig, subject string, data []byte) bool {
	switch {
	case !Holds(stream, subject):
		return false
	case stream.Name == bus.Tokens.Name:
		return subject == bus.TokenPrefix+DecodeToken(data).GetToken().GetName()
	case stream.Name == bus.Assessments.Name:
		_, err := DecodeAssessment(data)
		return err == nil
	}
	return json.Valid(data)
}

// DecodeToken reads a message of the tokens' stream, or returns nil.
func DecodeToken(data []byte) *scutev1.StoredToken {
	stored := &scutev1.StoredToken{}
	if proto.Unmarshal(data, stored) != nil {
		return nil
	}
	return stored
}

// DecodeAssessment reads a message of the assessments' stream, which is gzip around an Assessment.
func DecodeAssessment(data []byte) (*scutev1.Assessment, error) {
	zipped, err := gzip.NewReader(bytes.NewReader(data))
	if err != nil {
		return nil, err
	}
	encoded, err := io.ReadAll(zipped)
	if err != nil {
		return nil, err
	}
	assessment := &scutev1.Assessment{}
	return assessment, proto.Unmarshal(encoded, assessment)
}
