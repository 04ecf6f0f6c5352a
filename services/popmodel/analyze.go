package popmodel

import (
	"context"

	"github.com/scute-project/scute/internal/check"
	"github.com/scute-project/scute/internal/lifespec"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// AnalyzeModel implements the RPC.
func (Server) AnalyzeModel(_ context.Context, req *scutev1.AnalyzeModelRequest) (*scutev1.AnalyzeModelResponse, error) {
	c := check.New()
	analysis := lifespec.Summary(c.In("life_history"), req.GetLifeHistory())
	return &scutev1.AnalyzeModelResponse{Analysis: analysis}, c.Err()
}
