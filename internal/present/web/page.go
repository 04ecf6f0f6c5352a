package web

import (
	"embed"
	"encoding/base64"
	"fmt"
	"html/template"
	"math"

	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/domain/outlook"
	"github.com/scute-project/scute/internal/platform/access"
	"github.com/scute-project/scute/internal/present/chart"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

//go:embed templates assets
var files embed.FS

var templates = template.Must(template.New("").Funcs(template.FuncMap{"word": figure.Word}).ParseFS(files, "templates/*.html"))

// page is what the templates lay out. The dashboard and the report share its parts.
type page struct {
	Title, Lead string
	// Tab is the entry of the menu that the page is under.
	Tab    string
	Caller access.Caller
	// Live is the address of the events that say when to fetch the page again.
	Live     string
	Warnings []string
	Actions  []link
	Sections []*section
	Workings []*working
	// printed is true of a report, which links to nothing outside itself.
	printed bool
}

type link struct {
	Text, Href string
	Current    bool
}

// section is a heading and whichever of the other parts it has, in this order.
type section struct {
	ID, Heading string
	Banner      *banner
	Text        []string
	Steps       []step
	Facts       []fact
	Form        *form
	Pictures    []picture
	Tables      []*table
	Notes       []string
	Links       []link
}

type step struct{ Text, Command string }

type fact struct {
	Name string
	cell
}

// Value is the fact without its name.
func (f fact) Value() cell { return f.cell }

// banner is a finding.
type banner struct {
	Level badge
	// Also is a second badge.
	Also *badge
	Text string
	// Caution qualifies the level, and Detail gives the figures behind the text.
	Caution, Detail string
	Meter           *meter
	Points          []outlook.Point
	Gaps            []string
	// Confirm is a button that stores an upload.
	Confirm *field
}

// badge shows a level by a word and a shape, as well as by colour.
type badge struct{ Class, Sign, Text string }

func badgeOf(l scutev1.Level) badge {
	signs := map[scutev1.Level]string{
		scutev1.Level_LEVEL_WITHIN_LIMITS: "✓", scutev1.Level_LEVEL_MONITOR: "◆", scutev1.Level_LEVEL_INSUFFICIENT_DATA: "?", scutev1.Level_LEVEL_EXCEEDED: "▲",
	}
	return badge{figure.Token(l), signs[l], figure.Capital(figure.Word(l))}
}

// nearBadge goes beside a level, whatever that is.
var nearBadge = badge{Class: "monitor", Sign: "!", Text: "Near the limit"}

// meter draws take against a limit, on a scale from 0 to twice the limit. Its lengths are percents of its width.
type meter struct {
	Class, Label       string
	Take, Lower, Upper float64
	// Plain is a share of a whole, with no limit. Beyond says that the take may pass the bar's end.
	Plain, Beyond, Interval bool
}

func meterOf(take, limit *scutev1.Quantity, l scutev1.Level) *meter {
	if take == nil || limit == nil {
		return nil
	}
	length := func(x float64) float64 { return math.Round(min(100, 50*x/max(limit.GetValue(), 1e-100))*10) / 10 }
	i := take.GetInterval95()
	return &meter{
		Class: figure.Token(l), Label: fmt.Sprintf("%s against a limit of %s", rough(take), rough(limit)), Take: length(take.GetValue()),
		Lower: length(i.GetLower()), Upper: length(i.GetUpper()), Interval: i.GetUpper() > i.GetLower(), Beyond: take.GetLowerBound() || take.GetValue() > 2*limit.GetValue(),
	}
}

// rough writes a quantity to the precision that a reader can use. Its working and its CSV have the rest.
func rough(q *scutev1.Quantity) string {
	switch {
	case q == nil:
		return "unknown"
	case q.GetLowerBound():
		return "≥ " + round(q.GetValue())
	}
	return round(q.GetValue())
}

func round(x float64) string {
	switch size := math.Abs(x); {
	case size >= 99.95:
		return figure.Number(math.Round(x))
	case size >= 1 && x != math.Round(x):
		return fmt.Sprintf("%.1f", x)
	}
	return figure.Number(x)
}

// picture is a chart. It is an image, so that nothing in it can run.
type picture struct {
	Title, Summary string
	Source         template.URL
	Working        *working
}

func (s *section) draw(c chart.Chart, how *working) {
	if !c.Empty() {
		s.Pictures = append(s.Pictures, picture{c.Title, c.Summary(), dataURL("image/svg+xml", c.SVG()), how})
	}
}

func dataURL(kind string, data []byte) template.URL {
	return template.URL("data:" + kind + ";base64," + base64.StdEncoding.EncodeToString(data))
}

// working is how a figure was reached.
type working struct {
	ID, Title, Formula, Source string
	Inputs                     []fact
	Assumptions                []string
	Links                      []link
	// Printed makes it a section to link to, and not a box that opens.
	Printed bool
}

// explain adds a working to the page, under a key that keeps it open while the page changes. It is nil if there is none.
func (p *page) explain(key, title string, e *scutev1.Explanation, links ...link) *working {
	if e == nil {
		return nil
	}
	w := &working{ID: fmt.Sprintf("how-%x", key), Title: title, Formula: e.GetFormula(), Source: e.GetSource(), Assumptions: e.GetAssumptions(), Printed: p.printed}
	for _, old := range p.Workings {
		if old.ID == w.ID {
			return old
		}
	}
	for _, in := range e.GetInputs() {
		w.Inputs = append(w.Inputs, fact{in.GetName(), cell{Text: figure.Exact(in.GetValue()) + " " + in.GetUnit()}})
	}
	if p.Workings = append(p.Workings, w); !p.printed {
		w.Links = links
	}
	return w
}

func (p *page) section(id, heading string) *section {
	p.Sections = append(p.Sections, &section{ID: id, Heading: heading})
	return p.Sections[len(p.Sections)-1]
}

// href is an address on the dashboard, or "" in a report.
func (p *page) href(address string) string {
	if p.printed {
		return ""
	}
	return address
}

func texts(notes []*scutev1.Note, gap bool) (all []string) {
	for _, n := range notes {
		if n.GetGap() == gap {
			all = append(all, n.GetText())
		}
	}
	return all
}
