package gateway

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/nats-io/nats.go/jetstream"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/timestamppb"

	"github.com/scute-project/scute/internal/domain/check"
	"github.com/scute-project/scute/internal/ledger/backup"
	"github.com/scute-project/scute/internal/ledger/results"
	"github.com/scute-project/scute/internal/platform/access"
	"github.com/scute-project/scute/internal/platform/bus"
	"github.com/scute-project/scute/internal/platform/version"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// longestAssessment bounds the tuning of every stock.
const longestAssessment = 30 * time.Minute

// method is the edition of the method of judging; see Assessment.method.
const method = 1

// Assessments answers the calls on stored assessments. Each is one message, of gzip around an Assessment.
type Assessments struct {
	scutev1.UnimplementedAssessmentServiceServer
	gateway *Server
}

// Assessments returns the gateway's AssessmentService.
func (s *Server) Assessments() Assessments { return Assessments{gateway: s} }

func (a Assessments) stream() jetstream.Stream { return a.gateway.assessments }

func (a Assessments) find(ctx context.Context, field, name string) (*scutev1.Assessment, error) {
	if c := check.New(); !c.ID(field, name) {
		return nil, c.Err()
	}
	m, err := bus.Last(ctx, a.stream(), bus.AssessmentPrefix+name)
	if err != nil {
		return nil, transport(err)
	}
	if m.Sequence == 0 {
		return nil, status.Errorf(codes.NotFound, "there is no assessment %q", name)
	}
	found, err := backup.DecodeAssessment(m.Data)
	if err != nil {
		return nil, status.Errorf(codes.DataLoss, "the assessment %q is damaged: %v", name, err)
	}
	return found, nil
}

// work fills in an assessment from its position, time and regions. A part that cannot be computed is an error.
func (a Assessments) work(ctx context.Context, into *scutev1.Assessment, q query) error {
	ctx, cancel := context.WithTimeout(ctx, longestAssessment)
	defer cancel()
	q.tunings = map[string]*scutev1.Tuning{}
	whole, err := a.gateway.compute(ctx, q)
	if err != nil {
		return err
	}
	into.Status, into.Position, into.Time, into.Version = whole, whole.GetPosition(), timestamppb.New(q.then), version.String()
	into.Method = method
	for _, stock := range whole.GetStocks() {
		for _, part := range stock.GetParts() {
			if part.GetFailure() != "" {
				return status.Errorf(codes.Unavailable, "%s could not compute %s: %s", part.GetService(), stock.GetStock(), part.GetFailure())
			}
		}
		tuning := q.tunings[stock.GetStock()]
		into.Stocks = append(into.Stocks, &scutev1.AssessedStock{Stock: stock.GetStock(), Level: stock.GetLevel(), Tuning: tuning, MissedGoals: tuning.GetCurrent().GetMissed()})
	}
	return nil
}

// Reassess implements the RPC.
func (a Assessments) Reassess(ctx context.Context, req *scutev1.ReassessRequest) (*scutev1.ReassessResponse, error) {
	s := a.gateway
	name := cmp.Or(req.GetName(), s.now().UTC().Format(time.DateOnly))
	if old, err := a.find(ctx, "name", name); status.Code(err) != codes.NotFound {
		return &scutev1.ReassessResponse{Assessment: old}, err
	}
	q, err := s.locate(ctx, "", "", nil)
	made := &scutev1.Assessment{Name: name, Author: access.From(ctx).Name}
	if err == nil {
		err = a.work(ctx, made, q)
	}
	if err != nil {
		return nil, err
	}
	data, err := proto.Marshal(made)
	var packed bytes.Buffer
	zipped := gzip.NewWriter(&packed)
	_, _ = zipped.Write(data) // writing to memory cannot fail
	if err = cmp.Or(err, zipped.Close()); err == nil {
		_, err = s.store.Bus.Publish(ctx, bus.AssessmentPrefix+name, packed.Bytes(), jetstream.WithExpectLastSequencePerSubject(0))
	}
	if bus.Lost(err) { // a retry of the same job got there first
		old, err := a.find(ctx, "name", name)
		return &scutev1.ReassessResponse{Assessment: old}, err
	}
	return &scutev1.ReassessResponse{Assessment: made, Created: true}, transport(err)
}

