package natsfiles

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"os"
	"slices"
)

// A frame is, in little-endian order:
//
//	length (4) | sequence (8) | time (8) | subject's length (2) | subject |
//	[header's length (4) | header] | data | checksum (8)
//
// The checksum covers all but the three lengths and itself.
const (
	sequenceAt      = 4
	subjectLengthAt = 20
	subjectAt       = 22
	checksumSize    = 8
	emptyFrameSize  = subjectAt + checksumSize

	// hasHeader is a bit of the length.
	hasHeader = 1 << 31
	// erased and tombstone are bits of the sequence. Such a frame holds no message.
	erased    = 1 << 63
	tombstone = 1 << 62
)

// subjectStart begins the subject of every message that Scute stores.
var subjectStart = []byte("scute.")

// Piece is an intact frame, or the spoilt bytes between two.
type Piece struct {
	// Bytes is the whole piece, and Offset its place in the block.
	Bytes  []byte
	Offset int
	Spoilt bool

	// The rest is known only of a frame. One that is Removed stands for a message that is not there.
	Sequence     uint64
	Removed      bool
	Subject      string
	Header, Data []byte
}

// Read divides a block into pieces. It leaves out a last frame that a kill cut short, which was never acknowledged.
func (b Block) Read() (pieces []Piece, err error) {
	data, err := os.ReadFile(b.Path)
	if err != nil {
		return nil, err
	}
	for at := 0; at < len(data); {
		piece, intact := b.frameAt(data[at:])
		if !intact {
			piece = Piece{Bytes: data[at:b.nextFrame(data, at+1)], Spoilt: true}
		}
		piece.Offset = at
		at += len(piece.Bytes)
		if piece.Spoilt && b.last && at == len(data) && b.cutShort(piece.Bytes) {
			break
		}
		pieces = append(pieces, piece)
	}
	return pieces, nil
}

// nextFrame finds the first intact message from an offset on, or else the end.
func (b Block) nextFrame(data []byte, from int) int {
	for at := from; at+emptyFrameSize <= len(data); at++ {
		// Only a likely start is worth the checksum.
		likely := bytes.HasPrefix(data[at+subjectAt:], subjectStart) ||
			binary.LittleEndian.Uint32(data[at:]) == emptyFrameSize
		if !likely {
			continue
		}
		_, intact := b.frameAt(data[at:])
		if intact {
			return at
		}
	}
	return len(data)
}

// cutShort reports whether the bytes at a block's end are a write that never ended, and not a frame that was spoilt.
func (b Block) cutShort(rest []byte) bool {
	if len(rest) < emptyFrameSize {
		return true
	}
	length := binary.LittleEndian.Uint32(rest)
	if int(length&^hasHeader) <= len(rest) {
		return false
	}
	// It claims to be longer than it is. That is also so of a whole frame whose length is wrong.
	_, withHeader := b.parse(rest, true)
	_, without := b.parse(rest, false)
	return !withHeader && !without
}

// frameAt reads the frame with which some bytes start.
func (b Block) frameAt(data []byte) (Piece, bool) {
	if len(data) < emptyFrameSize {
		return Piece{}, false
	}
	length := binary.LittleEndian.Uint32(data)
	size := int(length &^ hasHeader)
	if size < emptyFrameSize || size > len(data) {
		return Piece{}, false
	}
	return b.parse(data[:size], length&hasHeader != 0)
}

// parse reads one whole frame, and reports whether it is intact.
func (b Block) parse(frame []byte, withHeader bool) (Piece, bool) {
	content, sum := frame[subjectAt:len(frame)-checksumSize], frame[len(frame)-checksumSize:]
	subjectLength := int(binary.LittleEndian.Uint16(frame[subjectLengthAt:]))
	if subjectLength > len(content) {
		return Piece{}, false
	}
	subject, rest := content[:subjectLength], content[subjectLength:]
	headerLength := 0
	if withHeader {
		if len(rest) < 4 {
			return Piece{}, false
		}
		headerLength, rest = int(binary.LittleEndian.Uint32(rest)), rest[4:]
		if headerLength > len(rest) || !bytes.HasSuffix(rest[:headerLength], []byte("\r\n\r\n")) {
			return Piece{}, false
		}
	}
	if !bytes.Equal(sum, b.checksum(frame[sequenceAt:subjectLengthAt], subject, rest)) {
		return Piece{}, false
	}
	sequence := binary.LittleEndian.Uint64(frame[sequenceAt:])
	return Piece{
		Bytes:    frame,
		Sequence: sequence &^ (erased | tombstone),
		Removed:  sequence&(erased|tombstone) != 0,
		Subject:  string(subject),
		Header:   rest[:headerLength],
		Data:     rest[headerLength:],
	}, true
}

func (b Block) checksum(parts ...[]byte) []byte {
	return checksum(fmt.Sprintf("%s-%d", b.stream, b.number), parts...)
}

// erasedFrame holds the place of a message, so that its sequence is not given to another.
func (b Block) erasedFrame(sequence uint64) []byte {
	frame := make([]byte, subjectAt)
	binary.LittleEndian.PutUint32(frame, emptyFrameSize)
	binary.LittleEndian.PutUint64(frame[sequenceAt:], sequence|erased)
	return slices.Concat(frame, b.checksum(frame[sequenceAt:subjectLengthAt]))
}
