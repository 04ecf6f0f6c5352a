package gateway

import (
	"cmp"
	"context"
	"encoding/base64"
	"strings"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	"github.com/scute-project/scute/internal/check"
	"github.com/scute-project/scute/internal/figure"
	"github.com/scute-project/scute/internal/ledger"
	"github.com/scute-project/scute/internal/position"
	"github.com/scute-project/scute/internal/records"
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
	found := s.ledger.List(ledger.Filter{Kind: req.GetKind(), Stock: req.GetStock(), Fishery: req.GetFishery(), Source: req.GetSource()}, at, after, size+1)
	n := 0
	for bytes := 0; n < min(size, len(found)) && bytes < pageBytes; n++ {
		bytes += proto.Size(found[n]) + 4
	}
	res := &scutev1.ListRecordsResponse{Records: found[:n]}
	if n < len(found) {
		res.NextPageToken = base64.RawURLEncoding.EncodeToString([]byte(at.Token() + "\n" + found[n-1].GetSource() + "\n" + found[n-1].GetId()))
	}
	return res, nil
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
	if revisions == nil {
		return nil, status.Errorf(codes.NotFound, "there is no record %s", key)
	}
	return &scutev1.GetHistoryResponse{Revisions: revisions}, nil
}
