package ledger

import (
	"bytes"
	"crypto/sha256"
	"fmt"

	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"

	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// Format is the newest version of entries that this build reads and writes.
const Format = 2

// formatOf is the oldest format whose readers would count an entry rightly.
// So a region on an older Scute goes on reading its peers until one of them needs more.
func formatOf(e *scutev1.Entry) uint32 {
	if e.GetLost() || len(e.GetSalvage().GetLostEnds()) > 0 || e.GetSettlement() != nil {
		return 2
	}
	// An older reader would rank overruled records by number, pass over a revision that waits, show what is redacted,
	// and take restored effort so far for a whole period's.
	amendment := e.GetAmendment()
	if len(e.GetTerms()) > 0 || amendment.GetRedaction() != nil || amendment.GetRestoresRunningEffort() {
		return 2
	}
	return 1
}

// sealed is an entry, with its encoding and the hash of that.
type sealed struct {
	*scutev1.Entry
	body, hash []byte
	// trace is the W3C trace context of the write, if it was traced.
	trace string
}

func seal(e *scutev1.Entry) (sealed, []byte, error) {
	// The writer has just sized the records, to fill the entry.
	body, err := proto.MarshalOptions{UseCachedSize: true}.Marshal(e)
	if err != nil {
		return sealed{}, nil, err
	}
	return sealBody(e, body)
}

// sealBody is [seal] for an entry that is already encoded.
func sealBody(e *scutev1.Entry, body []byte) (sealed, []byte, error) {
	hash := sha256.Sum256(body)
	data, err := proto.Marshal(&scutev1.SealedEntry{Format: formatOf(e), Entry: body, Hash: hash[:]})
	return sealed{Entry: e, body: body, hash: hash[:]}, data, err
}

// unseal reads the message at a sequence of its stream.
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
	return sealed{Entry: e, body: s.GetEntry(), hash: s.GetHash()}, nil
}

// span is where a field's value lies in an encoded message.
type span struct{ start, end uint32 }

// The numbers of the fields that are read in place.
const (
	entryRecords protowire.Number = 6
	recordSource protowire.Number = 1
	recordID     protowire.Number = 2
)

// spans calls visit with each length-delimited value of a field, while it returns true. The message is known to be sound.
func spans(message []byte, field protowire.Number, visit func(span) bool) {
	for at := 0; at < len(message); {
		number, kind, n := protowire.ConsumeTag(message[at:])
		size := protowire.ConsumeFieldValue(number, kind, message[at+n:])
		if at += n + size; number == field && kind == protowire.BytesType {
			value, _ := protowire.ConsumeBytes(message[at-size:])
			if !visit(span{uint32(at - len(value)), uint32(at)}) {
				return
			}
		}
	}
}

// textField returns a text field of an encoded record, without copying it.
func textField(record []byte, field protowire.Number) (text []byte) {
	spans(record, field, func(s span) bool {
		text = record[s.start:s.end]
		return false
	})
	return text
}
