package suite_test

import (
	"crypto/rand"
	"crypto/rsa"
	"fmt"
	"io"
	"net/http"
	"net/http/cookiejar"
	"net/http/httptest"
	"net/url"
	"testing"

	"github.com/coreos/go-oidc/v3/oidc"
	"github.com/coreos/go-oidc/v3/oidc/oidctest"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/oauth2"

	"github.com/scute-project/scute/internal/platform/access"
	"github.com/scute-project/scute/internal/suite"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// provider is an OpenID provider that signs everyone in as one analyst.
type provider struct {
	*httptest.Server
	key *rsa.PrivateKey
}

func startProvider(t *testing.T) provider {
	key, err := rsa.GenerateKey(rand.Reader, 2048)
	require.NoError(t, err)
	mux, keys := http.NewServeMux(), &oidctest.Server{PublicKeys: []oidctest.PublicKey{{PublicKey: key.Public(), KeyID: "k", Algorithm: oidc.RS256}}}
	p := provider{httptest.NewServer(mux), key}
	t.Cleanup(p.Close)
	keys.SetIssuer(p.URL)
	mux.Handle("/", keys)
	// The code is the request itself, so the provider need remember nothing.
	mux.HandleFunc("/auth", func(w http.ResponseWriter, r *http.Request) {
		http.Redirect(w, r, r.FormValue("redirect_uri")+"?"+url.Values{"state": {r.FormValue("state")}, "code": {r.URL.RawQuery}}.Encode(), http.StatusFound)
	})
	mux.HandleFunc("/token", func(w http.ResponseWriter, r *http.Request) {
		asked, _ := url.ParseQuery(r.FormValue("code"))
		if _, secret, _ := r.BasicAuth(); secret != "shared" || asked.Get("code_challenge") != oauth2.S256ChallengeFromVerifier(r.FormValue("code_verifier")) {
			http.Error(w, "invalid_grant", http.StatusBadRequest)
			return
		}
		w.Header().Set("Content-Type", "application/json")
		fmt.Fprintf(w, `{"access_token": "a", "token_type": "Bearer", "id_token": %q}`, p.sign(fmt.Sprintf(`"aud": "scute", "groups": ["staff", "science"], "nonce": %q`, asked.Get("nonce"))))
	})
	return p
}

// sign gives a token that ends in 2027.
func (p provider) sign(claims string) string {
	return oidctest.SignIDToken(p.key, "k", oidc.RS256, fmt.Sprintf(`{"iss": %q, "sub": "1", "email": "analyst@example.org", "exp": 1800000000, %s}`, p.URL, claims))
}

func TestPeopleSignInByOIDC(t *testing.T) {
	t.Parallel()
	p, stranger := startProvider(t), startProvider(t)
	w := begin(t, "2025-06-01", func(c *suite.Config) {
		c.Access.OIDC = access.OIDC{Issuer: p.URL, ClientID: "scute", ClientSecret: "shared", Claim: "groups", Roles: []string{"viewer=staff", "analyst=science"}, PublicURL: "http://scute.test"}
	})
	jar, err := cookiejar.New(nil)
	require.NoError(t, err)
	var callback string
	browser := &http.Client{Jar: jar, CheckRedirect: func(r *http.Request, _ []*http.Request) error {
		if r.URL.Host == "scute.test" {
			r.URL.Host = w.Server.HTTPAddress()
			callback = r.URL.RequestURI()
		}
		return nil
	}}
	visit := func(method, path string) (int, string) {
		req, err := http.NewRequestWithContext(w.ctx(), method, w.Server.URL()+path, nil)
		require.NoError(t, err)
		res, err := browser.Do(req)
		require.NoError(t, err)
		defer res.Body.Close()
		text, err := io.ReadAll(res.Body)
		require.NoError(t, err)
		return res.StatusCode, string(text)
	}

	_, text := visit("GET", "/upload")
	assert.Contains(t, text, `href="/sign-in/provider?next=%2Fupload"`)
	code, text := visit("GET", "/sign-in/provider?next=%2Fupload")
	require.Equal(t, http.StatusOK, code, text)
	assert.Contains(t, text, "analyst@example.org")
	assert.Contains(t, text, "<h1>Upload")
	_, text = visit("GET", "/sign-in/provider?next="+url.QueryEscape(stranger.URL))
	assert.Contains(t, text, "What to do first", "a sign-in never leads to another site")
	code, _ = visit("POST", "/sign-out")
	assert.Equal(t, http.StatusUnauthorized, code)
	_, text = visit("GET", callback)
	assert.Contains(t, text, "was not begun in this browser")

	w.secret = p.sign(`"aud": "scute", "groups": "science"`)
	w.put(turtles)
	history, err := w.GetHistory(w.ctx(), &scutev1.GetHistoryRequest{Source: "test", Id: "stock"})
	require.NoError(t, err)
	assert.Equal(t, "analyst@example.org", history.GetRevisions()[0].GetAuthor())
	stranger.Server = p.Server
	for want, secret := range map[string]string{
		"role viewer": p.sign(`"aud": "scute", "groups": ["staff"]`), "in no group": p.sign(`"aud": "scute", "groups": ["admin"]`),
		"audience": p.sign(`"aud": "other", "groups": ["science"]`), "signature": stranger.sign(`"aud": "scute", "groups": ["science"]`),
	} {
		w.secret = secret
		w.refuses(want, nets)
	}
	w.secret = p.sign(`"aud": "scute", "groups": "science"`)
	w.setClock("2028-01-01")
	w.refuses("expired", nets)
}
