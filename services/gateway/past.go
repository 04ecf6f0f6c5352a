package gateway

import (
	"context"
	"errors"
	"time"

	"github.com/scute-project/scute/internal/domain/check"
	"github.com/scute-project/scute/internal/ledger"
	"github.com/scute-project/scute/internal/ledger/position"
	"github.com/scute-project/scute/internal/ledger/results"
	"github.com/scute-project/scute/internal/platform/access"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

const listedRevisions = 1000

// How long a service that has stopped answering is waited for.
const (
	// assessmentPatience lets a pod be started again, perhaps on another node.
	assessmentPatience = 2 * time.Minute
	// readerPatience is for someone who waits at a screen, and only if the service was up when they asked.
	readerPatience = 10 * time.Second
)

// query is a status to work out afresh.
type query struct {
	// only names one stock, or is empty for all.
	only string
	at   position.Position
	then time.Time
	// regions is how they stood, if the moment was the present.
	regions  []*scutev1.RegionHealth
	proposal *scutev1.Proposal
	// tunings, if it is not nil, asks for each stock's and is filled with them.
	tunings map[string]*scutev1.Tuning
	// awaited has the services that a reader waits for if they stop. An assessment waits for all.
	awaited map[results.Step]bool
}

func (q query) isAssessment() bool { return q.tunings != nil }

func (q query) patience(step results.Step) time.Duration {
	switch {
	case q.isAssessment():
		return assessmentPatience
	case q.awaited[step]:
		return readerPatience
	}
	return 0
}

// locate finds the records and the instant of a moment. A nil moment is now.
func (s *Server) locate(ctx context.Context, only, field string, m *scutev1.Moment) (query, error) {
	awaited := map[results.Step]bool{}
	for step, health := range s.healthNow() {
		awaited[step] = health.up
	}
	q, err := s.findMoment(ctx, only, field, m)
	q.awaited = awaited
	return q, err
}

func (s *Server) findMoment(ctx context.Context, only, field string, m *scutev1.Moment) (query, error) {
	at, err := s.reach(ctx, field+".position", m.GetPosition())
	switch {
	case err != nil:
		return query{}, err
	case m.GetAssessedAt() != nil:
		c, then := check.New(), m.GetAssessedAt().AsTime()
		if c.Present(field+".position", m.GetPosition() != "") && (!m.GetAssessedAt().IsValid() || then.After(s.now().Add(clockSkew)) || then.Before(s.ledger.TimeOf(at).Add(-clockSkew))) {
			c.Failf(field+".assessed_at", "%s is not between the position's last entry and now", then.Format(time.RFC3339))
		}
		return query{only: only, at: at, then: then}, c.Err()
	case m.GetPosition() != "":
		return query{only: only, at: at, then: s.ledger.TimeOf(at)}, nil
	case m.GetTime() == nil:
		return query{only: only, at: s.ledger.Position(), then: s.now(), regions: s.regionsWithEntries()}, nil
	}
	c, then := check.New(), m.GetTime().AsTime()
	if !m.GetTime().IsValid() || then.After(s.now().Add(clockSkew)) {
		c.Failf(field+".time", "%s is in the future", then.Format(time.RFC3339))
	}
	return query{only: only, at: s.ledger.PositionAt(then), then: then}, c.Err()
}

// replay has the services compute the status of a moment again.
func (s *Server) replay(ctx context.Context, only, field string, m *scutev1.Moment) (*scutev1.Status, error) {
	ctx, cancel := bounded(ctx)
	defer cancel()
	q, err := s.locate(ctx, only, field, m)
	if err != nil {
		return nil, err
	}
	return s.compute(ctx, q)
}

// compute has the services work out a status, and stores nothing.
func (s *Server) compute(ctx context.Context, q query) (*scutev1.Status, error) {
	if err := s.store.Bus.Replaced(); err != nil {
		return nil, transport(err)
	}
	fisheries, definitions := s.neighbourhood(q.only, q.at)
	var stocks []*scutev1.StockStatus
	for _, stock := range definitions {
		request := s.requestAt(stock.GetId(), q.at, q.then)
		request.Proposal, request.Tune = q.proposal, q.tunings != nil
		all, err := s.runSteps(ctx, q, request)
		if err != nil {
			return nil, err
		}
		if stocks = append(stocks, join(stock, all)); q.tunings != nil {
			q.tunings[stock.GetId()] = all[results.ControlRule].GetVerdict().GetTuning()
		}
	}
	status := s.overview(q, fisheries, stocks)
	status.Position = q.at.Token()
	return status, nil
}

// runSteps passes a request through the services in turn. A verdict can do without pva, but an assessment cannot.
func (s *Server) runSteps(ctx context.Context, q query, request *scutev1.Result) (stockResults, error) {
	all, input := stockResults{}, request
	for _, step := range results.Models {
		input.Tune = request.GetTune()
		output, err := s.store.Replay(ctx, step, input, q.patience(step))
		if step == results.Pva && errors.Is(err, results.ErrDown) && !q.isAssessment() {
			delete(q.awaited, step)
			output = &scutev1.Result{Failure: "it is down"}
		} else if err != nil {
			return nil, transport(err)
		}
		if all[step] = output; step != results.Pva || output.GetDefinition() != nil {
			input = output
		}
	}
	return all, nil
}

// CompareStatus implements the RPC.
func (s *Server) CompareStatus(ctx context.Context, req *scutev1.CompareStatusRequest) (*scutev1.CompareStatusResponse, error) {
	if c := check.New(); !c.Present("from", req.GetFrom().GetAt() != nil) {
		return nil, c.Err()
	}
	before, err := s.replay(ctx, req.GetStock(), "from", req.GetFrom())
	if err != nil {
		return nil, err
	}
	after, err := s.replay(ctx, req.GetStock(), "to", req.GetTo())
	if err != nil {
		return nil, err
	}
	from, to := position.Of(before.GetPosition()), position.Of(after.GetPosition())
	if c := check.New(); !to.Covers(from) {
		c.Failf("to", "%s does not include from, %s; give the earlier one first", to.Token(), from.Token())
		return nil, c.Err()
	}
	if len(before.GetStocks()) == 0 {
		if err := defined("stock", req.GetStock(), s.ledger.Stocks(to)); err != nil {
			return nil, err
		}
	}
	revisions, total := s.ledger.Between(ledger.Filter{Stock: req.GetStock(), Totals: !access.From(ctx).SeesAll()}, from, to, listedRevisions)
	return &scutev1.CompareStatusResponse{
		FromPosition: from.Token(), ToPosition: to.Token(), Changes: changes(before, after), Revisions: revisions, TotalRevisions: uint32(total),
	}, nil
}
