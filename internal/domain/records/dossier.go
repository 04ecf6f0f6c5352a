package records

import (
	"slices"
	"strings"

	"github.com/scute-project/scute/internal/domain/civil"
	"github.com/scute-project/scute/internal/domain/figure"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// Dossier is every record that bears on one stock. Each natural key comes
// once, and each list is in an order that does not depend on arrival.
type Dossier struct {
	Stock *scutev1.Stock
	Nests []*scutev1.NestCount
	// Fisheries take from the stock, or share a limit with one that does. They are in order of id.
	Fisheries []*FisheryFile
	// Unlinked have take of the stock's species on record, but no stock of that species. They are in order of id.
	// One may be listed whose take is all void, or came later, so a reader must count for itself.
	Unlinked []*FisheryFile
	// Limits are those on the stock's species.
	Limits []*scutev1.Limit
	// Notes tell of records that disagree.
	Notes figure.Notes
}

// FisheryFile is one fishery's part of a dossier.
type FisheryFile struct {
	Fishery *scutev1.Fishery
	// Version, if it is not 0, is the same in two dossiers of a stock only if Read gives the same reports.
	// That holds while the stock's species is the same.
	Version int
	// Read gathers the reports, which is most of the work of a dossier.
	Read func() Reports
	// TakesSince gives what has changed since an earlier Version that is not 0. It is nil, or ok is
	// false, if anything but takes has changed, or the change cannot be told; the file must then be read again.
	TakesSince func(version int) (change TakeChange, ok bool)
}

// TakeChange is how a fishery's takes, of every species, differ between two versions of its file.
// A corrected take is in both lists.
type TakeChange struct {
	Added, Removed []Turtle
	// Labels has those of each turtle, at its index. It extends the table of any earlier [Reports].
	Labels []Labels
}

// Reports is what a fishery has reported.
type Reports struct {
	// Turtles are of every species, since their mix divides the unidentified ones. They are in order of day.
	Turtles []Turtle
	// Labels has those of each turtle and effort, at its index.
	Labels []Labels
	// Effort is in order of its first day.
	Effort []Fishing
	// EffortStored has the day on which each record of effort was stored, at its index. It is nil if that is unknown.
	EffortStored []civil.Date
	Estimates    []*scutev1.TakeEstimate
	NoTakes      []*scutev1.NoTakeReport
	// Notes tell of records that disagree, or are held.
	Notes figure.Notes
}

// StoredOn is the day on which the effort at an index was stored, or else its own last day.
func (r *Reports) StoredOn(index int) civil.Date {
	if r.EffortStored == nil {
		return r.Effort[index].Period.Last
	}
	return r.EffortStored[index]
}

// Fishery returns a fishery's file, or nil.
func (d Dossier) Fishery(id string) *FisheryFile {
	i, ok := slices.BinarySearchFunc(d.Fisheries, id, func(f *FisheryFile, id string) int { return strings.Compare(f.Fishery.GetId(), id) })
	if !ok {
		return nil
	}
	return d.Fisheries[i]
}

// ShareOf returns a fishery's link to a stock, or nil.
func ShareOf(f *scutev1.Fishery, stock string) *scutev1.StockShare {
	for _, share := range f.GetStocks() {
		if share.GetStock() == stock {
			return share
		}
	}
	return nil
}

// Share returns the share of a fishery's take of a species that a link gives to its stock.
func Share(link *scutev1.StockShare) float64 {
	if link.Share == nil {
		return 1
	}
	return link.GetShare()
}

// SameStratum reports whether two labels of a stratum can mean the same effort. An empty one matches any.
func SameStratum(a, b string) bool { return a == "" || b == "" || SameLabel(a, b) }

// SameLabel reports whether two labels differ at most in case.
func SameLabel(a, b string) bool { return a == b || Fold(a) == Fold(b) }
