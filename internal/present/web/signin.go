package web

import (
	"cmp"
	"encoding/base64"
	"errors"
	"net/http"
	"net/url"
	"strings"

	"google.golang.org/grpc/status"

	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/platform/access"
)

const (
	// flowCookie keeps a sign-in's secret, and the page to return to.
	flowCookie  = "scute_sign_in"
	flowSeconds = 600
	// largestCookie is what browsers keep.
	largestCookie = 4000
)

func (s site) mountSignIn(mux *http.ServeMux) {
	mux.HandleFunc("POST /sign-in", func(w http.ResponseWriter, r *http.Request) {
		r.Body = http.MaxBytesReader(w, r.Body, 1<<16)
		s.startSession(w, r, strings.TrimSpace(r.PostFormValue("token")), r.PostFormValue("next"))
	})
	mux.HandleFunc("POST /sign-out", func(w http.ResponseWriter, r *http.Request) {
		setCookie(w, r, access.SessionCookie, "", -1)
		http.Redirect(w, r, "/", http.StatusSeeOther)
	})
	people := s.guard.People
	if people == nil {
		return
	}
	mux.HandleFunc("GET /sign-in/provider", func(w http.ResponseWriter, r *http.Request) {
		next := r.URL.Query().Get("next")
		provider, secret, err := people.Begin(r.Context())
		if err != nil {
			s.askToSignIn(w, next, err)
			return
		}
		setCookie(w, r, flowCookie, secret+":"+base64.RawURLEncoding.EncodeToString([]byte(next)), flowSeconds)
		http.Redirect(w, r, provider, http.StatusFound)
	})
	mux.HandleFunc("GET "+access.CallbackPath, func(w http.ResponseWriter, r *http.Request) {
		flow, _ := r.Cookie(flowCookie)
		secret, encoded, _ := strings.Cut(cmp.Or(flow, &http.Cookie{}).Value, ":")
		next, _ := base64.RawURLEncoding.DecodeString(encoded)
		setCookie(w, r, flowCookie, "", -1)
		token, err := people.Finish(r.Context(), secret, r.URL.Query())
		if err != nil {
			s.askToSignIn(w, string(next), err)
			return
		}
		s.startSession(w, r, token, string(next))
	})
}

func setCookie(w http.ResponseWriter, r *http.Request, name, value string, seconds int) {
	http.SetCookie(w, &http.Cookie{Name: name, Value: value, Path: "/", MaxAge: seconds, HttpOnly: true, Secure: r.TLS != nil, SameSite: http.SameSiteLaxMode})
}

func (s site) startSession(w http.ResponseWriter, r *http.Request, token, next string) {
	_, err := s.guard.Identify(r.Context(), "Bearer "+token)
	if err == nil && len(token) > largestCookie {
		err = errors.New("the provider's token is too long for a cookie; have it list only Scute's groups")
	}
	if err != nil {
		s.askToSignIn(w, next, err)
		return
	}
	// Only a path on this site will do.
	if u, err := url.Parse(next); err != nil || !strings.HasPrefix(next, "/") || u.Host != "" || strings.ContainsAny(next, `\`) || strings.HasPrefix(next, "//") {
		next = "/"
	}
	setCookie(w, r, access.SessionCookie, token, 0)
	http.Redirect(w, r, next, http.StatusSeeOther)
}

// askToSignIn takes the reason why the last try failed, or nil.
func (s site) askToSignIn(w http.ResponseWriter, next string, cause error) {
	p := &page{Title: "Sign in", Lead: "This Scute holds legal records, and needs to know who you are."}
	if s.guard.People != nil {
		p.Actions = []link{{Text: "Sign in with your organisation", Href: address("/sign-in/provider", "next", next), Current: true}}
	}
	if cause != nil {
		p.Warnings = []string{figure.Capital(status.Convert(cause).Message()) + "."}
	}
	p.section("token", "With a token").Form = &form{Action: "/sign-in", Post: true, Submit: "Sign in", Groups: []fieldset{{Fields: []field{
		{Name: "token", Label: "Token", Type: "password", Hint: `An admin makes one with "scute token create".`}, {Name: "next", Type: "hidden", Value: next},
	}}}}
	w.Header().Set("WWW-Authenticate", "Bearer")
	write(w, http.StatusUnauthorized, p)
}
