package gateway

import (
	"bufio"
	"context"

	"github.com/scute-project/scute/internal/domain/check"
	"github.com/scute-project/scute/internal/ledger"
	"github.com/scute-project/scute/internal/ledger/backup"
	"github.com/scute-project/scute/internal/platform/access"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// Admin answers the calls that run a region.
type Admin struct {
	scutev1.UnimplementedAdminServiceServer
	gateway *Server
}

// Admin returns the gateway's AdminService.
func (s *Server) Admin() Admin { return Admin{gateway: s} }

// CreateToken implements the RPC.
func (a Admin) CreateToken(ctx context.Context, req *scutev1.CreateTokenRequest) (*scutev1.CreateTokenResponse, error) {
	res, err := a.gateway.tokens.Create(ctx, req.GetToken())
	return res, transport(err)
}

// ListTokens implements the RPC.
func (a Admin) ListTokens(ctx context.Context, _ *scutev1.ListTokensRequest) (*scutev1.ListTokensResponse, error) {
	all, err := a.gateway.tokens.List(ctx)
	return &scutev1.ListTokensResponse{Tokens: all}, transport(err)
}

// RevokeToken implements the RPC.
func (a Admin) RevokeToken(ctx context.Context, req *scutev1.RevokeTokenRequest) (*scutev1.RevokeTokenResponse, error) {
	token, err := a.gateway.tokens.Revoke(ctx, req.GetName())
	if err == nil {
		err = a.gateway.mendRevocations(ctx)
	}
	return &scutev1.RevokeTokenResponse{Token: token}, transport(err)
}

// PutGrant implements the RPC.
func (a Admin) PutGrant(ctx context.Context, req *scutev1.PutGrantRequest) (*scutev1.PutGrantResponse, error) {
	if c := check.New(); !c.Present("grant", req.GetGrant() != nil) {
		return nil, c.Err()
	}
	receipt, err := a.gateway.writer.Write(ctx, ledger.Batch{Grant: req.GetGrant(), Author: access.From(ctx).Name})
	if err != nil {
		return nil, writeError(err, (*scutev1.Fault).GetField)
	}
	return &scutev1.PutGrantResponse{Position: receipt.Position.Token()}, nil
}

// Verify implements the RPC.
func (a Admin) Verify(ctx context.Context, _ *scutev1.VerifyRequest) (*scutev1.VerifyResponse, error) {
	res, err := backup.Verify(ctx, a.gateway.store.Bus, a.gateway.ledger, a.gateway.now())
	return res, transport(err)
}

// Backup implements the RPC.
func (a Admin) Backup(_ *scutev1.BackupRequest, stream scutev1.AdminService_BackupServer) error {
	w := bufio.NewWriterSize(pieces{stream}, 1<<20)
	ctx, s := stream.Context(), a.gateway
	if err := backup.Write(ctx, s.store.Bus, s.ledger, w, s.now()); err != nil {
		return transport(err)
	}
	if err := w.Flush(); err != nil {
		return err
	}
	backup.NoteBackup(ctx, s.store.Bus, s.now())
	return nil
}

type pieces struct {
	scutev1.AdminService_BackupServer
}

func (p pieces) Write(data []byte) (int, error) {
	return len(data), p.Send(&scutev1.BackupResponse{Data: append([]byte(nil), data...)})
}
