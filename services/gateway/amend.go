package gateway

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/scute-project/scute/internal/domain/check"
	"github.com/scute-project/scute/internal/ledger"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// These keep a message under the 4 MB that gRPC clients accept by default, even if every text in it is at its longest.
const (
	listedChanges     = 100
	changesPerMessage = 200
	listedWaiting     = 1000
)

// amend carries out an amendment in the caller's name, or only tells what it would do.
func (s *Server) amend(ctx context.Context, a ledger.Amend, dryRun bool) (*scutev1.AmendmentReport, error) {
	a.Listed = cmp.Or(a.Listed, listedChanges)
	batch, err := inCallersName(ctx, ledger.Batch{Amend: &a})
	if err != nil {
		return nil, err
	}
	// What an amendment does depends on all that is stored, also on what peers have sent.
	if err := s.ledger.Sync(ctx); err != nil {
		return nil, transport(err)
	}
	if dryRun {
		preview, err := s.writer.Preview(ctx, batch)
		return preview.Report, writeError(err, (*scutev1.Fault).GetField)
	}
	receipt, err := s.writer.Write(ctx, batch)
	return receipt.Report, writeError(err, (*scutev1.Fault).GetField)
}

// voidOf reads a selection as one record, or as many.
func voidOf(selection *scutev1.Selection, reason string) (ledger.Amend, error) {
	a := ledger.Amend{Amendment: &scutev1.Amendment{Kind: scutev1.AmendmentKind_AMENDMENT_KIND_VOID, Reason: reason}}
	if selection.GetId() == "" {
		a.Selection = cmp.Or(selection, &scutev1.Selection{})
		return a, nil
	}
	c := check.New()
	if selection.GetAuthor() != "" || selection.GetSince() != nil || selection.GetUntil() != nil {
		c.Failf("selection.id", "given together with an author or a time; name one record, or leave the id out")
	}
	a.Record = &scutev1.Record{Source: selection.GetSource(), Id: selection.GetId()}
	return a, c.Err()
}

// PreviewVoid implements the RPC.
func (s *Server) PreviewVoid(req *scutev1.PreviewVoidRequest, stream scutev1.GatewayService_PreviewVoidServer) error {
	a, err := voidOf(req.GetSelection(), "")
	if err != nil {
		return err
	}
	a.Listed = int(cmp.Or(min(req.GetLimit(), math.MaxInt32), math.MaxInt32))
	report, err := s.amend(stream.Context(), a, true)
	if err != nil {
		return err
	}
	first := min(changesPerMessage, len(report.GetChanges()))
	rest := report.GetChanges()[first:]
	report.Changes = report.GetChanges()[:first]
	if err := stream.Send(&scutev1.PreviewVoidResponse{Report: report}); err != nil {
		return err
	}
	for changes := range slices.Chunk(rest, changesPerMessage) {
		more := &scutev1.AmendmentReport{Changes: changes}
		if err := stream.Send(&scutev1.PreviewVoidResponse{Report: more}); err != nil {
			return err
		}
	}
	return nil
}

// VoidRecords implements the RPC.
func (s *Server) VoidRecords(
	ctx context.Context, req *scutev1.VoidRecordsRequest,
) (*scutev1.VoidRecordsResponse, error) {
	a, err := voidOf(req.GetSelection(), req.GetReason())
	if err != nil {
		return nil, err
	}
	a.Confirmation = req.GetConfirmation()
	report, err := s.amend(ctx, a, false)
	if err != nil {
		return nil, err
	}
	return &scutev1.VoidRecordsResponse{Report: report}, nil
}

// OverruleRecord implements the RPC.
func (s *Server) OverruleRecord(
	ctx context.Context, req *scutev1.OverruleRecordRequest,
) (*scutev1.OverruleRecordResponse, error) {
	kind := scutev1.AmendmentKind_AMENDMENT_KIND_OVERRULE
	if req.GetHandBack() {
		kind = scutev1.AmendmentKind_AMENDMENT_KIND_HAND_BACK
	}
	if req.GetHandBack() && (req.GetRecord().GetBody() != nil || req.GetRecord().GetVoid()) {
		c := check.New()
		c.Failf("hand_back", "given together with content; give only the record's source and id")
		return nil, c.Err()
	}
	a := ledger.Amend{Amendment: &scutev1.Amendment{Kind: kind, Reason: req.GetReason()}, Record: req.GetRecord()}
	report, err := s.amend(ctx, a, req.GetDryRun())
	if err != nil {
		return nil, err
	}
	return &scutev1.OverruleRecordResponse{Report: report}, nil
}

// UndoAmendment implements the RPC.
func (s *Server) UndoAmendment(
	ctx context.Context, req *scutev1.UndoAmendmentRequest,
) (*scutev1.UndoAmendmentResponse, error) {
	undo := &scutev1.Amendment{
		Kind:   scutev1.AmendmentKind_AMENDMENT_KIND_UNDO,
		Reason: req.GetReason(),
		Undoes: req.GetHandle(),
	}
	report, err := s.amend(ctx, ledger.Amend{Amendment: undo}, req.GetDryRun())
	if err != nil {
		return nil, err
	}
	return &scutev1.UndoAmendmentResponse{Report: report}, nil
}

// Redact implements the RPC.
func (s *Server) Redact(ctx context.Context, req *scutev1.RedactRequest) (*scutev1.RedactResponse, error) {
	redaction := &scutev1.Amendment{Kind: scutev1.AmendmentKind_AMENDMENT_KIND_REDACT, Reason: req.GetReason()}
	report, err := s.amend(ctx, ledger.Amend{Amendment: redaction, Redact: req}, req.GetDryRun())
	if err != nil {
		return nil, err
	}
	return &scutev1.RedactResponse{Report: report}, nil
}

// ListWaitingRevisions implements the RPC.
func (s *Server) ListWaitingRevisions(
	ctx context.Context, _ *scutev1.ListWaitingRevisionsRequest,
) (*scutev1.ListWaitingRevisionsResponse, error) {
	if err := s.ledger.Sync(ctx); err != nil {
		return nil, transport(err)
	}
	oldest, total := s.ledger.WaitingRevisions(listedWaiting)
	return &scutev1.ListWaitingRevisionsResponse{Revisions: oldest, Total: uint32(total)}, nil
}
