package controlrule

import (
	"cmp"
	"context"
	"runtime"

	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	"github.com/scute-project/scute/internal/domain/check"
	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/domain/records"
	"github.com/scute-project/scute/internal/domain/strategy"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/mse"
)

func (s Server) workers() int { return cmp.Or(s.Workers, runtime.GOMAXPROCS(0)) }

// EvaluateStrategy implements the RPC.
func (s Server) EvaluateStrategy(ctx context.Context, req *scutev1.EvaluateStrategyRequest) (*scutev1.EvaluateStrategyResponse, error) {
	c := check.New()
	if !c.Present("case", req.GetCase() != nil) || !records.CheckLength(c, "rules", len(req.GetRules()), len(mse.Kinds())) {
		return nil, c.Err()
	}
	rules := req.GetRules()
	if rules == nil {
		rules = []string{req.GetCase().GetRule()}
	}
	var runs []strategy.Run
	var work strategy.Work
	for _, name := range rules {
		spec := proto.CloneOf(req.GetCase())
		spec.Rule = name
		run, ok := strategy.Prepare(c.In("case"), spec)
		if !ok {
			return nil, c.Err()
		}
		runs, work = append(runs, run), work+run.Work()
	}
	if !work.Check(c.In("case"), strategy.CallWork) {
		return nil, c.Err()
	}
	res := &scutev1.EvaluateStrategyResponse{}
	for _, run := range runs {
		outcome, err := run.Explained(ctx, s.workers())
		if err != nil {
			return nil, status.FromContextError(err).Err()
		}
		res.Outcomes = append(res.Outcomes, outcome)
	}
	return res, nil
}

// TuneRule implements the RPC.
func (s Server) TuneRule(ctx context.Context, req *scutev1.TuneRuleRequest) (*scutev1.TuneRuleResponse, error) {
	c := check.New()
	records.CheckGoals(c.In("goals"), req.GetGoals())
	if !c.Present("case", req.GetCase() != nil) || c.Err() != nil {
		return nil, c.Err()
	}
	tuning, err := strategy.Tune(ctx, c.In("case"), req.GetCase(), req.GetGoals(), s.workers())
	return &scutev1.TuneRuleResponse{Tuning: tuning}, cmp.Or(c.Err(), status.FromContextError(err).Err())
}

// tuneStock tests a stock's RVLL against its goals. It only reports: the settings are the agency's to change.
func (s Server) tuneStock(ctx context.Context, in *scutev1.Result) (*scutev1.Tuning, error) {
	stock := in.GetDefinition()
	if stock.GetRules().GetRvll() == nil || stock.GetLifeHistory() == nil {
		return nil, nil
	}
	c := check.New()
	adults, _ := adultFemales(in)
	settings := stock.GetRules().GetRvll()
	spec := strategy.OfStock(stock, adults)
	spec.CvN = new(precision(in, settings).CV)
	tuning, err := strategy.Tune(ctx, c, spec, stock.GetRules().GetGoals(), s.workers())
	if faults := c.Faults(); len(faults) > 0 {
		tuning = &scutev1.Tuning{Notes: []*scutev1.Note{{Code: "not_tuned", Gap: true, Text: "RVLL could not be tuned: " + faults[0].String() + "."}}}
	}
	if tuning != nil {
		noteRaisedCV((*figure.Notes)(&tuning.Notes), in, "rvll", settings)
	}
	return tuning, err
}
