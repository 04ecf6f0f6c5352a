package web

import (
	"cmp"
	"context"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/domain/outlook"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

func (s site) overview(ctx context.Context, r *http.Request, p *page) error {
	var basis scutev1.Basis
	if name := r.URL.Query().Get("basis"); name != "" {
		n, err := figure.ParseToken(basis.Descriptor(), name)
		if basis = scutev1.Basis(n); err != nil {
			return status.Errorf(codes.InvalidArgument, "basis: %v", err)
		}
	}
	now, err := s.status(ctx, "", p)
	if p.Tab, p.Title = "overview", "All stocks"; err != nil {
		return err
	}
	if len(now.GetStocks()) == 0 {
		firstSteps(p)
		return nil
	}
	for b, name := range []string{"As each stock is judged", "Recorded take", "Authorized take"} {
		p.Actions = append(p.Actions, link{name, address("/", "basis", figure.Token(scutev1.Basis(b))), int(basis) == b})
	}
	var stocks []*scutev1.StockStatus
	for _, stock := range now.GetStocks() {
		stocks = append(stocks, outlook.OnBasis(stock, basis))
	}
	slices.SortStableFunc(stocks, outlook.WorstFirst)
	p.Lead = tally(stocks)
	for _, stock := range stocks {
		if outlook.LeftOut(stock) != "" && outlook.FixesItsDay(stock) {
			p.Warnings = append(p.Warnings, stock.GetName()+": "+outlook.LeftOutAdvice(stock))
		}
	}
	p.section("stocks", "").add(stockTable(p, stocks, now.GetStocks()))
	listFisheries(p.section("fisheries", "Fisheries"), now)
	p.section("freshness", "How fresh this is").Facts = freshness(now)
	return nil
}

func firstSteps(p *page) {
	p.Title, p.Lead = "Nothing is recorded yet", "Scute tells how close each sea turtle stock is to its limit, with all fisheries counted. It needs a stock and its fisheries first."
	p.section("start", "What to do first").Steps = []step{
		{"Write a study to start from, and put your own stock and fisheries in it.", "scute init my-stock"},
		{"Store it here. This page changes as soon as you do.", "scute load my-stock"},
		{"Add nest counts, takes and effort on the Upload page, or from a terminal.", "scute import takes observed.xlsx --fishery gillnet"},
		{"Or look round an example first, which keeps its own ledger.", "scute demo"},
	}
}

func tally(stocks []*scutev1.StockStatus) string {
	var parts []string
	for i := 0; i < len(stocks); {
		l, first := stocks[i].GetLevel(), i
		for i < len(stocks) && stocks[i].GetLevel() == l {
			i++
		}
		parts = append(parts, fmt.Sprintf("%d %s", i-first, map[scutev1.Level]string{
			scutev1.Level_LEVEL_EXCEEDED: "over its limit", scutev1.Level_LEVEL_INSUFFICIENT_DATA: "with insufficient data", scutev1.Level_LEVEL_MONITOR: "to monitor", scutev1.Level_LEVEL_WITHIN_LIMITS: "within limits",
		}[l]))
		if i-first > 1 {
			parts[len(parts)-1] = strings.Replace(parts[len(parts)-1], "its limit", "their limits", 1)
		}
	}
	return figure.Count(len(stocks), "stock", "stocks") + ", each with all its fisheries counted: " + figure.List(parts) + "."
}

// stockTable shows stocks on some basis, and says where that is not the one that they are judged on.
func stockTable(p *page, stocks, judged []*scutev1.StockStatus) *table {
	t := newTable("stocks", "The line is the limit; a whisker is the 95% interval of the take.",
		"Stock", "Level", "Take against limit", ">Share", ">Chance over", ">Take", ">Limit", "Unit, a year?", "Nests counted to")
	t.Cards = true
	for _, stock := range stocks {
		r, level := outlook.Decisive(stock), nearLevelCell(stock.GetLevel(), stock.GetNearLimit())
		j := r.GetDeciding()
		if own := judged[slices.IndexFunc(judged, func(s *scutev1.StockStatus) bool { return s.GetStock() == stock.GetStock() })]; own.GetBasis() != stock.GetBasis() {
			level.Detail = fmt.Sprintf("%s on its own basis", figure.Word(own.GetLevel()))
		} else if !stock.GetCurrent() {
			level.Detail = "behind the ledger"
		}
		nests, share := text("none"), text("-")
		if a := stock.GetPopulation().GetAbundance(); a != nil {
			nests = cell{Text: fmt.Sprint(a.GetYear()), Detail: map[bool]string{true: "stale"}[a.GetStale()]}
		}
		limit := amount(j.GetLimit(), nil)
		if j != nil {
			share = shareCell(j.Share, j.GetTake())
			share.Detail = figure.Word(j.GetBasis()) + ", " + figure.Year(j.GetYear(), j.GetRunning())
			limit.Detail, limit.Working = figure.Ruling(r), limitWorking(p, stock, r)
		}
		chance := cell{Text: outlook.Chance(stock), Detail: outlook.ChanceSource(stock), exact: stock.ProbabilityExceeded}
		if stock.ProbabilityExceeded != nil && stock.GetProbabilityExceeded() < 1 && outlook.LacksCV(stock) {
			chance.Detail = strings.TrimPrefix(chance.Detail+"; a CV is missing", "; ")
		}
		t.add(
			cell{Text: stock.GetName(), Href: p.href("/stocks/" + stock.GetStock()), Detail: cautions(stock)},
			level,
			cell{Meter: meterOf(j.GetTake(), j.GetLimit(), stock.GetLevel())},
			share,
			chance,
			amount(j.GetTake(), totalWorking(p, stock, r)),
			limit,
			text(figure.Word(j.GetLimit().GetUnit())),
			nests,
		)
	}
	return t
}

var warningNames = map[string]string{
	"declining":         "Nests are declining.",
	"below_threshold":   "At or below its quasi-extinction threshold.",
	"recently_exceeded": "Over a limit in a recent year.",
}

// cautions are the few words that a stock's row cannot do without. Its own page has the rest.
func cautions(stock *scutev1.StockStatus) string {
	var all []string
	summary := outlook.Of(stock)
	if summary.NearLimit && !summary.Decisive.GetDeciding().GetNearLimit() {
		all = append(all, summary.Nearest+".")
	}
	if summary.Decisive.GetEvidenceNeeded() != nil {
		all = append(all, "Too uncertain for an all-clear.")
	}
	for _, warning := range stock.GetWarnings() {
		all = append(all, cmp.Or(warningNames[warning.GetCode()], warning.GetText()))
	}
	return strings.TrimSpace(strings.Join(append(slices.Compact(all), outlook.LeftOut(stock)), " "))
}

// ownLimitsCell is the level of a fishery's own limits. It is pressing if one is near, in doubt or exceeded.
func ownLimitsCell(f *scutev1.FisheryStatus, now *scutev1.Status) (c cell, pressing bool) {
	level := f.GetLimitLevel()
	if level == scutev1.Level_LEVEL_UNSPECIFIED {
		return text("none"), false
	}
	var near, overNow bool
	for _, stock := range now.GetStocks() {
		for _, l := range stock.GetLimits() {
			if l.GetCurrent() && slices.Contains(l.GetLimit().GetFisheries(), f.GetFishery()) {
				near = near || l.GetNearLimit()
				overNow = overNow || l.GetLevel() == scutev1.Level_LEVEL_EXCEEDED
			}
		}
	}
	over := level == scutev1.Level_LEVEL_EXCEEDED
	c = nearLevelCell(level, near && !overNow)
	if over && !overNow {
		c.Detail = "in the period just ended"
	}
	return c, near || over || level == scutev1.Level_LEVEL_MONITOR
}

// listFisheries shows those near or over a limit of their own, and folds the others away.
func listFisheries(s *section, now *scutev1.Status) {
	headers := []string{"Fishery", "Its own limits", "Weakest stock that it takes from"}
	pressed, others := newTable("fisheries-near-a-limit", "Near or over a limit of their own in the running period, or over it in the period just ended.", headers...), newTable("fisheries", "", headers...)
	names := map[string]string{}
	for _, stock := range now.GetStocks() {
		names[stock.GetStock()] = fmt.Sprintf("%s (%s)", stock.GetName(), figure.Word(stock.GetLevel()))
	}
	for _, f := range slices.SortedStableFunc(slices.Values(now.GetFisheries()), func(a, b *scutev1.FisheryStatus) int {
		return cmp.Or(cmp.Compare(b.GetLimitLevel(), a.GetLimitLevel()), cmp.Compare(b.GetLevel(), a.GetLevel()))
	}) {
		t := others
		own, pressing := ownLimitsCell(f, now)
		if pressing {
			t = pressed
		}
		t.add(cell{Text: f.GetName(), Href: "/fisheries/" + f.GetFishery()}, own, text(names[f.GetWeakestStock()]))
	}
	if others.Folded = len(others.Rows) > 5; others.Folded {
		unknown := slices.DeleteFunc(slices.Clone(now.GetFisheries()), func(f *scutev1.FisheryStatus) bool { return f.GetLimitLevel() != scutev1.Level_LEVEL_INSUFFICIENT_DATA })
		others.Caption = fmt.Sprintf("%d fisheries not known to be near a limit of their own, %d of them for want of data", len(others.Rows), len(unknown))
	}
	s.add(pressed)
	s.add(others)
}

func freshness(now *scutev1.Status) (facts []fact) {
	for _, r := range now.GetRegions() {
		f := fact{"Region " + r.GetRegion(), text("no entry yet")}
		if r.GetLastEntry() != nil {
			f.Text = "last entry " + figure.Clock(r.GetLastEntry().AsTime())
		}
		if r.GetStale() {
			f.Detail = "stale: " + r.GetCause()
		}
		facts = append(facts, f)
	}
	var down []string
	for _, service := range now.GetServices() {
		if !service.GetUp() {
			down = append(down, service.GetService())
		}
	}
	services := "all are up"
	if down != nil {
		services = "DOWN: " + figure.List(down)
	}
	return append(facts, fact{"Services", text(services)}, fact{"Ledger position", text(now.GetPosition())})
}
