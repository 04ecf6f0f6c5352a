package ledger

import (
	"github.com/scute-project/scute/internal/domain/records"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// redacted returns a revision of a record as it may be shown.
func (s *State) redacted(_ uint32, r *scutev1.Record) *scutev1.Record { return r }

// diff compares two contents of a record.
func (s *State) diff(_ uint32, a, b *scutev1.Record) (records.Difference, bool) {
	return records.Diff(a, b)
}
