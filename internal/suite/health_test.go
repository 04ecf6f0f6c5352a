package suite_test

import (
	"fmt"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/scute-project/scute/internal/platform/access"
	"github.com/scute-project/scute/internal/platform/bus"
	"github.com/scute-project/scute/internal/platform/linktest"
	"github.com/scute-project/scute/internal/suite"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

func TestMetricsTellOfHealthEvenWhenNoTokenCanBeChecked(t *testing.T) {
	t.Parallel()
	nats, stopNATS, err := bus.Embed(t.TempDir(), "127.0.0.1:0", slog.New(slog.DiscardHandler))
	require.NoError(t, err)
	t.Cleanup(stopNATS)
	expiry := time.Now().Add(time.Hour).Truncate(time.Second)
	w := begin(t, "2025-06-01", func(c *suite.Config) {
		c.Bus.URL = nats.ClientURL()
		c.TLS = linktest.Until(t, expiry)
		c.Access.Required = true
	})
	tokens, err := access.OpenTokens(w.ctx(), w.Bus, w.config.Now)
	require.NoError(t, err)
	token, err := tokens.Create(w.ctx(), &scutev1.Token{Name: "prometheus", Role: access.Admin})
	require.NoError(t, err)
	scrape := func(secret string) *httptest.ResponseRecorder {
		request := httptest.NewRequestWithContext(t.Context(), http.MethodGet, "/metrics", nil)
		request.Header.Set("Authorization", "Bearer "+secret)
		response := httptest.NewRecorder()
		w.Server.Mux.ServeHTTP(response, request)
		return response
	}

	scraped := scrape(token.GetSecret()).Body.String()
	for _, file := range []string{"tls-cert", "tls-client-ca"} {
		const name = "scute_certificate_expiry_timestamp_seconds"
		assert.Contains(t, scraped, fmt.Sprintf("\n%s{certificate=%q} %v\n", name, file, float64(expiry.Unix())))
	}
	assert.Contains(t, scraped, "\nscute_storage_used_bytes ")
	assert.NotRegexp(t, `[{,](namespace|pod|container|endpoint|job|instance)=`, scraped, "Prometheus sets these labels")
	assert.Equal(t, http.StatusUnauthorized, scrape("scute.guess.guess").Code)

	stopNATS()
	require.Eventually(t, func() bool { return !w.Server.IsReady() }, patience, 50*time.Millisecond)
	scraped = scrape(token.GetSecret()).Body.String()
	assert.Contains(t, scraped, "\nscute_ready 0\n")
	for line := range strings.Lines(scraped) {
		assert.Regexp(t, `scute_ready|scute_certificate_expiry`, line, "nothing of the ledger is shown")
	}
}
