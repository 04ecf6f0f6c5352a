package access

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"sync"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"
	"golang.org/x/oauth2"

	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/platform/link"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// OIDC is how people sign in.
type OIDC struct {
	Issuer, ClientID, ClientSecret string
	// PublicURL is where browsers reach the gateway.
	PublicURL string
	// Claim is the ID token's list of groups, and Roles has ROLE=GROUP for each group that gets one.
	Claim string
	Roles []string
	// Scopes are asked for beside openid and email.
	Scopes []string
}

// CallbackPath is where the provider sends a browser back to.
const CallbackPath = "/sign-in/callback"

// People signs people in. A session is the ID token itself, so replicas share nothing.
type People struct {
	config OIDC
	roles  map[string]scutev1.Role
	now    func() time.Time
	client *http.Client

	mu       sync.Mutex
	provider *oidc.Provider
}

func newPeople(c OIDC, now func() time.Time) (*People, error) {
	if c.Issuer == "" {
		return nil, nil
	}
	if u, err := url.Parse(c.Issuer); err != nil || u.Scheme != "https" && (u.Scheme != "http" || !link.IsLoopback(u.Hostname())) {
		return nil, fmt.Errorf("--oidc-issuer %q is not an address that starts with https://", c.Issuer)
	}
	if c.ClientID == "" || len(c.Roles) == 0 {
		return nil, errors.New("--oidc-issuer needs --oidc-client-id, and an --oidc-role such as viewer=staff")
	}
	p := &People{config: c, roles: map[string]scutev1.Role{}, now: now, client: &http.Client{Timeout: 10 * time.Second}}
	for _, pair := range c.Roles {
		name, group, _ := strings.Cut(pair, "=")
		n, err := figure.ParseToken(Admin.Descriptor(), name)
		if role := scutev1.Role(n); err != nil || group == "" || role == Observer {
			return nil, fmt.Errorf("--oidc-role %q is not viewer=GROUP, analyst=GROUP or admin=GROUP", pair)
		}
		p.roles[group] = max(p.roles[group], scutev1.Role(n))
	}
	return p, nil
}

// discover waits for the first use, so that a region that is cut off still starts.
func (p *People) discover(ctx context.Context) (provider *oidc.Provider, err error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.provider == nil {
		p.provider, err = oidc.NewProvider(oidc.ClientContext(ctx, p.client), p.config.Issuer)
	}
	return p.provider, err
}

func (p *People) verify(ctx context.Context, raw string) (*oidc.IDToken, error) {
	provider, err := p.discover(ctx)
	if err != nil {
		return nil, err
	}
	token, err := provider.Verifier(&oidc.Config{ClientID: p.config.ClientID, Now: p.now}).Verify(ctx, raw)
	if err != nil {
		return nil, fmt.Errorf("%w: %.200s", errUnknown, err.Error())
	}
	return token, nil
}

func (p *People) identify(ctx context.Context, raw string) (c Caller, err error) {
	token, err := p.verify(ctx, raw)
	if err != nil {
		return c, err
	}
	var claims map[string]json.RawMessage
	if err := token.Claims(&claims); err != nil {
		return c, fmt.Errorf("%w: %w", errUnknown, err)
	}
	// A claim that is missing, or of another type, gives nothing.
	var email, group string
	var groups []string
	_, _, _ = json.Unmarshal(claims["email"], &email), json.Unmarshal(claims[p.config.Claim], &group), json.Unmarshal(claims[p.config.Claim], &groups)
	if c.Name = "subject:" + token.Subject; strings.Contains(email, "@") && string(claims["email_verified"]) != "false" {
		c.Name = email
	}
	for _, g := range append(groups, group) {
		c.Role = max(c.Role, p.roles[g])
	}
	if c.Role == 0 {
		return c, fmt.Errorf("%w: %s is in no group that has a role here", errUnknown, c.Name)
	}
	return c, nil
}

func (p *People) flow(ctx context.Context) (*oauth2.Config, error) {
	if p.config.PublicURL == "" {
		return nil, errors.New("the gateway was started without --public-url, so the provider could not send you back")
	}
	provider, err := p.discover(ctx)
	if err != nil {
		return nil, err
	}
	return &oauth2.Config{
		ClientID: p.config.ClientID, ClientSecret: p.config.ClientSecret, Endpoint: provider.Endpoint(),
		RedirectURL: strings.TrimSuffix(p.config.PublicURL, "/") + CallbackPath, Scopes: append([]string{oidc.ScopeOpenID, "email"}, p.config.Scopes...),
	}, nil
}

// Begin returns where to send a browser, and a secret that only that browser must keep.
func (p *People) Begin(ctx context.Context) (address, secret string, err error) {
	flow, err := p.flow(ctx)
	if err != nil {
		return "", "", err
	}
	secret = oauth2.GenerateVerifier()
	return flow.AuthCodeURL(state(secret), oauth2.S256ChallengeOption(secret), oidc.Nonce(state(secret))), secret, nil
}

// state ties the provider's answer and its token to a browser's secret, without showing that.
func state(secret string) string { return oauth2.S256ChallengeFromVerifier("state " + secret) }

// Finish turns the provider's answer into an ID token.
func (p *People) Finish(ctx context.Context, secret string, answer url.Values) (string, error) {
	if secret == "" || answer.Get("state") != state(secret) {
		return "", errors.New("this sign-in was not begun in this browser, or took too long")
	}
	if answer.Get("code") == "" {
		return "", fmt.Errorf("the provider refused: %.200s", cmp.Or(answer.Get("error_description"), answer.Get("error")))
	}
	flow, err := p.flow(ctx)
	if err != nil {
		return "", err
	}
	granted, err := flow.Exchange(oidc.ClientContext(ctx, p.client), answer.Get("code"), oauth2.VerifierOption(secret))
	if err != nil {
		return "", err
	}
	raw, _ := granted.Extra("id_token").(string)
	token, err := p.verify(ctx, raw)
	if err == nil && token.Nonce != state(secret) {
		err = errors.New("the provider's token is for another sign-in")
	}
	return raw, err
}
