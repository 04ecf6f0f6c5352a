package importer

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/scute-project/scute/internal/domain/civil"
	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/files/table"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// nestTally sums dated rows into one count for each beach and year.
type nestTally struct {
	sums  map[nestKey]*nestSum
	order []nestKey
	// byMonth shows whether the season crosses the new year.
	byMonth [13]float64
	blanks  int
	// month and hasDay are those of the current row.
	month  time.Month
	hasDay bool
	// ownSeasons is set if the file's years are seasons, not those of its dates. lacksSeason is a row with only a date.
	ownSeasons  bool
	lacksSeason int
	species     scutev1.Species
}

type nestKey struct {
	stock, beach string
	year         int32
	survey       scutev1.Survey
	unit         scutev1.Unit
}

type nestSum struct {
	count float64
	// row and column are those of the first cell.
	row    table.Row
	column int
	dated  datedCounts
}

func (r *reader) readNests() {
	if r.anyStock && !r.knows(fStock) {
		r.fixed[fStock] = "any"
	}
	r.needLabel(fStock, "--stock ID", "any")
	l := r.findNestLayout()
	r.doubtCrawls()
	r.startRows()
	r.assumeSurveyAndUnit(l)
	r.settleNumbers(table.Counts, append([]int{-1}, l.counts...)...)
	t := &nestTally{sums: map[nestKey]*nestSum{}}
	r.each(r.rows, func() { r.readNestRow(l, t, 1) })
	if len(l.counts) == 0 {
		// A beach with only false crawls was surveyed, and had no nests.
		skipped := r.Reading.Skipped
		r.Reading.Skipped = nil
		r.each(r.emptyCrawls, func() { r.readNestRow(l, t, 0) })
		r.Reading.Skipped = skipped
	}
	for _, key := range t.order {
		sum := t.sums[key]
		r.each([]table.Row{sum.row}, func() { r.emitNests(key, &sum.count, sum.column) })
		r.doubtPeriodTotals(&sum.dated)
	}
	switch {
	case t.blanks > 0 && l.dated:
		r.notes.Addf("missing_counts", "%s missing, so the yearly sums may be too low.", figure.Count(t.blanks, "count is", "counts are"))
	case t.blanks > 0:
		r.notes.Addf("missing_counts", "%s missing: not surveyed, which is not zero.", figure.Count(t.blanks, "count is", "counts are"))
	}
	if l.dated && r.fixed[fUnit] == "nesting-females" {
		r.notes.Addf("females_summed", "Females are summed over dates, so one that is in several rows counts several times.")
	}
	r.doubtSeason(t)
}

const (
	femaleWords = "females female nfemales nesters hembras"
	nestWords   = "nests nest clutches nidos nidadas nids"
)

func (r *reader) assumeSurveyAndUnit(l nestLayout) {
	if r.has(fCount) && !r.knows(fSurvey) && strings.Contains(table.Key(r.header(r.column(fCount))), "allbeach") {
		r.fixed[fSurvey] = "all-beach"
	}
	if !r.knows(fSurvey) {
		r.fixed[fSurvey] = "index"
		if !r.anyStock {
			r.notes.Addf("survey", "The file does not say which survey it is, so it is read as index counts, which give the trend. If it counts every beach of the stock, pass --survey all-beach.")
		}
	}
	saysFemales := func(c int) bool { return hasWord(r.header(c), "females nesters hembras") }
	titles := strings.Join(r.titles(), " ")
	switch {
	case r.knows(fUnit):
	case r.has(fCount) && hasWord(r.header(r.column(fCount)), femaleWords):
		r.fixed[fUnit] = "nesting-females"
	case len(l.counts) == 0, r.has(fCount) && strings.Contains(table.Key(r.header(r.column(fCount))), "nest"), r.has(fCount) && hasWord(r.header(r.column(fCount)), nestWords):
	case len(l.beaches) > 0 && !slices.ContainsFunc(l.counts, func(c int) bool { return !saysFemales(c) }):
		r.fixed[fUnit] = "nesting-females"
		r.readsAnew("the unit in a header")
	case slices.ContainsFunc(l.counts, saysFemales):
		r.askShapef(-1, "unit", "some headers say females, and others do not; import each kind on its own, with --beaches and --unit females or --unit nests")
	case hasWord(titles, femaleWords) && !hasWord(titles, nestWords):
		r.fixed[fUnit] = "nesting-females"
		r.notes.Addf("unit", "The counts are read as females, as the file's name or title says. If they are nests, pass --unit nests.")
	default:
		r.notes.Addf("unit", "The counts are read as nests. If they are females, pass --unit females.")
	}
}

