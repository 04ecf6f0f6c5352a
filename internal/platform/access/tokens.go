package access

import (
	"cmp"
	"context"
	"crypto/sha256"
	"crypto/subtle"
	"fmt"
	"strings"
	"time"

	"github.com/nats-io/nats.go/jetstream"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/timestamppb"

	"github.com/scute-project/scute/internal/domain/check"
	"github.com/scute-project/scute/internal/platform/bus"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// Tokens is a region's tokens. Each use reads the stream, so a revocation holds at once in every replica.
type Tokens struct {
	bus    bus.Bus
	stream jetstream.Stream
	now    func() time.Time
}

// OpenTokens finds the stream, or creates it.
func OpenTokens(ctx context.Context, b bus.Bus, now func() time.Time) (Tokens, error) {
	stream, err := b.Ensure(ctx, bus.Tokens)
	return Tokens{b, stream, now}, err
}

func (t Tokens) check(token *scutev1.Token) error {
	c := check.New()
	in := c.In("token")
	in.ID("name", token.GetName())
	_ = in.Present("role", token.GetRole() != 0) && in.Enum("role", token.GetRole())
	if token.GetRole() == Observer {
		_ = in.Present("source", token.GetSource() != "") && in.Text("source", token.GetSource(), 200)
		in.Present("fisheries", len(token.GetFisheries()) > 0)
	} else if token.GetSource() != "" || len(token.GetFisheries()) > 0 {
		in.Failf("role", "only an observer is bound to a source and fisheries")
	}
	for i, id := range token.GetFisheries() {
		in.ID(check.Index("fisheries", i), id)
	}
	if token.GetExpires() != nil && !token.GetExpires().AsTime().After(t.now()) {
		in.Failf("expires", "%s has passed", token.GetExpires().AsTime().Format(time.RFC3339))
	}
	return c.Err()
}

// Create stores a token, and returns it with its secret.
func (t Tokens) Create(ctx context.Context, token *scutev1.Token) (*scutev1.CreateTokenResponse, error) {
	if err := t.check(token); err != nil {
		return nil, err
	}
	secret := NewSecret(token.GetName())
	stored := t.toStore(token, secret)
	err := t.bus.Update(ctx, t.stream, bus.TokenPrefix+token.GetName(), func(last bus.Message) ([]byte, error) {
		if last.Sequence != 0 {
			return nil, nameUsed(token.GetName())
		}
		return proto.Marshal(stored)
	})
	return &scutev1.CreateTokenResponse{Token: stored.GetToken(), Secret: secret}, err
}

// Register stores a token whose secret [NewSecret] made beforehand, and returns the token as it is stored.
// If it is there already nothing changes, so a revoked token stays revoked and none gains a role.
func (t Tokens) Register(ctx context.Context, role scutev1.Role, secret string) (*scutev1.Token, error) {
	name, err := nameInSecret(secret)
	if err != nil {
		return nil, err
	}
	token := &scutev1.Token{Name: name, Role: role}
	if err := t.check(token); err != nil {
		return nil, err
	}
	stored := t.toStore(token, secret)
	hash := stored.GetHash()
	err = t.bus.Settle(ctx, t.stream, bus.TokenPrefix+name, func(last bus.Message) ([]byte, error) {
		if last.Sequence == 0 {
			return proto.Marshal(stored)
		}
		if err := proto.Unmarshal(last.Data, stored); err != nil {
			return nil, err
		}
		if subtle.ConstantTimeCompare(hash, stored.GetHash()) != 1 {
			return nil, nameUsed(name)
		}
		return nil, nil
	})
	if err != nil {
		return nil, err
	}
	return stored.GetToken(), nil
}

// toStore dates a new token, and pairs it with the hash of its secret.
func (t Tokens) toStore(token *scutev1.Token, secret string) *scutev1.StoredToken {
	dated := proto.CloneOf(token)
	dated.Created = timestamppb.New(t.now())
	dated.Revoked = nil
	hash := sha256.Sum256([]byte(secret))
	return &scutev1.StoredToken{Token: dated, Hash: hash[:]}
}

func nameUsed(name string) error {
	return status.Errorf(codes.AlreadyExists,
		"the name %q has been used; records keep it as their author, so choose another", name)
}

// Revoke ends a token.
func (t Tokens) Revoke(ctx context.Context, name string) (*scutev1.Token, error) {
	if c := check.New(); !c.ID("name", name) {
		return nil, c.Err()
	}
	stored := &scutev1.StoredToken{}
	err := t.bus.Update(ctx, t.stream, bus.TokenPrefix+name, func(last bus.Message) ([]byte, error) {
		if last.Sequence == 0 {
			return nil, status.Errorf(codes.NotFound, "there is no token %q", name)
		}
		if err := proto.Unmarshal(last.Data, stored); err != nil {
			return nil, err
		}
		if stored.GetToken() == nil || stored.GetToken().GetRevoked() != nil {
			return nil, nil
		}
		stored.Token.Revoked = timestamppb.New(t.now())
		return proto.Marshal(stored)
	})
	if err != nil || stored.GetToken() == nil {
		return nil, err
	}
	return stored.GetToken(), t.copyRevocation(ctx, stored)
}

func (t Tokens) read(ctx context.Context, subject string) (*scutev1.StoredToken, error) {
	last, err := t.bus.LastOfKept(ctx, t.stream, subject)
	stored := &scutev1.StoredToken{}
	return stored, cmp.Or(err, proto.Unmarshal(last.Data, stored))
}

// List returns every token, in order of name.
func (t Tokens) List(ctx context.Context) (all []*scutev1.Token, err error) {
	subjects, err := t.bus.Subjects(ctx, bus.Tokens.Name, bus.TokenPrefix+"*")
	for _, subject := range subjects {
		stored, err := t.read(ctx, subject)
		if err != nil {
			return nil, err
		}
		all = append(all, stored.GetToken())
	}
	return all, err
}

func (t Tokens) identify(ctx context.Context, secret string) (Caller, error) {
	unknown := fmt.Errorf("%w: this region gave out no such token", errUnknown)
	name, _, _ := strings.Cut(strings.TrimPrefix(secret, tokenStart), ".")
	if !check.New().ID("name", name) {
		return Caller{}, unknown
	}
	stored, err := t.read(ctx, bus.TokenPrefix+name)
	hash, token := sha256.Sum256([]byte(secret)), stored.GetToken()
	switch {
	case err != nil:
		return Caller{}, err
	case subtle.ConstantTimeCompare(hash[:], stored.GetHash()) != 1:
		return Caller{}, unknown
	case token.GetRevoked() != nil:
		return Caller{}, fmt.Errorf("%w: the token %s was revoked", errUnknown, name)
	case token.GetExpires() != nil && t.now().After(token.GetExpires().AsTime()):
		return Caller{}, fmt.Errorf("%w: the token %s has expired", errUnknown, name)
	}
	return Caller{"token:" + name, token.GetRole(), token.GetSource(), token.GetFisheries()}, nil
}
