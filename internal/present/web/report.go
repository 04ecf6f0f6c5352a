package web

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"html/template"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/platform/version"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// Report is one self-contained file on a status.
type Report struct {
	Status *scutev1.Status
	Made   time.Time
	// Command gives the same figures again.
	Command string
	// Inputs is the digest of a study's records. It is empty for a standing ledger.
	Inputs string
}

// references are cited if a working names them by their key.
var references = []struct{ key, text string }{
	{"Curtis & Moore 2013", "Curtis, K. A. and Moore, J. E. 2013. On the reproductive value loss limit (RVLL). Aquatic Conservation: Marine and Freshwater Ecosystems."},
	{"Haas, Warden & Richards 2015", "Haas, Warden and Richards 2015. Protected species toolbox. Presentation, Northeast Fisheries Science Center."},
	{"Heppell 2005", "Heppell, S. S. 2005. Development of alternative quantitative tools to assist in jeopardy evaluation for sea turtles. Report to the Southeast Fisheries Science Center."},
	{"Merrick & Haas 2008", "Merrick and Haas 2008. NOAA Technical Memorandum NMFS-NE-207."},
}

type printed struct {
	Title  string
	Stocks []*page
	Facts  []fact
	Style  template.CSS
	// Policy allows the file its own style and pictures, and nothing else.
	Policy               string
	Warnings, References []string
}

// HTML lays the report out.
func (r Report) HTML() ([]byte, error) {
	style, _ := files.ReadFile("assets/scute.css")
	hash := sha256.Sum256(style)
	doc := printed{Style: template.CSS(style), Policy: "default-src 'none'; img-src data:; style-src 'sha256-" + base64.StdEncoding.EncodeToString(hash[:]) + "'"}
	var names, sources, seeds, builds []string
	for _, stock := range r.Status.GetStocks() {
		p := &page{Title: stock.GetName(), Lead: subtitle(stock), printed: true}
		describeStock(p, stock)
		p.section("notes-"+stock.GetStock(), "Assumptions and notes").Notes = remarks(stock)
		for _, w := range p.Workings {
			sources = append(sources, w.Source)
		}
		for _, part := range stock.GetParts() {
			builds = append(builds, part.GetStamp().GetVersion())
		}
		if b := stock.GetRisk().GetBootstrap(); b != nil {
			seeds = append(seeds, fmt.Sprintf("%d for %s (%s)", b.GetSeed(), stock.GetStock(), figure.Count(int(b.GetReplicates()), "replicate", "replicates")))
		}
		doc.Stocks, names = append(doc.Stocks, p), append(names, stock.GetName())
	}
	for _, reference := range references {
		if strings.Contains(strings.Join(sources, "\n"), reference.key) {
			doc.References = append(doc.References, reference.text)
		}
	}
	for _, n := range r.Status.GetNotes() {
		doc.Warnings = append(doc.Warnings, n.GetText())
	}
	if builds == nil {
		builds = []string{version.String()}
	}
	doc.Title = "Cumulative take: " + figure.List(names)
	doc.Facts = slices.DeleteFunc([]fact{
		{"Made", text(figure.Clock(r.Made))}, {"Scute version", text(strings.Join(slices.Compact(slices.Sorted(slices.Values(builds))), ", "))},
		{"Ledger position", text(r.Status.GetPosition())}, {"SHA-256 of the study's records", text(r.Inputs)}, {"Bootstrap seed", text(strings.Join(seeds, "; "))}, {"Command", text(r.Command)},
	}, func(f fact) bool { return f.Text == "" })
	var out bytes.Buffer
	err := templates.ExecuteTemplate(&out, "report.html", doc)
	return out.Bytes(), err
}

// report works the stock out afresh, so that all its parts are of one ledger position.
func (s site) report(ctx context.Context, w http.ResponseWriter, r *http.Request) error {
	id, now := r.PathValue("stock"), s.now()
	res, err := s.gateway.GetStatus(ctx, &scutev1.GetStatusRequest{Stock: id, KnownAt: &scutev1.Moment{}})
	if err != nil {
		return err
	}
	command := fmt.Sprintf("scute status %s --at %s --on %s", id, res.GetStatus().GetPosition(), now.UTC().Format(time.RFC3339))
	file, err := Report{Status: res.GetStatus(), Made: now, Command: command}.HTML()
	if err != nil {
		return err
	}
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	w.Header().Set("Content-Disposition", fmt.Sprintf(`attachment; filename="%s-%s.html"`, id, now.UTC().Format(time.DateOnly)))
	_, _ = w.Write(file)
	return nil
}
