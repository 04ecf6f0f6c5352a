package ledger

import (
	"bytes"
	"crypto/sha256"

	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"

	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// The tags with which a SealedEntry's entry and hash begin. The second is followed by the hash's length.
var (
	entryTag = byte(protowire.EncodeTag(2, protowire.BytesType))
	hashTag  = []byte{byte(protowire.EncodeTag(3, protowire.BytesType)), sha256.Size}
)

// Carve finds the entries in some spoilt bytes that still match their hashes, and seals them again.
// An entry is intact if the damage was only to what NATS keeps around it. No user's text can pass
// for one, since the tags are control characters.
func Carve(spoilt []byte) (entries [][]byte) {
	for at := 0; at < len(spoilt); at++ {
		if spoilt[at] != entryTag {
			continue
		}
		body, size := protowire.ConsumeBytes(spoilt[at+1:])
		if size < 0 {
			continue
		}
		rest, hasHash := bytes.CutPrefix(spoilt[at+1+size:], hashTag)
		if !hasHash {
			continue
		}
		hash, e := sha256.Sum256(body), &scutev1.Entry{}
		if !bytes.HasPrefix(rest, hash[:]) || proto.Unmarshal(body, e) != nil {
			continue
		}
		// Its format is outside its hash, so one that a newer Scute wrote is known only by its fields.
		if len(e.ProtoReflect().GetUnknown()) > 0 {
			continue
		}
		if _, data, err := sealBody(e, body); err == nil {
			entries = append(entries, data)
			at += size
		}
	}
	return entries
}
