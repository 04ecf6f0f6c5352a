package recordtest

import (
	"slices"
	"strings"

	"github.com/scute-project/scute/internal/domain/records"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// Dossier gathers the records that bear on the first stock among them, as a ledger would.
// They must be sound, with no revisions and no two that state the same thing.
func Dossier(all []*scutev1.Record) (d records.Dossier) {
	speciesOf := map[string]scutev1.Species{}
	for _, r := range all {
		records.Normalize(r)
		if stock := r.GetStock(); stock != nil {
			speciesOf[stock.GetId()] = stock.GetSpecies()
		}
		if d.Stock == nil {
			d.Stock = r.GetStock()
		}
	}
	species := d.Stock.GetSpecies()
	for _, r := range all {
		switch {
		case r.GetNestCount() != nil:
			d.Nests = append(d.Nests, r.GetNestCount())
		case r.GetLimit().GetSpecies() == species:
			d.Limits = append(d.Limits, r.GetLimit())
		case r.GetFishery() != nil:
			fishery := r.GetFishery()
			file := &records.FisheryFile{Fishery: fishery, Read: func() records.Reports { return Reports(all, fishery.GetId(), species) }}
			d.Fisheries = append(d.Fisheries, file)
			if !slices.ContainsFunc(fishery.GetStocks(), func(link *scutev1.StockShare) bool { return speciesOf[link.GetStock()] == species }) {
				d.Unlinked = append(d.Unlinked, file)
			}
		}
	}
	byID := func(a, b *records.FisheryFile) int { return strings.Compare(a.Fishery.GetId(), b.Fishery.GetId()) }
	slices.SortFunc(d.Fisheries, byID)
	slices.SortFunc(d.Unlinked, byID)
	return d
}

// Reports gathers what one fishery has reported.
func Reports(all []*scutev1.Record, fishery string, species scutev1.Species) (reports records.Reports) {
	indexOf := func(labels records.Labels) uint32 {
		if !slices.Contains(reports.Labels, labels) {
			reports.Labels = append(reports.Labels, labels)
		}
		return uint32(slices.Index(reports.Labels, labels))
	}
	for _, r := range all {
		records.Normalize(r)
		switch {
		case records.Fishery(r) != fishery:
		case r.GetTake() != nil:
			reports.Turtles = append(reports.Turtles, records.TurtleOf(r.GetTake(), indexOf(records.LabelsOf(r.GetTake()))))
		case r.GetEffort() != nil:
			reports.Effort = append(reports.Effort, records.FishingOf(r.GetEffort(), indexOf(records.EffortLabels(r.GetEffort()))))
		case r.GetEstimate() != nil && records.Concerns(r, species):
			reports.Estimates = append(reports.Estimates, r.GetEstimate())
		case r.GetNoTake() != nil && records.Concerns(r, species):
			reports.NoTakes = append(reports.NoTakes, r.GetNoTake())
		}
	}
	slices.SortFunc(reports.Turtles, func(a, b records.Turtle) int { return a.Compare(&b, reports.Labels) })
	slices.SortFunc(reports.Effort, func(a, b records.Fishing) int { return a.Compare(&b, reports.Labels) })
	return reports
}
