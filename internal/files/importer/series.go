package importer

import (
	"cmp"
	"fmt"
	"slices"

	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// ReadSeries reads a nests file for a calculator, which needs no stock. Of a
// file with both surveys it gives the index counts. The Reading is never nil.
func ReadSeries(name string, data []byte, options Options) ([]*scutev1.BeachSeries, *scutev1.Reading, error) {
	r := newReader(name, Nests, options)
	r.anyStock = true
	res, err := r.read(data)
	if err != nil {
		return nil, res.Reading, err
	}
	if len(res.Records) == 0 {
		return nil, res.Reading, fmt.Errorf("%s: there are no rows below the header", name)
	}
	var counts []*scutev1.NestCount
	surveys := map[scutev1.Survey]bool{}
	for _, record := range res.Records {
		n := record.GetNestCount()
		if counts, surveys[n.GetSurvey()] = append(counts, n), true; n.GetStock() != counts[0].GetStock() {
			return nil, res.Reading, fmt.Errorf("%s: the file has the stocks %s and %s; choose one with --stock", name, counts[0].GetStock(), n.GetStock())
		}
	}
	if len(surveys) > 1 {
		counts = slices.DeleteFunc(counts, func(n *scutev1.NestCount) bool { return n.GetSurvey() != scutev1.Survey_SURVEY_INDEX })
		res.Reading.Notes = append(res.Reading.Notes, &scutev1.Note{Code: "survey", Text: "Only the index counts are used. For the others, pass --survey all-beach."})
	}
	slices.SortStableFunc(counts, func(a, b *scutev1.NestCount) int { return cmp.Compare(a.GetYear(), b.GetYear()) })
	var all []*scutev1.BeachSeries
	byName := map[nestKey]*scutev1.BeachSeries{}
	for _, n := range counts {
		key := nestKey{beach: n.GetBeach(), unit: n.GetUnit()}
		if byName[key] == nil {
			byName[key] = &scutev1.BeachSeries{Beach: n.GetBeach(), Unit: n.GetUnit()}
			all = append(all, byName[key])
		}
		byName[key].Counts = append(byName[key].Counts, &scutev1.YearCount{Year: n.GetYear(), Count: n.GetCount()})
	}
	slices.SortStableFunc(all, func(a, b *scutev1.BeachSeries) int { return cmp.Compare(a.GetBeach(), b.GetBeach()) })
	return all, res.Reading, nil
}
