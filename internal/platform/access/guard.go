package access

import (
	"cmp"
	"context"
	"errors"
	"path"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/time/rate"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"

	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/platform/bus"
)

// mostSimulations is how many long calls one process runs at once.
const mostSimulations = 8

// SessionCookie holds a browser's token. It stands in for an Authorization header.
const SessionCookie = "scute_session"

// Config says how callers are known.
type Config struct {
	// Required turns sign-in on. An OIDC issuer does too.
	Required bool
	OIDC     OIDC
	// Rate is the calls a second that each signed-in caller may make. 0 sets no limit.
	Rate float64
}

// On reports whether callers must sign in.
func (c Config) On() bool { return c.Required || c.OIDC.Issuer != "" }

// Guard admits calls.
type Guard struct {
	Config
	// People is nil without an OIDC issuer.
	People *People

	now func() time.Time
	// tokens is nil until [Guard.Open].
	tokens      atomic.Pointer[Tokens]
	limiters    sync.Map
	simulations chan struct{}
}

// NewGuard checks the settings. The guard knows no token until [Guard.Open].
func NewGuard(c Config, now func() time.Time) (*Guard, error) {
	people, err := newPeople(c.OIDC, now)
	if err != nil {
		return nil, err
	}
	return &Guard{Config: c, People: people, now: now, simulations: make(chan struct{}, mostSimulations)}, nil
}

// Open opens the region's tokens, if callers must sign in.
func (g *Guard) Open(ctx context.Context, b bus.Bus) error {
	if !g.On() {
		return nil
	}
	tokens, err := OpenTokens(ctx, b, g.now)
	if err == nil {
		g.tokens.Store(&tokens)
	}
	return err
}

func (g *Guard) identifyToken(ctx context.Context, secret string) (Caller, error) {
	tokens := g.tokens.Load()
	if tokens == nil {
		return Caller{}, errors.New("the server is waiting for NATS")
	}
	return tokens.identify(ctx, secret)
}

// errUnknown marks a credential that is not accepted, as against one that could not be checked.
var errUnknown = errors.New("sign-in failed")

// Identify finds the caller from the value of an Authorization header.
func (g *Guard) Identify(ctx context.Context, authorization string) (c Caller, err error) {
	if !g.On() {
		return Caller{Role: Admin}, nil
	}
	scheme, secret, _ := strings.Cut(authorization, " ")
	switch {
	case !strings.EqualFold(scheme, "bearer") || secret == "":
		return c, status.Error(codes.Unauthenticated, `this Scute needs a token; set SCUTE_TOKEN, or send "Authorization: Bearer TOKEN"`)
	case strings.HasPrefix(secret, tokenStart) || g.People == nil:
		c, err = g.identifyToken(ctx, secret)
	default:
		c, err = g.People.identify(ctx, secret)
	}
	switch {
	case errors.Is(err, errUnknown):
		return c, status.Error(codes.Unauthenticated, err.Error())
	case err != nil:
		return c, status.Errorf(codes.Unavailable, "sign-in cannot be checked just now: %v", err)
	}
	return c, nil
}

// Check tests that the caller of an RPC is known and may make it. An open stream is checked again and again.
func (g *Guard) Check(ctx context.Context, method string) (Caller, error) {
	c, err := g.Identify(ctx, append(metadata.ValueFromIncomingContext(ctx, "authorization"), "")[0])
	if err == nil && !slices.Contains(policy[method].roles, c.Role) {
		action := cmp.Or(policy[method].action, "call "+path.Base(method))
		err = status.Errorf(codes.PermissionDenied, "%s has the role %s, which may not %s", c.Name, figure.Word(c.Role), action)
	}
	return c, err
}

// Spend takes one call from a caller's allowance.
func (g *Guard) Spend(c Caller) error {
	if g.Rate == 0 || c.Name == "" {
		return nil
	}
	limiter, known := g.limiters.Load(c.Name)
	if !known {
		limiter, _ = g.limiters.LoadOrStore(c.Name, rate.NewLimiter(rate.Limit(g.Rate), int(5*g.Rate)+1))
	}
	if !limiter.(*rate.Limiter).Allow() {
		return status.Errorf(codes.ResourceExhausted, "%s may make %v calls a second; send records in batches, or wait and retry", c.Name, g.Rate)
	}
	return nil
}

// Admit checks a call, and puts its caller in the context. Call done when the call ends.
func (g *Guard) Admit(ctx context.Context, method string) (admitted context.Context, done func(), err error) {
	c, err := g.Check(ctx, method)
	if err == nil {
		err = g.Spend(c)
	}
	if ctx, done = With(ctx, c), func() {}; err != nil || !policy[method].simulates {
		return ctx, done, err
	}
	select {
	case g.simulations <- struct{}{}:
		return ctx, func() { <-g.simulations }, nil
	default:
		return ctx, done, status.Errorf(codes.ResourceExhausted, "%d simulations are already running here; retry when one has ended", mostSimulations)
	}
}
