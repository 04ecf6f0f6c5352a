package bus

import (
	"context"
	"errors"
	"slices"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/scute-project/scute/internal/platform/natsfiles"
)

// leaderReader asks for each message by its number.
type leaderReader struct{ stream jetstream.Stream }

func (r leaderReader) at(ctx context.Context, sequence uint64) (Message, bool, error) {
	m, err := r.stream.GetMsg(ctx, sequence)
	if errors.Is(err, jetstream.ErrMsgNotFound) {
		return Message{}, false, nil
	}
	if err != nil {
		return Message{}, false, err
	}
	return newMessage(m.Subject, sequence, m.Data, m.Header), true, nil
}

func (leaderReader) close() {}

// fileReader reads an embedded server's files. The server itself could answer from memory, and so hide damage on disk.
type fileReader struct {
	blocks []natsfiles.Block
	pieces []natsfiles.Piece
}

func streamFiles(dataDir, name string) (stream natsfiles.Stream, found bool) {
	streams, _ := natsfiles.Streams(dataDir) // what cannot be listed is not there
	i := slices.IndexFunc(streams, func(s natsfiles.Stream) bool { return s.Name == name })
	if i < 0 {
		return natsfiles.Stream{}, false
	}
	return streams[i], true
}

// HasFiles reports whether a data folder has a stream.
func HasFiles(dataDir, name string) bool {
	_, found := streamFiles(dataDir, name)
	return found
}

func checkDescription(dataDir, name string) error {
	stream, found := streamFiles(dataDir, name)
	if !found {
		return nil // its messages are then lost, which says more
	}
	_, err := stream.Config()
	return err
}

func openFiles(dataDir, name string) (*fileReader, error) {
	stream, found := streamFiles(dataDir, name)
	if !found {
		return &fileReader{}, nil
	}
	blocks, err := stream.Blocks()
	return &fileReader{blocks: blocks}, err
}

func (r *fileReader) at(ctx context.Context, sequence uint64) (Message, bool, error) {
	for ctx.Err() == nil {
		switch {
		case len(r.pieces) == 0 && len(r.blocks) == 0:
			return Message{}, false, nil
		case len(r.pieces) == 0:
			pieces, err := r.blocks[0].Read()
			if err != nil {
				return Message{}, false, err
			}
			r.pieces, r.blocks = pieces, r.blocks[1:]
		case r.pieces[0].Spoilt || r.pieces[0].Removed || r.pieces[0].Sequence < sequence:
			r.pieces = r.pieces[1:]
		default:
			piece := r.pieces[0]
			return messageOf(piece), piece.Sequence == sequence, nil
		}
	}
	return Message{}, false, ctx.Err()
}

func (*fileReader) close() {}

func messageOf(piece natsfiles.Piece) Message {
	var header nats.Header
	if len(piece.Header) > 0 {
		header, _ = nats.DecodeHeadersMsg(piece.Header) // the checksum has vouched for it
	}
	return newMessage(piece.Subject, piece.Sequence, piece.Data, header)
}
