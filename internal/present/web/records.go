package web

import (
	"cmp"
	"context"
	"fmt"
	"net/http"
	"strings"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/domain/records"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

const listedRecords = 200

func (s site) records(ctx context.Context, r *http.Request, p *page) error {
	q := r.URL.Query()
	req := &scutev1.ListRecordsRequest{Stock: q.Get("stock"), Fishery: q.Get("fishery"), PageToken: q.Get("page"), PageSize: listedRecords}
	if name := q.Get("kind"); name != "" {
		n, err := figure.ParseToken(req.GetKind().Descriptor(), name)
		if req.Kind = scutev1.RecordKind(n); err != nil {
			return status.Errorf(codes.InvalidArgument, "kind: %v", err)
		}
	}
	res, err := s.gateway.ListRecords(ctx, req)
	if err != nil {
		return err
	}
	p.Title, p.Lead = figure.Capital(strings.TrimSpace(figure.Word(req.GetKind())+" records")), "Those that count now."
	if of := cmp.Or(req.GetFishery(), req.GetStock()); of != "" {
		p.Title += " of " + of
	}
	t := newTable("records", "", "Record", "Kind?", ">Revision?", "Content")
	for _, record := range res.GetRecords() {
		t.add(recordCell(record), text(figure.Word(records.Kind(record))), text(fmt.Sprint(record.GetRevision())), text(records.Describe(record)))
	}
	list := p.section("records", "")
	if list.add(t); len(t.Rows) == 0 {
		list.Text = []string{"There are none that your role may read."}
	}
	if next := res.GetNextPageToken(); next != "" {
		q.Set("page", next)
		list.Links = []link{{Text: "Next page", Href: "/records?" + q.Encode()}}
	}
	return nil
}

func (s site) history(ctx context.Context, r *http.Request, p *page) error {
	req := &scutev1.GetHistoryRequest{Source: r.URL.Query().Get("source"), Id: r.URL.Query().Get("id")}
	res, err := s.gateway.GetHistory(ctx, req)
	p.Title, p.Lead = "Record "+req.GetId(), "Every revision from the source "+req.GetSource()+", oldest first."
	t := newTable("history", "", "Revision", "What happened", "Content", "Reason?", "Ledger position?")
	for _, r := range res.GetRevisions() {
		number, content := fmt.Sprint(r.GetRecord().GetRevision()), records.Describe(r.GetRecord())
		reason := cell{Text: r.GetAmendment().GetReason(), Detail: r.GetAmendment().GetHandle()}
		t.add(text(number), happenedInHistory(r), text(content), reason, text(r.GetPosition()))
	}
	history := p.section("history", "")
	history.add(t)
	for _, r := range res.GetRedactions() {
		made := r.GetProvenance()
		history.Notes = append(history.Notes, fmt.Sprintf("Redacted: %s, as %s, %s, by %s. Reason: %s",
			records.DetailsOf(r.GetDetails()), r.GetHandle(), figure.Clock(made.GetStoredAt().AsTime()),
			cmp.Or(made.GetAuthor(), "region "+made.GetRegion()), r.GetReason()))
	}
	return err
}

// happenedInHistory is [happened], with how a revision stands to an overruling.
func happenedInHistory(r *scutev1.Revision) cell {
	what := happened(r)
	switch {
	case r.GetWaiting():
		what.Text = "Waits behind an overruling or a void, and is not counted until an admin hands the record back"
	case r.GetOverruling():
		what.Text = "Overruled. " + what.Text
	case r.GetAmendment().GetKind() == scutev1.AmendmentKind_AMENDMENT_KIND_HAND_BACK:
		what.Text = "Handed back. " + what.Text
	}
	return what
}
