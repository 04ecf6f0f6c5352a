package access

import (
	"log/slog"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/scute-project/scute/internal/platform/bus"
)

func emptyTokens(t *testing.T) Tokens {
	b, stop, err := bus.Connect(t.Context(), bus.Config{Data: t.TempDir()}, slog.New(slog.DiscardHandler))
	require.NoError(t, err)
	t.Cleanup(stop)
	tokens, err := OpenTokens(t.Context(), b, time.Now)
	require.NoError(t, err)
	return tokens
}

func TestARegisteredSecretSignsInAndIsNotStored(t *testing.T) {
	tokens := emptyTokens(t)
	secret := NewSecret("job")
	_, err := tokens.Register(t.Context(), Analyst, secret)
	require.NoError(t, err)

	caller, err := tokens.identify(t.Context(), secret)
	require.NoError(t, err)
	assert.Equal(t, Caller{Name: "token:job", Role: Analyst}, caller)
	stored, err := bus.Last(t.Context(), tokens.stream, bus.TokenPrefix+"job")
	require.NoError(t, err)
	assert.NotContains(t, string(stored.Data), strings.TrimPrefix(secret, "scute.job."))
}

func TestRegisteringAgainChangesNothing(t *testing.T) {
	tokens := emptyTokens(t)
	secret := NewSecret("job")
	_, err := tokens.Register(t.Context(), Viewer, secret)
	require.NoError(t, err)

	again, err := tokens.Register(t.Context(), Admin, secret)
	require.NoError(t, err)
	assert.Equal(t, Viewer, again.GetRole())

	other := NewSecret("job")
	_, err = tokens.Register(t.Context(), Viewer, other)
	assert.ErrorContains(t, err, `the name "job" has been used`)
	_, err = tokens.identify(t.Context(), other)
	assert.ErrorContains(t, err, "no such token")

	_, err = tokens.Revoke(t.Context(), "job")
	require.NoError(t, err)
	again, err = tokens.Register(t.Context(), Viewer, secret)
	require.NoError(t, err)
	assert.NotNil(t, again.GetRevoked())
	_, err = tokens.identify(t.Context(), secret)
	assert.ErrorContains(t, err, "was revoked")
}

func TestAWeakSecretIsRefusedAndNotQuoted(t *testing.T) {
	tokens := emptyTokens(t)
	for _, secret := range []string{
		"hunter2",
		"scute.job.ABCDEFGHIJKLMNOPQRSTUVWXY",
		"scute.job.correcthorsebatterystaple22",
		"scute.job." + strings.Repeat("ABC", 20),
		NewSecret("no*wildcard"),
	} {
		_, err := tokens.Register(t.Context(), Admin, secret)
		require.Error(t, err, secret)
		assert.NotContains(t, err.Error(), secret)
	}
	all, err := tokens.List(t.Context())
	require.NoError(t, err)
	assert.Empty(t, all)
}
