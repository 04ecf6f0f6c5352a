// Package client is what the command line and the dashboard share of calling a gateway.
package client

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/files/importer"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

const (
	// chunkBytes keeps each message of an import well under gRPC's limit.
	chunkBytes = 1 << 20
	// An import of longImport records shows progress.
	longImport = 50_000
)

// Gateway is a connection to a running Scute.
type Gateway struct{ scutev1.GatewayServiceClient }

// Store imports records, all or nothing. It calls progress, if there is one,
// with the number sent. Pass its error to [Refusal] to place the faults.
func (g Gateway) Store(ctx context.Context, all []*scutev1.Record, replace *scutev1.Replacement, progress func(sent int)) (*scutev1.ImportRecordsResponse, error) {
	stream, err := g.ImportRecords(ctx)
	if err != nil {
		return nil, err
	}
	for sent := 0; ; {
		end := sent
		for size := 0; end < len(all) && size < chunkBytes; end++ {
			size += proto.Size(all[end])
		}
		err := stream.Send(&scutev1.ImportRecordsRequest{Records: all[sent:end], Replace: replace})
		if err != nil && !errors.Is(err, io.EOF) { // after EOF, the reply has the cause
			return nil, err
		}
		if sent = end; progress != nil {
			progress(sent)
		}
		if err != nil || sent == len(all) {
			return stream.CloseAndRecv()
		}
	}
}

// Refusal rewords a refused write so that each fault starts with its place in
// the user's files. Any other error is returned as it is.
func Refusal(err error, place func(index int, field string) string) error {
	for _, detail := range status.Convert(err).Details() {
		r, ok := detail.(*scutev1.Refusal)
		if !ok {
			continue
		}
		lines := []string{"nothing was stored:"}
		for _, f := range r.GetFaults() {
			lines = append(lines, place(int(f.GetIndex()), f.GetField())+": "+f.GetDescription())
		}
		if more := int(r.GetTotal()) - len(r.GetFaults()); more > 0 {
			lines = append(lines, fmt.Sprintf("and %d more", more))
		}
		return errors.New(strings.Join(lines, "\n  "))
	}
	return err
}

// List returns every page of a listing.
func (g Gateway) List(ctx context.Context, req *scutev1.ListRecordsRequest) ([]*scutev1.Record, error) {
	var all []*scutev1.Record
	for req.PageSize = 10000; ; {
		page, err := g.ListRecords(ctx, req)
		if err != nil {
			return nil, err
		}
		all = append(all, page.GetRecords()...)
		if req.PageToken = page.GetNextPageToken(); req.GetPageToken() == "" {
			return all, nil
		}
	}
}

// Plan holds a file against what is stored.
func (g Gateway) Plan(ctx context.Context, file *importer.Result, mode importer.Mode) (*importer.Plan, error) {
	stored, err := g.List(ctx, &scutev1.ListRecordsRequest{Kind: file.Reading.GetKind()})
	if err != nil {
		return nil, err
	}
	return file.Plan(stored, mode)
}

// Import stores what is new or changed in a file, and fills in the report.
func (g Gateway) Import(ctx context.Context, file *importer.Result, mode importer.Mode, report *scutev1.ImportReport, progress io.Writer) error {
	plan, err := g.Plan(ctx, file, mode)
	if err != nil {
		return err
	}
	var replacement *scutev1.Replacement
	if mode == importer.Replace {
		// The plan has its own voids, so the prefix is one that no id has. The
		// gateway still picks the revision that brings a voided row back.
		replacement = &scutev1.Replacement{Source: plan.Source, IdPrefix: "\n"}
	}
	total, shown := len(plan.Records), 0
	res, err := g.Store(ctx, plan.Records, replacement, func(sent int) {
		if fifths := 5 * sent / max(1, total); total >= longImport && fifths > shown {
			shown = fifths
			fmt.Fprintf(progress, "Sent %s of %s…\n", figure.Number(float64(sent)), figure.Count(total, "record", "records"))
		}
	})
	if ctx.Err() != nil && err != nil {
		return errors.New("interrupted; the file is stored whole or not at all, so run the same command again")
	}
	if err != nil {
		return Refusal(err, plan.Place)
	}
	if n := int(res.GetDuplicates()); n > 0 {
		plan.Notes.Addf("voided_before", "%s stored before and voided since, or stored by another import just now. To bring back what was voided, pass --replace.", figure.Count(n, "record was", "records were"))
	}
	res.Duplicates += uint32(plan.Unchanged)
	report.Stored, report.Source, report.Notes = res, plan.Source, plan.Notes
	return nil
}