// readNestRow reads a row's counts. A row without a count stands for weight nests.
func (r *reader) readNestRow(l nestLayout, t *nestTally, weight float64) {
	species, wanted := r.species()
	if !wanted {
		return
	}
	t.species = cmp.Or(t.species, species)
	if species != 0 && species != t.species && r.once("species") {
		r.askShapef(r.column(fSpecies), "species", "the file has both %s and %s nests, and a stock is one species; choose with --species %s or --species %s",
			figure.Word(t.species), figure.Word(species), figure.Token(t.species), figure.Token(species))
	}
	key := nestKey{stock: r.word(fStock), beach: r.text(fBeach), survey: enum[scutev1.Survey](r.word(fSurvey)), unit: enum[scutev1.Unit](r.word(fUnit))}
	if key.beach == "" && r.has(fBeach) && !r.exported && len(distinct(r.rows[:min(len(r.rows), 100)], r.column(fBeach), 1)) > 0 {
		r.failf(fBeach, "missing, though other rows name a beach, so repeat the name in every row")
	}
	var month time.Month
	if l.years == nil {
		key.year, month = r.nestYear()
		r.compareSeason(t, key.year)
		if l.dated && len(l.counts) > 0 {
			t.month, t.hasDay = r.rowMonth()
		}
	}
	if len(l.counts) == 0 {
		t.add(r, key, month, weight, -1)
		return
	}
	found := false
	var rowSum float64
	for _, c := range l.counts {
		cell := r.recoded(fCount, r.row.Cell(c))
		if table.Missing(cell) {
			if cell = r.fixed[fCount]; cell == "" {
				t.blanks++
				continue
			}
		}
		found = true
		r.rowFaults = slices.DeleteFunc(r.rowFaults, func(f field) bool { return f == fCount })
		key.beach, key.year = cmp.Or(l.beaches[c], key.beach), cmp.Or(int32(l.years[c]), key.year)
		r.owner = numberOwner{key.beach}
		switch x := r.numberIn(fCount, c, cell, table.Counts); {
		case x == nil:
		case l.dated && *x >= 0:
			t.add(r, key, month, *x, c)
			rowSum += *x
		default:
			r.emitNests(key, x, c)
		}
	}
	if l.dated {
		r.doubtTotalRow(rowSum)
	}
	if !found {
		r.skip("no count", "")
	}
}

// nestYear returns the year in which a row's season starts, and its month if the year rests on that.
func (r *reader) nestYear() (int32, time.Month) {
	start := time.Month(r.options.SeasonStart)
	var isSeason bool
	if r.cell(fYear) != "" {
		_, isSeason, _ = table.Year(r.cell(fYear))
	}
	// Beside a date, a year column is the programme's own word on the season.
	yearStands := r.knows(fYear) && !r.has(fMonth) && (!r.has(fDate) || start == 0)
	if isSeason || yearStands && (r.cell(fYear) != "" || !r.hasDate()) {
		year, _ := r.year()
		if !isSeason && r.has(fDate) && r.hasDate() && !hasWord(r.header(max(0, r.column(fYear))), seasonWords) {
			if p, ok := r.span(fDate); ok && p.First.Year() == year {
				return int32(year), monthOf(p.First)
			}
		}
		return int32(year), 0
	}
	p, ok := r.period()
	switch {
	case !ok:
		return 0, 0
	case p.Days() > 31:
		if start > 1 {
			r.notes.Addf("undated", "A row with only a year counts in the season that starts in that year.")
		}
		return int32(p.First.Year()), 0
	case monthOf(p.First) < start:
		return int32(p.First.Year() - 1), 0
	}
	return int32(p.First.Year()), monthOf(p.First)
}

// compareSeason notes whether a date alone can tell the year of the current row's nests.
func (r *reader) compareSeason(t *nestTally, year int32) {
	if !r.has(fYear) || !r.has(fDate) || r.options.SeasonStart != 0 || !r.hasDate() {
		return
	}
	if r.cell(fYear) == "" {
		t.lacksSeason = cmp.Or(t.lacksSeason, r.row.Number)
		return
	}
	if !t.ownSeasons && r.anyLacksYear() {
		_, isSeason, _ := table.Year(r.cell(fYear))
		day, err := r.columnDates().Parse(r.cell(fDate))
		t.ownSeasons = isSeason || hasWord(r.headerOf(fYear), seasonWords) || err == nil && day.First.Year() != int(year)
	}
}

func (r *reader) anyLacksYear() bool {
	return r.remember("rows without a year", func() bool {
		return slices.ContainsFunc(r.rows, func(row table.Row) bool { return table.Missing(row.Cell(r.column(fYear))) })
	})
}

const seasonWords = "season temporada saison"

func monthOf(d civil.Date) time.Month { return d.Start(time.UTC).Month() }

func (t *nestTally) add(r *reader, key nestKey, month time.Month, count float64, column int) {
	if len(r.rowFaults) > 0 {
		return
	}
	// Spellings of a beach that differ only in case are one beach.
	folded := key
	folded.beach = strings.ToLower(key.beach)
	sum := t.sums[folded]
	if sum == nil {
		sum = &nestSum{row: r.row, column: column}
		t.sums[folded], t.sums[key], t.order = sum, sum, append(t.order, key)
	}
	sum.dated.add(r.row, t.month, t.hasDay, count)
	sum.count += count
	t.byMonth[month] += count
}

func (r *reader) emitNests(key nestKey, count *float64, column int) {
	r.emit(&scutev1.Record{Body: &scutev1.Record_NestCount{NestCount: &scutev1.NestCount{
		Stock: key.stock, Beach: key.beach, Year: key.year, Count: count, Survey: key.survey, Unit: key.unit,
	}}}, column)
}

// doubtSeason asks when the season starts if calendar years would cut it in two.
func (r *reader) doubtSeason(t *nestTally) {
	m := t.byMonth
	switch start := r.options.SeasonStart; {
	case start > 1:
		r.notes.Addf("seasons", "A season starts on 1 %s, and counts as the year that it starts in.", time.Month(start))
	case t.ownSeasons && t.lacksSeason > 0:
		r.addFault(t.lacksSeason, r.column(fYear), "season_start", "missing, and the other rows' seasons are not calendar years; "+
			"pass the month in which a season starts, such as --season-start 7, so that the date can tell")
	case start == 0 && m[11]+m[12] > 0 && m[1]+m[2] > 0 && m[11]+m[12]+m[1]+m[2] > m[5]+m[6]+m[7]+m[8]:
		r.askf(-1, "season_start", "nesting runs over the new year, so calendar years would cut each season in two; pass the month in which a season starts, such as --season-start 7, or --season-start 1 for calendar years")
	}
}
