package access

import (
	"cmp"
	"context"
	"crypto/rand"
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

// A secret is scute.NAME.RANDOM. With 130 random bits, a plain hash is enough to store it by.
const tokenStart = "scute."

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
	res := &scutev1.CreateTokenResponse{Token: proto.CloneOf(token), Secret: tokenStart + token.GetName() + "." + rand.Text()}
	res.Token.Created, res.Token.Revoked = timestamppb.New(t.now()), nil
	hash := sha256.Sum256([]byte(res.GetSecret()))
	return res, t.bus.Update(ctx, t.stream, bus.TokenPrefix+token.GetName(), func(last bus.Message) ([]byte, error) {
		if last.Sequence != 0 {
			return nil, status.Errorf(codes.AlreadyExists, "the name %q has been used; records keep it as their author, so choose another", token.GetName())
		}
		return proto.Marshal(&scutev1.StoredToken{Token: res.GetToken(), Hash: hash[:]})
	})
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
		if err := proto.Unmarshal(last.Data, stored); err != nil || stored.GetToken() == nil || stored.GetToken().GetRevoked() != nil {
			return nil, err
		}
		stored.Token.Revoked = timestamppb.New(t.now())
		return proto.Marshal(stored)
	})
	return stored.GetToken(), err
}

func (t Tokens) read(ctx context.Context, subject string) (*scutev1.StoredToken, error) {
	last, err := bus.Last(ctx, t.stream, subject)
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
