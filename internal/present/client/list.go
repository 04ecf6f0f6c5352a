package client

import (
	"context"

	"github.com/scute-project/scute/internal/domain/records"
	"github.com/scute-project/scute/internal/files/importer"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// ListInDetail joins every page of a listing, with all that the pages tell of their records.
func (g Gateway) ListInDetail(
	ctx context.Context, req *scutev1.ListRecordsRequest,
) (*scutev1.ListRecordsResponse, error) {
	const largestPage = 10000
	req.PageSize = largestPage
	all := &scutev1.ListRecordsResponse{}
	for {
		page, err := g.ListRecords(ctx, req)
		if err != nil {
			return nil, err
		}
		for _, r := range page.GetRedacted() {
			r.Index += uint32(len(all.GetRecords()))
		}
		all.Records = append(all.Records, page.GetRecords()...)
		all.Provenance = append(all.Provenance, page.GetProvenance()...)
		all.Redacted = append(all.Redacted, page.GetRedacted()...)
		req.PageToken = page.GetNextPageToken()
		if req.GetPageToken() == "" {
			return all, nil
		}
	}
}

func redactedIn(list *scutev1.ListRecordsResponse) importer.Redacted {
	redacted := importer.Redacted{}
	for _, r := range list.GetRedacted() {
		redacted[records.KeyOf(list.GetRecords()[r.GetIndex()])] = records.DetailsOf(r.GetDetails())
	}
	return redacted
}
