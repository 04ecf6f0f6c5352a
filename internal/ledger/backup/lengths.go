package backup

import (
	"context"

	"google.golang.org/protobuf/proto"

	"github.com/scute-project/scute/internal/platform/bus"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// LengthsSubject has a StreamLengths. A stream whose end is cut off looks whole, and NATS numbers on from there.
const LengthsSubject = bus.CheckPrefix + "lengths"

// NoteLengths stores how long each stream beside the ledger is, and how much has ever been cut off its end.
// It leaves out one that is replicated: its servers mend each other's ends, and a new leader tells of too few messages.
func NoteLengths(ctx context.Context, b bus.Bus) (*scutev1.StreamLengths, error) {
	checks, err := b.Ensure(ctx, bus.Checks)
	if err != nil {
		return nil, err
	}
	var lengths *scutev1.StreamLengths
	// The streams are measured after the record is read, so no other process can have recorded a later length.
	err = b.Update(ctx, checks, LengthsSubject, func(last bus.Message) ([]byte, error) {
		recorded := DecodeLengths(last.Data)
		lengths = proto.CloneOf(recorded)
		for _, config := range Beside {
			stream, err := b.Ensure(ctx, config)
			if err != nil {
				return nil, err
			}
			if stream.CachedInfo().Config.Replicas <= 1 {
				Measure(lengths, config.Name, stream.CachedInfo().State.LastSeq)
			}
		}
		if proto.Equal(lengths, recorded) {
			return nil, nil
		}
		return proto.Marshal(lengths)
	})
	return lengths, err
}

// DecodeLengths reads the record. One that is missing or unreadable is empty.
func DecodeLengths(data []byte) *scutev1.StreamLengths {
	lengths := &scutev1.StreamLengths{}
	if proto.Unmarshal(data, lengths) != nil {
		return &scutev1.StreamLengths{}
	}
	return lengths
}

// Measure takes in a stream's present length, and returns how many messages have ever been cut off its end.
func Measure(lengths *scutev1.StreamLengths, stream string, messages uint64) (cutOff uint64) {
	for _, known := range lengths.GetStreams() {
		if known.GetStream() == stream {
			known.CutOff += known.GetMessages() - min(known.GetMessages(), messages)
			known.Messages = messages
			return known.GetCutOff()
		}
	}
	if messages > 0 {
		lengths.Streams = append(lengths.Streams, &scutev1.StreamLength{Stream: stream, Messages: messages})
	}
	return 0
}