// ListAssessments implements the RPC.
func (a Assessments) ListAssessments(ctx context.Context, _ *scutev1.ListAssessmentsRequest) (*scutev1.ListAssessmentsResponse, error) {
	b := a.gateway.store.Bus
	// The count comes first, so that one stored meanwhile is not taken for one that is missing.
	stream, err := b.State(ctx, bus.Assessments.Name)
	if err != nil {
		return nil, transport(err)
	}
	subjects, err := b.Subjects(ctx, bus.Assessments.Name, bus.AssessmentPrefix+"*")
	if err != nil {
		return nil, transport(err)
	}
	res, unreadable := &scutev1.ListAssessmentsResponse{}, uint64(0)
	for _, subject := range subjects {
		found, err := a.find(ctx, "name", subject[len(bus.AssessmentPrefix):])
		switch status.Code(err) {
		case codes.OK:
			res.Assessments = append(res.Assessments, headlines(found))
		case codes.NotFound, codes.DataLoss, codes.InvalidArgument:
			unreadable++
		default:
			return nil, err
		}
	}
	slices.SortStableFunc(res.Assessments, func(x, y *scutev1.Assessment) int { return x.GetTime().AsTime().Compare(y.GetTime().AsTime()) })
	damaged := unreadable + stream.LastSeq - stream.Msgs
	if damaged > 0 {
		const warning = `Stored assessments that are damaged, and not listed: %d. "scute verify" says what to do.`
		res.Warnings = []string{fmt.Sprintf(warning, damaged)}
	}
	return res, nil
}

// headlines leaves only each stock's level and goals in an assessment.
func headlines(a *scutev1.Assessment) *scutev1.Assessment {
	a.Status = nil
	for _, stock := range a.GetStocks() {
		stock.Tuning = nil
	}
	return a
}

// GetAssessment implements the RPC.
func (a Assessments) GetAssessment(ctx context.Context, req *scutev1.GetAssessmentRequest) (*scutev1.GetAssessmentResponse, error) {
	found, err := a.find(ctx, "name", req.GetName())
	return &scutev1.GetAssessmentResponse{Assessment: found}, err
}

// CompareAssessments implements the RPC.
func (a Assessments) CompareAssessments(ctx context.Context, req *scutev1.CompareAssessmentsRequest) (*scutev1.CompareAssessmentsResponse, error) {
	from, fromErr := a.find(ctx, "from", req.GetFrom())
	to, toErr := a.find(ctx, "to", req.GetTo())
	return &scutev1.CompareAssessmentsResponse{FromPosition: from.GetPosition(), ToPosition: to.GetPosition(), Changes: changes(from.GetStatus(), to.GetStatus())}, cmp.Or(fromErr, toErr)
}

// ReproduceAssessment implements the RPC.
func (a Assessments) ReproduceAssessment(ctx context.Context, req *scutev1.ReproduceAssessmentRequest) (*scutev1.ReproduceAssessmentResponse, error) {
	stored, err := a.find(ctx, "name", req.GetName())
	if err != nil {
		return nil, err
	}
	at, err := a.gateway.reach(ctx, "position", stored.GetPosition())
	again := &scutev1.Assessment{Name: stored.GetName(), Author: stored.GetAuthor()}
	if err == nil {
		err = a.work(ctx, again, query{at: at, then: stored.GetTime().AsTime(), regions: stored.GetStatus().GetRegions()})
	}
	if err != nil {
		return nil, err
	}
	res := &scutev1.ReproduceAssessmentResponse{
		StoredVersion: stored.GetVersion(),
		StoredMethod:  stored.GetMethod(),
		Version:       again.GetVersion(),
		Method:        again.GetMethod(),
		Changes:       changes(stored.GetStatus(), again.GetStatus()),
	}
	res.Identical = proto.Equal(unversioned(stored), unversioned(again))
	return res, nil
}

func unversioned(a *scutev1.Assessment) *scutev1.Assessment {
	a.Version = ""
	for _, stock := range a.GetStatus().GetStocks() {
		for i := range results.Models {
			stock.Parts[i].Stamp.Version = ""
		}
	}
	return a
}
