package ledger

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"

	"google.golang.org/protobuf/proto"

	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// Format is the version of the entries that this build writes, and the newest that it reads.
const Format = 1

// ErrDamaged marks a ledger that cannot be trusted past some entry.
var ErrDamaged = errors.New("the ledger is damaged")

func damagedf(format string, args ...any) error {
	return fmt.Errorf("%w: %s; Scute stops rather than count part of it, so restore the data from a backup", ErrDamaged, fmt.Sprintf(format, args...))
}

// sealed is an entry and its hash.
type sealed struct {
	*scutev1.Entry
	hash []byte
}

func seal(e *scutev1.Entry) (sealed, []byte, error) {
	body, err := proto.Marshal(e)
	if err != nil {
		return sealed{}, nil, err
	}
	hash := sha256.Sum256(body)
	data, err := proto.Marshal(&scutev1.SealedEntry{Format: Format, Entry: body, Hash: hash[:]})
	return sealed{e, hash[:]}, data, err
}

// unseal reads the message at a sequence of the stream.
func unseal(sequence uint64, data []byte) (sealed, error) {
	var s scutev1.SealedEntry
	if err := proto.Unmarshal(data, &s); err != nil || s.GetFormat() == 0 {
		return sealed{}, damagedf("message %d is not a ledger entry", sequence)
	}
	if s.GetFormat() > Format {
		return sealed{}, fmt.Errorf("ledger message %d has format %d, and this Scute reads up to %d; upgrade Scute", sequence, s.GetFormat(), Format)
	}
	e := &scutev1.Entry{}
	if hash := sha256.Sum256(s.GetEntry()); !bytes.Equal(hash[:], s.GetHash()) || proto.Unmarshal(s.GetEntry(), e) != nil {
		return sealed{}, damagedf("message %d does not match its hash", sequence)
	}
	return sealed{e, s.GetHash()}, nil
}
