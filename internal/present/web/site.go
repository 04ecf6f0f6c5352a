// Package web is the dashboard and the report. The dashboard calls the gateway
// as any client does, in its visitor's name, so it can show nothing that the API would not.
package web

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"net/http"
	"net/url"
	"time"

	"github.com/grpc-ecosystem/grpc-gateway/v2/runtime"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"

	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/platform/access"
	"github.com/scute-project/scute/internal/present/client"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

type site struct {
	gateway client.Gateway
	guard   *access.Guard
	now     func() time.Time
}

// Mount adds the dashboard's routes.
func Mount(mux *http.ServeMux, conn *grpc.ClientConn, guard *access.Guard, now func() time.Time) {
	s := site{client.Gateway{GatewayServiceClient: scutev1.NewGatewayServiceClient(conn)}, guard, now}
	for pattern, build := range map[string]builder{
		"GET /{$}": s.overview, "GET /stocks/{stock}": s.stock, "GET /fisheries/{fishery}": s.fishery,
		"GET /records": s.records, "GET /history": s.history, "GET /what-if": s.whatIf, "GET /upload": s.uploadForm, "POST /upload": s.upload,
	} {
		mux.Handle(pattern, s.visit(s.page(build)))
	}
	mux.Handle("GET /stocks/{stock}/report.html", s.visit(s.report))
	mux.Handle("GET /events", s.visit(s.events))
	mux.Handle("GET /assets/{file}", http.FileServerFS(files))
	mux.HandleFunc("/", func(w http.ResponseWriter, r *http.Request) {
		fail(w, r, status.Error(codes.NotFound, "there is no such page"))
	})
	if guard.On() {
		s.mountSignIn(mux)
	}
}

// A handler runs for a visitor who is known.
type handler func(ctx context.Context, w http.ResponseWriter, r *http.Request) error

// A builder fills in a page.
type builder func(ctx context.Context, r *http.Request, p *page) error

func (s site) visit(handle handler) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		authorization := r.Header.Get("Authorization")
		caller, err := s.guard.Identify(r.Context(), authorization)
		if err == nil {
			r = r.WithContext(access.With(r.Context(), caller))
			err = handle(metadata.AppendToOutgoingContext(r.Context(), "authorization", authorization), w, r)
		}
		if status.Code(err) == codes.Unauthenticated {
			s.askToSignIn(w, r.URL.RequestURI(), map[bool]error{true: err}[authorization != ""])
		} else if err != nil {
			fail(w, r, err)
		}
	}
}

func (s site) page(build builder) handler {
	return func(ctx context.Context, w http.ResponseWriter, r *http.Request) error {
		p := &page{Caller: access.From(ctx)}
		if err := build(ctx, r, p); err != nil {
			return err
		}
		write(w, http.StatusOK, p)
		return nil
	}
}

func write(w http.ResponseWriter, code int, p *page) {
	var out bytes.Buffer
	if err := templates.ExecuteTemplate(&out, "page.html", p); err != nil {
		http.Error(w, "a fault in Scute: "+err.Error(), http.StatusInternalServerError)
		return
	}
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	w.WriteHeader(code)
	_, _ = out.WriteTo(w)
}

func fail(w http.ResponseWriter, r *http.Request, err error) {
	code := runtime.HTTPStatusFromCode(status.Code(err))
	write(w, code, &page{
		Title: cmp.Or(http.StatusText(code), "Stopped"), Lead: figure.Capital(status.Convert(err).Message()) + ".", Caller: access.From(r.Context()), Actions: []link{{Text: "Back to the overview", Href: "/"}},
	})
}

// status fetches the present status, and makes the page follow it.
func (s site) status(ctx context.Context, stock string, p *page) (*scutev1.Status, error) {
	res, err := s.gateway.GetStatus(ctx, &scutev1.GetStatusRequest{Stock: stock})
	p.Live = address("/events", "stock", stock)
	for _, n := range res.GetStatus().GetNotes() {
		p.Warnings = append(p.Warnings, n.GetText())
	}
	return res.GetStatus(), err
}

// events tells an open page when the status has changed.
func (s site) events(ctx context.Context, w http.ResponseWriter, r *http.Request) error {
	watch, err := s.gateway.WatchStatus(ctx, &scutev1.WatchStatusRequest{Stock: r.URL.Query().Get("stock")})
	if err == nil {
		_, err = watch.Recv()
	}
	if err != nil {
		return err
	}
	w.Header().Set("Content-Type", "text/event-stream")
	changed := make(chan bool, 1)
	go func() {
		defer close(changed)
		for _, err := watch.Recv(); err == nil; _, err = watch.Recv() {
			select {
			case changed <- true:
			default:
			}
		}
	}()
	// A pulse lets the page tell a quiet ledger from a dead connection.
	pulse := time.NewTicker(15 * time.Second)
	defer pulse.Stop()
	for event, open := "changed", true; open; {
		if _, err := fmt.Fprintf(w, "retry: 1000\nevent: %s\ndata:\n\n", event); err != nil || http.NewResponseController(w).Flush() != nil {
			break
		}
		select {
		case _, open = <-changed:
			event = "changed"
		case <-pulse.C:
			event = "pulse"
		}
	}
	return nil
}

// address adds a query of the pairs whose value is not empty.
func address(path string, pairs ...string) string {
	query := url.Values{}
	for i := 0; i < len(pairs); i += 2 {
		if pairs[i+1] != "" {
			query.Set(pairs[i], pairs[i+1])
		}
	}
	if len(query) == 0 {
		return path
	}
	return path + "?" + query.Encode()
}
