package access

import (
	"bytes"
	"cmp"
	"context"
	"maps"
	"strings"

	"google.golang.org/protobuf/proto"

	"github.com/scute-project/scute/internal/platform/bus"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// RevocationPrefix starts the subject of a revocation's second copy. A token whose revocation was
// only in the tokens' stream would work again if that message were lost.
const RevocationPrefix = bus.CheckPrefix + "revoked-"

// Revocations returns the second copy of each revocation, by the token's name.
func Revocations(ctx context.Context, b bus.Bus) (map[string][]byte, error) {
	stream, err := b.Ensure(ctx, bus.Checks)
	if err != nil {
		return nil, err
	}
	subjects, err := b.Subjects(ctx, bus.Checks.Name, bus.CheckPrefix+"*")
	copies := map[string][]byte{}
	for _, subject := range subjects {
		name, isRevocation := strings.CutPrefix(subject, RevocationPrefix)
		if !isRevocation {
			continue
		}
		m, err := bus.Last(ctx, stream, subject)
		if err != nil {
			return nil, err
		}
		if m.Sequence != 0 {
			copies[name] = m.Data
		}
	}
	return copies, err
}

// LacksRevocation reports whether a token's last message, which is nil if there is none, should be a revocation.
// One with another secret is another token, as after a restore.
func LacksRevocation(last, revocation []byte) bool {
	present, revoked := &scutev1.StoredToken{}, &scutev1.StoredToken{}
	if proto.Unmarshal(revocation, revoked) != nil || revoked.GetToken().GetRevoked() == nil {
		return false
	}
	if len(last) == 0 || proto.Unmarshal(last, present) != nil {
		return true
	}
	return present.GetToken().GetRevoked() == nil && bytes.Equal(present.GetHash(), revoked.GetHash())
}

func (t Tokens) copyRevocation(ctx context.Context, revoked *scutev1.StoredToken) error {
	data, err := proto.Marshal(revoked)
	if err != nil {
		return err
	}
	if _, err := t.bus.Ensure(ctx, bus.Checks); err != nil {
		return err
	}
	_, err = t.bus.Publish(ctx, RevocationPrefix+revoked.GetToken().GetName(), data)
	return err
}

// MendRevocations stores again each revocation that has lost one of its two copies. It adds them all to known,
// which the caller keeps, so that they also outlast NATS's return to an older copy of its data.
func (t Tokens) MendRevocations(ctx context.Context, known map[string][]byte) error {
	copies, err := Revocations(ctx, t.bus)
	if err != nil {
		return err
	}
	maps.Copy(known, copies)
	for name, revocation := range known {
		last, err := bus.Last(ctx, t.stream, bus.TokenPrefix+name)
		if err != nil {
			return err
		}
		if !LacksRevocation(last.Data, revocation) {
			continue
		}
		t.bus.Log.WarnContext(ctx, "a token's revocation was lost, and is stored again", "token", name)
		if _, err := t.bus.Publish(ctx, bus.TokenPrefix+name, revocation); err != nil {
			return err
		}
	}
	subjects, err := t.bus.Subjects(ctx, bus.Tokens.Name, bus.TokenPrefix+"*")
	for _, subject := range subjects {
		stored, err := t.read(ctx, subject)
		if err != nil {
			return err
		}
		name := stored.GetToken().GetName()
		if stored.GetToken().GetRevoked() == nil || copies[name] != nil {
			continue
		}
		known[name], err = proto.Marshal(stored)
		if err := cmp.Or(err, t.copyRevocation(ctx, stored)); err != nil {
			return err
		}
	}
	return err
}
