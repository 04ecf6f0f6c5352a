package web

import (
	"cmp"
	"context"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/domain/outlook"
	"github.com/scute-project/scute/internal/present/chart"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

func (s site) stock(ctx context.Context, r *http.Request, p *page) error {
	id := r.PathValue("stock")
	now, err := s.status(ctx, id, p)
	if err != nil {
		return err
	}
	for _, stock := range now.GetStocks() {
		p.Tab, p.Title, p.Lead = "overview", stock.GetName(), subtitle(stock)
		p.Actions = []link{{Text: "What if…", Href: address("/what-if", "stock", id)}, {Text: "Download the report", Href: "/stocks/" + id + "/report.html"}}
		describeStock(p, stock)
		p.section("notes", "Notes").Notes = remarks(stock)
	}
	return nil
}

func subtitle(stock *scutev1.StockStatus) string {
	return fmt.Sprintf("%s, as of %s, judged on %s take.", figure.Capital(figure.Word(stock.GetSpecies())), stock.GetAsOf(), figure.Word(stock.GetBasis()))
}

// about is true of the notes in a stock's definition, which say what its figures leave out.
func about(n *scutev1.Note) bool { return n.GetCode() == "about" }

// remarks are a stock's other notes that are not gaps.
func remarks(stock *scutev1.StockStatus) []string {
	notes := figure.Notes(slices.DeleteFunc(slices.Clone(stock.GetNotes()), about))
	notes.Add(stock.GetRisk().GetNotes()...)
	if outlook.LeftOut(stock) != "" {
		notes = slices.DeleteFunc(notes, func(n *scutev1.Note) bool { return n.GetCode() == "after_as_of" })
	}
	return texts(notes, false)
}

func finding(stock *scutev1.StockStatus) *banner {
	r := outlook.Decisive(stock)
	b := &banner{
		Level:   badgeOf(stock.GetLevel()),
		Caution: outlook.LeftOutAdvice(stock),
		Text:    stock.GetReason(),
		Meter:   meterOf(r.GetDeciding().GetTake(), r.GetLimit(), stock.GetLevel()),
		Points:  outlook.Evidence(stock),
		Gaps:    texts(stock.GetNotes(), true),
	}
	if stock.GetNearLimit() {
		b.Also = &nearBadge
	}
	if figure.Finding(r) != "" {
		b.Detail = figure.Capital(figure.Finding(r)) + "."
	}
	// An assessment that was stored by the first method has no reason.
	if b.Text == "" {
		b.Text = cmp.Or(b.Detail, "Take cannot be held against a limit yet.")
		b.Detail = ""
	}
	return b
}

// describeStock adds the sections that the stock's page and its report share.
func describeStock(p *page, stock *scutev1.StockStatus) {
	section := func(id, heading string) *section {
		if p.printed {
			id += "-" + stock.GetStock()
		}
		return p.section(id, heading)
	}
	head := section("finding", "")
	head.Banner, head.Text = finding(stock), texts(slices.DeleteFunc(slices.Clone(stock.GetNotes()), func(n *scutev1.Note) bool { return !about(n) }), false)
	section("rules", "Limits on all take together").add(ruleTable(p, stock))
	if slices.ContainsFunc(stock.GetRulings(), hasOtherOutcomes) {
		whatWouldChangeIt(section("change", "What would change it"), stock)
	}

	r, take := outlook.Decisive(stock), section("take", "Who takes it")
	take.draw(chart.Take(stock, r), nil)
	take.add(accountTable(p, stock))
	take.add(shareTable(p, stock, r))
	take.add(historyTable(stock))
	describeTurtles(take, stock)
	if len(stock.GetLimits()) > 0 {
		limitSection(p, section("limits", "The fisheries' own limits"), stock.GetStock(), stock.GetLimits())
	}
	describePopulation(p, section("population", "The population"), stock)
}

func ruleTable(p *page, stock *scutev1.StockStatus) *table {
	t := newTable(stock.GetStock()+"-rules", "Only a binding rule sets the level. The line is the limit; a whisker is the 95% interval of the take.",
		"Rule", "Level", "Take against limit", ">Share", ">Chance over", ">Take", ">Limit", "Unit, a year")
	t.Cards = true
	for _, r := range stock.GetRulings() {
		j := cmp.Or(r.GetDeciding(), &scutev1.Judgement{})
		unit := text(figure.Word(cmp.Or(r.GetLimit().GetUnit(), j.GetTake().GetUnit())))
		chance := outlook.ChanceUnder(stock, r)
		t.add(
			ruleCell(r),
			levelCell(r.GetLevel()),
			cell{Meter: meterOf(j.GetTake(), r.GetLimit(), r.GetLevel())},
			shareCell(j.Share, j.GetTake()),
			cell{Text: chance.Text, Detail: chance.Year, exact: chance.Value},
			amount(j.GetTake(), totalWorking(p, stock, r)),
			amount(r.GetLimit(), limitWorking(p, stock, r)),
			unit,
		)
	}
	return t
}

func ruleCell(r *scutev1.Ruling) cell {
	return text(figure.Ruling(r) + map[bool]string{true: " (binding)", false: " (advice)"}[r.GetBinding()])
}

func accountTable(p *page, stock *scutev1.StockStatus) *table {
	t := newTable(stock.GetStock()+"-take", "All fisheries, in adult female equivalents. Authorized is the larger of the recorded take and each fishery's own limit.", "Year", ">Recorded", ">Authorized")
	for _, a := range stock.GetPopulation().GetAccounts() {
		if a.GetBasis() == scutev1.Basis_BASIS_RECORDED {
			t.add(text(figure.Year(a.GetYear(), a.GetRunning())))
		}
		last := len(t.Rows) - 1
		t.Rows[last] = append(t.Rows[last], amount(a.GetTotal().GetAdultFemaleEquivalents(), accountWorking(p, stock, a)))
	}
	return t
}

func shareTable(p *page, stock *scutev1.StockStatus, r *scutev1.Ruling) *table {
	a := outlook.Shown(stock, r)
	headers := []string{"Fishery", ">Deaths?", ">Equivalents", ">Share of take", "?", ">Share of limit", "Band?", "From?"}
	allocated := slices.ContainsFunc(r.GetFisheries(), func(f *scutev1.FisheryShare) bool { return f.GetAllocation() != nil })
	if allocated {
		headers = append(headers, ">Allocation?", "Against it?")
	}
	t := newTable(stock.GetStock()+"-fisheries", fmt.Sprintf("%s take in %s, largest first. Equivalents are adult females.", figure.Capital(figure.Word(a.GetBasis())), figure.Year(a.GetYear(), a.GetRunning())), headers...)
	for _, f := range outlook.LargestFirst(a) {
		s, bar := outlook.ShareOf(r, f.GetFishery()), cell{}
		if s.ShareOfTake != nil {
			bar.Meter = &meter{Plain: true, Take: max(100*s.GetShareOfTake(), min(0.6, 1e6*s.GetShareOfTake())), Label: figure.Percent(s.GetShareOfTake()) + " of the take"}
		}
		row := []cell{
			{Text: f.GetName(), Href: p.href("/fisheries/" + f.GetFishery())}, amount(f.GetChain().GetDeaths(), nil), amount(f.GetChain().GetAdultFemaleEquivalents(), fisheryWorking(p, stock, a, f)),
			shareCell(s.ShareOfTake, nil), bar, shareCell(s.ShareOfLimit, s.GetTake()), text(figure.Band(s.GetBand())), text(figure.Origin(f)),
			amount(s.GetAllocation(), nil), nearLevelCell(s.GetLevel(), s.GetNearLimit()),
		}
		t.add(row[:len(headers)]...)
	}
	return t
}

func historyTable(stock *scutev1.StockStatus) *table {
	var all []yearly
	for _, f := range stock.GetPopulation().GetHistory() {
		series := yearly{f.GetFishery(), map[int32]*scutev1.Quantity{}}
		for _, y := range f.GetYears() {
			series.years[y.GetYear()] = y.GetAdultFemaleEquivalents()
		}
		all = append(all, series)
	}
	return yearTable(stock.GetStock()+"-take-by-year", "Recorded take in each year, in adult female equivalents", all)
}

// limitSection shows the limits whose use is known, and folds the others away.
func limitSection(p *page, s *section, name string, limits []*scutev1.LimitStatus) {
	known := newTable(name+"-limits", "", "Limit", "Period", "Level", "Use against limit", ">Used", ">Forecast", ">Chance it is over", ">By the period's end")
	unknown := newTable(name+"-limits-unreported", "Limits in force whose use is unknown, because nothing is reported", "Fishery", "Limit", "Period")
	known.Cards, unknown.Folded = true, true
	for _, l := range limits {
		who, what := strings.Join(l.GetLimit().GetFisheries(), " + "), figure.Word(l.GetLimit().GetSpecies())+": "+figure.Limit(l.GetLimit())
		if l.GetUsed() == nil {
			if l.GetCurrent() {
				unknown.add(text(who), text(what), text(figure.LimitPeriod(l)))
			}
			continue
		}
		forecast := text("-")
		if l.GetForecast() != nil {
			forecast = amount(l.GetForecast(), useWorking(p, l))
		}
		title := cell{Text: who + ", " + what, Href: p.href("/fisheries/" + l.GetLimit().GetFisheries()[0])}
		if who == name {
			title = text(figure.Capital(what))
		}
		level := nearLevelCell(l.GetLevel(), l.GetNearLimit())
		known.add(title, text(figure.LimitPeriod(l)), level,
			cell{Meter: meterOf(l.GetUsed(), &scutev1.Quantity{Value: l.GetLimit().GetAmount()}, l.GetLevel())}, amount(l.GetUsed(), useWorking(p, l)), forecast,
			cell{Text: figure.Chance(l.ProbabilityExceeded, l), exact: l.ProbabilityExceeded}, cell{Text: figure.Chance(l.ProbabilityExceededByEnd, l), exact: l.ProbabilityExceededByEnd})
	}
	s.add(known)
	s.Notes = limitReasons(limits)
	s.add(unknown)
}
