package gateway

import (
	"context"
	"errors"
	"fmt"
	"io"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/scute-project/scute/internal/domain/check"
	"github.com/scute-project/scute/internal/ledger"
	"github.com/scute-project/scute/internal/platform/access"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// inCallersName gives a batch its author, and the limits of the caller's role.
func inCallersName(ctx context.Context, b ledger.Batch) (ledger.Batch, error) {
	caller := access.From(ctx)
	b.Author = caller.Name
	b.Admin = caller.Role == access.Admin
	if caller.SeesAll() {
		return b, nil
	}
	b.Permit = caller.Bar
	// A replacement would otherwise tell which ids another source has.
	_, why := caller.Bar(&scutev1.Record{Source: b.Replace.GetSource()})
	if b.Replace != nil && why != "" {
		return ledger.Batch{}, status.Error(codes.PermissionDenied, "replace.source: "+why)
	}
	return b, nil
}

// write stores a batch in the caller's name, as far as its role allows.
func (s *Server) write(ctx context.Context, b ledger.Batch) (ledger.Receipt, error) {
	b, err := inCallersName(ctx, b)
	if err != nil {
		return ledger.Receipt{}, err
	}
	receipt, err := s.writer.Write(ctx, b)
	s.count(ctx, receipt.Outcomes)
	return receipt, err
}

// PutRecord implements the RPC.
func (s *Server) PutRecord(ctx context.Context, req *scutev1.PutRecordRequest) (*scutev1.PutRecordResponse, error) {
	if c := check.New(); !c.Present("record", req.GetRecord() != nil) {
		return nil, c.Err()
	}
	receipt, err := s.write(ctx, ledger.Batch{Records: []*scutev1.Record{req.GetRecord()}})
	if err != nil {
		return nil, writeError(err, func(f *scutev1.Fault) string { return f.GetField() })
	}
	return &scutev1.PutRecordResponse{Position: receipt.Position.Token(), Outcome: receipt.Outcomes[0]}, nil
}

// PutRecords implements the RPC.
func (s *Server) PutRecords(ctx context.Context, req *scutev1.PutRecordsRequest) (*scutev1.PutRecordsResponse, error) {
	receipt, err := s.write(ctx, ledger.Batch{Records: req.GetRecords()})
	if err != nil {
		return nil, writeError(err, inBatch)
	}
	return &scutev1.PutRecordsResponse{Position: receipt.Position.Token(), Outcomes: receipt.Outcomes}, nil
}

// StreamRecords implements the RPC.
func (s *Server) StreamRecords(stream scutev1.GatewayService_StreamRecordsServer) error {
	for {
		req, err := stream.Recv()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return err
		}
		receipt, err := s.write(stream.Context(), ledger.Batch{Records: req.GetRecords()})
		res := &scutev1.StreamRecordsResponse{Outcomes: receipt.Outcomes}
		switch refused, ok := errors.AsType[*ledger.Refused](err); {
		case ok:
			res.Refusal = refused.Refusal
		case err != nil:
			return transport(err)
		default:
			res.Position = receipt.Position.Token()
		}
		if err := stream.Send(res); err != nil {
			return err
		}
	}
}

func inBatch(f *scutev1.Fault) string {
	return check.Index("records", int(f.GetIndex())) + "." + f.GetField()
}

// writeError lists the first faults of a refusal in its message and in a
// BadRequest, and more in a Refusal. All of it must fit in gRPC's trailers.
func writeError(err error, field func(*scutev1.Fault) string) error {
	const listed = 10
	refused, ok := errors.AsType[*ledger.Refused](err)
	if !ok {
		return transport(err)
	}
	var faults []check.Fault
	for _, f := range refused.GetFaults()[:min(listed, len(refused.GetFaults()))] {
		faults = append(faults, check.Fault{Field: field(f), Description: f.GetDescription()})
	}
	code := codes.InvalidArgument
	if refused.Conflict {
		code = codes.AlreadyExists
	}
	if refused.Missing {
		code = codes.NotFound
	}
	if refused.Forbidden {
		code = codes.PermissionDenied
	}
	p := check.Status(code, faults).Proto()
	if more := int(refused.GetTotal()) - len(faults); more > 0 {
		p.Message += fmt.Sprintf("\nand %d more", more)
	}
	detailed, err := status.FromProto(p).WithDetails(refused.Refusal)
	if err != nil {
		return err
	}
	return detailed.Err()
}
