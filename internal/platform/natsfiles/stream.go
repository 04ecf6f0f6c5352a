// Package natsfiles reads the files in which a NATS server keeps its streams, without the server.
//
// NATS cannot be asked for what follows a damaged message: when it finds one, it may cut the file off
// there. So damage is looked for, and intact messages are got back, before NATS opens a folder.
//
// A stream is a folder with a description and numbered blocks, and a block is a run of frames. This is the
// layout of nats-server 2.15, without compression or encryption, which Scute never asks for.
package natsfiles

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/minio/highwayhash"
	"github.com/nats-io/nats-server/v2/server"
)

// Stream is a stream's folder.
type Stream struct {
	Name string
	Dir  string
}

// Streams lists the streams of every account in a NATS server's folder, by name.
func Streams(dataDir string) (all []Stream, err error) {
	root := filepath.Join(dataDir, server.JetStreamStoreDir)
	// The pattern is matched inside root, whose own name may hold any character.
	folders, err := fs.Glob(os.DirFS(root), "*/streams/*")
	for _, folder := range folders {
		name := filepath.Base(folder)
		// NATS gives a stream that it is deleting such a name.
		if !strings.HasPrefix(name, ".") {
			all = append(all, Stream{Name: name, Dir: filepath.Join(root, folder)})
		}
	}
	slices.SortStableFunc(all, func(a, b Stream) int { return strings.Compare(a.Name, b.Name) })
	return all, err
}

// checksum is a HighwayHash, keyed by a name.
func checksum(name string, parts ...[]byte) []byte {
	key := sha256.Sum256([]byte(name))
	hash, _ := highwayhash.New64(key[:]) // the key has the right size
	for _, part := range parts {
		hash.Write(part)
	}
	return hash.Sum(nil)
}

func (s Stream) descriptionFile() string { return filepath.Join(s.Dir, server.JetStreamMetaFile) }
func (s Stream) sumFile() string         { return filepath.Join(s.Dir, server.JetStreamMetaFileSum) }

func (s Stream) sumOf(description []byte) []byte {
	return hex.AppendEncode(nil, checksum(s.Name, description))
}

// Config returns the stream's settings, if its description is intact.
func (s Stream) Config() (server.StreamConfig, error) {
	description, err := os.ReadFile(s.descriptionFile())
	if err != nil {
		return server.StreamConfig{}, err
	}
	sum, err := os.ReadFile(s.sumFile())
	if err != nil {
		return server.StreamConfig{}, err
	}
	if !bytes.Equal(sum, s.sumOf(description)) {
		return server.StreamConfig{}, fmt.Errorf("%s does not match its checksum", s.descriptionFile())
	}
	var info server.FileStreamInfo
	err = json.Unmarshal(description, &info)
	return info.StreamConfig, err
}

// FinishHalfMade writes the checksum of the stream's description, where a kill came between those two files.
// NATS never mends that: at every start it passes the stream over, though it may since have been filled.
func (s Stream) FinishHalfMade() error {
	if _, err := os.Stat(s.sumFile()); !errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	// The description is renamed into place, so it is whole if it is there.
	description, _ := os.ReadFile(s.descriptionFile())
	if len(description) == 0 {
		return nil
	}
	return replaceFile(s.sumFile(), s.sumOf(description))
}

// replaceFile leaves a file whole, old or new, whenever the process is killed.
func replaceFile(path string, data []byte) error {
	unfinished, err := os.OpenFile(path+".tmp", os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600)
	if err != nil {
		return err
	}
	_, err = unfinished.Write(data)
	if err := cmp.Or(err, unfinished.Sync(), unfinished.Close()); err != nil {
		return err
	}
	return os.Rename(unfinished.Name(), path)
}

// Block is one file of a stream's messages.
type Block struct {
	Path   string
	stream string
	number uint64
	// last is true of the block that is written to.
	last bool
}

// Blocks lists the stream's blocks, oldest first.
func (s Stream) Blocks() (all []Block, err error) {
	dir := filepath.Join(s.Dir, "msgs")
	files, err := os.ReadDir(dir)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	for _, file := range files {
		digits, isBlock := strings.CutSuffix(file.Name(), ".blk")
		number, notANumber := strconv.ParseUint(digits, 10, 32)
		if isBlock && notANumber == nil {
			all = append(all, Block{Path: filepath.Join(dir, file.Name()), stream: s.Name, number: number})
		}
	}
	slices.SortFunc(all, func(a, b Block) int { return cmp.Compare(a.number, b.number) })
	if len(all) > 0 {
		all[len(all)-1].last = true
	}
	return all, err
}

// Walk passes each piece of the stream to visit, in the order stored, until that fails.
func (s Stream) Walk(visit func(Block, Piece) error) error {
	blocks, err := s.Blocks()
	if err != nil {
		return err
	}
	for _, block := range blocks {
		pieces, err := block.Read()
		if err != nil {
			return err
		}
		for _, piece := range pieces {
			if err := visit(block, piece); err != nil {
				return err
			}
		}
	}
	return nil
}
