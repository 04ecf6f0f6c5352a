package gateway

import (
	"errors"
	"io"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	"github.com/scute-project/scute/internal/ledger"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// An import is held in memory until it is whole.
const (
	maxImportRecords = 5_000_000
	maxImportBytes   = 1 << 30
)

// ImportRecords implements the RPC.
func (s *Server) ImportRecords(stream scutev1.GatewayService_ImportRecordsServer) error {
	batch, err := receiveImport(stream.Recv)
	if err != nil {
		return err
	}
	receipt, err := s.write(stream.Context(), batch)
	if err != nil {
		return writeError(err, inBatch)
	}
	res := importCounts(receipt.Outcomes)
	res.Position = receipt.Position.Token()
	return stream.SendAndClose(res)
}

// CheckImport implements the RPC.
func (s *Server) CheckImport(stream scutev1.GatewayService_CheckImportServer) error {
	batch, err := receiveImport(stream.Recv)
	if err != nil {
		return err
	}
	batch, err = inCallersName(stream.Context(), batch)
	if err != nil {
		return err
	}
	preview, err := s.writer.Preview(stream.Context(), batch)
	if err != nil {
		return writeError(err, inBatch)
	}
	return stream.SendAndClose(&scutev1.CheckImportResponse{
		Counts:   importCounts(preview.Outcomes),
		Replaced: preview.Replaced,
	})
}

// importRequest is one message of an import, or of its check.
type importRequest interface {
	proto.Message
	GetRecords() []*scutev1.Record
	GetReplace() *scutev1.Replacement
}

// receiveImport reads a stream to its end.
func receiveImport[R importRequest](receive func() (R, error)) (ledger.Batch, error) {
	var batch ledger.Batch
	size := 0
	for first := true; ; first = false {
		req, err := receive()
		if errors.Is(err, io.EOF) {
			return batch, nil
		}
		if err != nil {
			return ledger.Batch{}, err
		}
		if first {
			batch.Replace = req.GetReplace()
		}
		batch.Records = append(batch.Records, req.GetRecords()...)
		size += proto.Size(req)
		if len(batch.Records) > maxImportRecords || size > maxImportBytes {
			return ledger.Batch{}, status.Errorf(codes.ResourceExhausted,
				"an import may have up to %d records and %d MB; split the file", maxImportRecords, maxImportBytes>>20)
		}
	}
}

func importCounts(outcomes []scutev1.Outcome) *scutev1.ImportRecordsResponse {
	counts := map[scutev1.Outcome]uint32{}
	for _, outcome := range outcomes {
		counts[outcome]++
	}
	return &scutev1.ImportRecordsResponse{
		Created:    counts[scutev1.Outcome_OUTCOME_CREATED],
		Duplicates: counts[scutev1.Outcome_OUTCOME_DUPLICATE] + counts[scutev1.Outcome_OUTCOME_SUPERSEDED],
		Corrected:  counts[scutev1.Outcome_OUTCOME_CORRECTED],
		Voided:     counts[scutev1.Outcome_OUTCOME_VOIDED],
		Overruled:  counts[scutev1.Outcome_OUTCOME_OVERRULED],
		SetAside:   counts[scutev1.Outcome_OUTCOME_SET_ASIDE],
	}
}
