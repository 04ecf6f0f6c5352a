package bus

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/minio/highwayhash"
	"github.com/nats-io/nats-server/v2/server"
)

// finishHalfMadeStreams writes the checksum of each stream's description, where a kill came between those two files.
// NATS never mends that: at every start it passes the stream over, though it may since have been filled.
func finishHalfMadeStreams(dir string) error {
	streams := filepath.Join(dir, server.JetStreamStoreDir, server.DEFAULT_GLOBAL_ACCOUNT, "streams")
	// NATS reports what cannot be read.
	folders, _ := os.ReadDir(streams)
	for _, folder := range folders {
		sumFile := filepath.Join(streams, folder.Name(), server.JetStreamMetaFileSum)
		if _, err := os.Stat(sumFile); !errors.Is(err, fs.ErrNotExist) {
			continue
		}
		// The description is renamed into place, so it is whole if it is there.
		description, _ := os.ReadFile(filepath.Join(streams, folder.Name(), server.JetStreamMetaFile))
		if len(description) == 0 {
			continue
		}
		if err := writeChecksum(sumFile, folder.Name(), description); err != nil {
			return fmt.Errorf("finishing the stream %s in the data folder: %w", folder.Name(), err)
		}
	}
	return nil
}

// writeChecksum writes what NATS would have: a HighwayHash, keyed by the stream's name.
func writeChecksum(path, stream string, description []byte) error {
	key := sha256.Sum256([]byte(stream))
	hash, err := highwayhash.New64(key[:])
	if err != nil {
		return err
	}
	hash.Write(description)
	unfinished := path + ".tmp"
	if err := os.WriteFile(unfinished, hex.AppendEncode(nil, hash.Sum(nil)), 0o600); err != nil {
		return err
	}
	return os.Rename(unfinished, path)
}
