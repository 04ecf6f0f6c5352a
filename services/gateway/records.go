package gateway

import (
	"cmp"
	"context"
	"encoding/base64"
	"slices"
	"strings"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	"github.com/scute-project/scute/internal/domain/check"
	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/domain/records"
	"github.com/scute-project/scute/internal/ledger"
	"github.com/scute-project/scute/internal/ledger/position"
	"github.com/scute-project/scute/internal/platform/access"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

const (
	defaultPage = 1000
	largestPage = 10000
	// pageBytes keeps a page under the 4 MB that gRPC clients accept by default.
	pageBytes = 3 << 20
)

// reach waits until this gateway has read a token's position. Without a token
// it still catches up, since another replica may have taken the last write.
func (s *Server) reach(ctx context.Context, field, token string) (position.Position, error) {
	at, err := position.Parse(token)
	if err != nil {
		c := check.New()
		c.Failf(field, "%v", err)
		return nil, c.Err()
	}
	if token == "" {
		return at, transport(s.ledger.Sync(ctx))
	}
	return at, transport(s.ledger.Reach(ctx, at))
}

// defined returns NotFound, naming what there is, unless id is empty or one of the definitions.
func defined[T interface{ GetId() string }](kind, id string, definitions []T) error {
	var known []string
	for _, d := range definitions {
		if known = append(known, d.GetId()); d.GetId() == id {
			return nil
		}
	}
	if id == "" {
		return nil
	}
	return status.Errorf(codes.NotFound, "unknown %s %.80q; the ledger has %s", kind, id, cmp.Or(figure.List(known), "none"))
}

// ListRecords implements the RPC.
func (s *Server) ListRecords(ctx context.Context, req *scutev1.ListRecordsRequest) (*scutev1.ListRecordsResponse, error) {
	c := check.New()
	c.Enum("kind", req.GetKind())
	// A page token is a position, a source and an id, none of which can hold a line break.
	raw, err := base64.RawURLEncoding.DecodeString(req.GetPageToken())
	resume := strings.Split(string(raw), "\n")
	if req.GetPageToken() != "" && (err != nil || len(resume) != 3) {
		c.Failf("page_token", "%.80q is not one that Scute gave out", req.GetPageToken())
	}
	if err := c.Err(); err != nil {
		return nil, err
	}
	at, err := s.reach(ctx, "position", cmp.Or(resume[0], req.GetPosition()))
	if err != nil {
		return nil, err
	}
	var after records.Key
	if req.GetPageToken() == "" {
		at = s.ledger.Position()
	} else {
		after = records.Key{Source: resume[1], ID: resume[2]}
	}
	if err := cmp.Or(defined("stock", req.GetStock(), s.ledger.Stocks(at)), defined("fishery", req.GetFishery(), s.ledger.Fisheries(at))); err != nil {
		return nil, err
	}
	size := int(min(largestPage, cmp.Or(req.GetPageSize(), defaultPage)))
	filter, err := visible(access.From(ctx), ledger.Filter{Kind: req.GetKind(), Stock: req.GetStock(), Fishery: req.GetFishery(), Source: req.GetSource()})
	if err != nil {
		return nil, err
	}
	found := s.ledger.ListInDetail(filter, at, after, size+1)
	res := pageOf(found[:min(size, len(found))], req.GetWithProvenance())
	n := len(res.GetRecords())
	if n < len(found) {
		last := found[n-1].Record
		next := at.Token() + "\n" + last.GetSource() + "\n" + last.GetId()
		res.NextPageToken = base64.RawURLEncoding.EncodeToString([]byte(next))
	}
	return res, nil
}

// pageOf takes as many records as fit in a page.
func pageOf(found []ledger.Listed, withProvenance bool) *scutev1.ListRecordsResponse {
	const perField = 4 // its tag and length
	page, bytes := &scutev1.ListRecordsResponse{}, 0
	for i, listed := range found {
		if bytes >= pageBytes {
			break
		}
		page.Records = append(page.Records, listed.Record)
		bytes += proto.Size(listed.Record) + perField
		if withProvenance {
			page.Provenance = append(page.Provenance, listed.Provenance)
			bytes += proto.Size(listed.Provenance) + perField
		}
		if listed.Hidden != 0 {
			redacted := &scutev1.RedactedRecord{Index: uint32(i), Details: listed.Hidden.List()}
			page.Redacted = append(page.Redacted, redacted)
		}
	}
	return page
}

var errTotalsOnly = status.Error(codes.PermissionDenied, "a viewer sees totals only, since takes and effort can tell of vessels, trips and positions")

// visible narrows a filter to what a caller may read.
func visible(caller access.Caller, f ledger.Filter) (ledger.Filter, error) {
	switch {
	case caller.SeesAll():
	case caller.Role == access.Viewer:
		if f.Totals = true; records.Confidential(f.Kind) {
			return f, errTotalsOnly
		}
	case f.Source != "" && f.Source != caller.Source:
		return f, status.Errorf(codes.PermissionDenied, "this token reads only the source %q", caller.Source)
	default:
		f.Source, f.Among = caller.Source, strings.Join(caller.Fisheries, " ")
	}
	return f, nil
}

// ListRevisions implements the RPC.
func (s *Server) ListRevisions(ctx context.Context, req *scutev1.ListRevisionsRequest) (*scutev1.ListRevisionsResponse, error) {
	c := check.New()
	c.Present("fishery", req.GetFishery() != "")
	_ = c.Present("kind", req.GetKind() != 0) && c.Enum("kind", req.GetKind())
	c.Between("limit", float64(req.GetLimit()), 0, 2000)
	if err := cmp.Or(c.Err(), transport(s.ledger.Sync(ctx)), defined("fishery", req.GetFishery(), s.ledger.Fisheries(nil))); err != nil {
		return nil, err
	}
	return &scutev1.ListRevisionsResponse{Revisions: s.ledger.Latest(req.GetKind(), req.GetFishery(), int(cmp.Or(req.GetLimit(), 100)))}, nil
}

// GetHistory implements the RPC.
func (s *Server) GetHistory(ctx context.Context, req *scutev1.GetHistoryRequest) (*scutev1.GetHistoryResponse, error) {
	c := check.New()
	c.Present("source", req.GetSource() != "")
	c.Present("id", req.GetId() != "")
	if err := cmp.Or(c.Err(), transport(s.ledger.Sync(ctx))); err != nil {
		return nil, err
	}
	key := records.Key{Source: req.GetSource(), ID: req.GetId()}
	revisions := s.ledger.History(key)
	// One answer for both, since even an id may name a vessel.
	if revisions == nil || slices.ContainsFunc(revisions, func(r *scutev1.Revision) bool { return !access.From(ctx).Reads(r.GetRecord()) }) {
		return nil, status.Errorf(codes.NotFound, "there is no record %s%s", key, map[bool]string{false: " that this role may read"}[access.From(ctx).SeesAll()])
	}
	return &scutev1.GetHistoryResponse{Revisions: revisions, Redactions: s.ledger.RedactionsOf(key)}, nil
}
