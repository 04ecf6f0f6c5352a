package natsfiles

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
)

// Mend takes the spoilt bytes out of a stream's blocks, so that NATS keeps every intact message. The messages
// that were there stay missing from its sequence. Each block that changes is first copied to a folder.
func (s Stream) Mend(keepIn string) (mended bool, err error) {
	blocks, err := s.Blocks()
	if err != nil {
		return false, err
	}
	var lastSequence uint64
	for _, block := range blocks {
		pieces, err := block.Read()
		if err != nil {
			return false, err
		}
		for _, piece := range pieces {
			lastSequence = max(lastSequence, piece.Sequence)
		}
		if !slices.ContainsFunc(pieces, func(p Piece) bool { return p.Spoilt }) {
			continue
		}
		if err := s.mendBlock(block, pieces, lastSequence, keepIn); err != nil {
			return false, err
		}
		mended = true
	}
	return mended, nil
}

// SetAside moves the whole stream into a folder, out of NATS's sight.
func (s Stream) SetAside(keepIn string) error {
	if err := os.MkdirAll(keepIn, 0o700); err != nil {
		return err
	}
	return os.Rename(s.Dir, filepath.Join(keepIn, s.Name+"-"+rand.Text()[:8]))
}

func (s Stream) mendBlock(block Block, pieces []Piece, lastSequence uint64, keepIn string) error {
	var before, after []byte
	for _, piece := range pieces {
		before = append(before, piece.Bytes...)
		if !piece.Spoilt {
			after = append(after, piece.Bytes...)
		}
	}
	if block.last && pieces[len(pieces)-1].Spoilt {
		after = append(after, block.erasedFrame(lastSequence+1)...)
	}
	if err := os.MkdirAll(keepIn, 0o700); err != nil {
		return err
	}
	// The checksum tells this copy from one of the same block's earlier damage.
	kept := filepath.Join(keepIn, fmt.Sprintf("%s-%d-%x.blk", s.Name, block.number, block.checksum(before)))
	if err := replaceFile(kept, before); err != nil {
		return err
	}
	// Without its index, NATS reads the blocks again.
	err := os.Remove(filepath.Join(filepath.Dir(block.Path), "index.db"))
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return replaceFile(block.Path, after)
}
