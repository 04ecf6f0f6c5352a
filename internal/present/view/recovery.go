package view

import (
	"slices"
	"strings"

	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/present/term"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

func whole(n uint64) string { return figure.Number(float64(n)) }

// Verified shows what a region or a backup holds.
func Verified(p *term.Page, headline string, res *scutev1.VerifyResponse) {
	p.Linef("%s", headline)
	chains(p, res.GetChains())
	streams(p, res.GetStreams())
	openHoles(p, res.GetHoles())
	Warnings(p, res.GetWarnings())
}

func chains(p *term.Page, all []*scutev1.ChainSummary) {
	rows := [][]string{{"Region", "Epoch", ">Entries", ">Records", "Last hash"}}
	for _, c := range all {
		rows = append(
			rows,
			[]string{c.GetRegion(), c.GetEpoch(), whole(c.GetEntries()), whole(c.GetRecords()), c.GetHash()},
		)
	}
	p.Table(rows)
}

func streams(p *term.Page, all []*scutev1.StreamSummary) {
	if len(all) == 0 {
		return
	}
	p.Headingf("Every message of these streams is intact.")
	rows := [][]string{{"Stream", ">Messages", ""}}
	for _, s := range all {
		servers := slices.Sorted(slices.Values(s.GetServers()))
		rows = append(rows, []string{s.GetStream(), whole(s.GetMessages()), strings.Join(servers, ", ")})
		if len(servers) > 0 {
			rows[0][2] = "On the servers"
		}
	}
	p.Table(rows)
}

// Recovered shows what a restore or a salvage has brought back.
func Recovered(p *term.Page, headline string, report *scutev1.RecoveryReport) {
	p.Linef("%s", headline)
	chains(p, report.GetChains())
	if len(report.GetStreams()) > 0 {
		p.Headingf("Messages")
		rows := [][]string{{"Stream", ">Intact", ">From backups", ">Lost"}}
		for _, s := range report.GetStreams() {
			rows = append(rows, []string{s.GetStream(), whole(s.GetIntact()), whole(s.GetFilled()), whole(s.GetLost())})
		}
		p.Table(rows)
	}
	if len(report.GetTokens()) > 0 {
		p.Headingf("Tokens brought back. Revoke again any whose revocation is missing here.")
		Tokens(p, report.GetTokens()...)
	}
	if len(report.GetKeptTokens()) > 0 {
		p.Headingf(
			"Tokens that were already here, and stay as they are: %s.",
			strings.Join(report.GetKeptTokens(), ", "),
		)
	}
	openHoles(p, report.GetHoles())
	Warnings(p, report.GetWarnings())
}

func openHoles(p *term.Page, all []*scutev1.Hole) {
	open := slices.DeleteFunc(slices.Clone(all), func(h *scutev1.Hole) bool { return h.GetSettlement() != nil })
	if len(open) == 0 {
		return
	}
	p.Headingf(`Holes. No stock is within limits until each is settled with "scute holes settle".`)
	Holes(p, open...)
}

// Losses shows all that salvages could not get back.
func Losses(p *term.Page, res *scutev1.ListHolesResponse) {
	if len(res.GetHoles()) == 0 {
		p.Linef("The ledger has no holes.")
	} else {
		p.Linef("Holes in the ledger")
	}
	Holes(p, res.GetHoles()...)
	if len(res.GetLostMessages()) == 0 {
		return
	}
	p.Headingf("Lost beside the ledger")
	rows := [][]string{{"Stream", ">Messages", "Salvaged at"}}
	for _, lost := range res.GetLostMessages() {
		rows = append(rows, []string{lost.GetStream(), whole(lost.GetCount()), figure.Clock(lost.GetTime().AsTime())})
	}
	p.Table(rows)
}

// Holes lists holes, each with its settlement if it has one.
func Holes(p *term.Page, holes ...*scutev1.Hole) {
	for _, h := range holes {
		p.Wrap("  - ", h.GetId()+": "+figure.Hole(h)+".")
		settled := h.GetSettlement()
		if settled == nil {
			p.Linef("    Not settled.")
			continue
		}
		by := ""
		if settled.GetAuthor() != "" {
			by = " by " + settled.GetAuthor()
		}
		p.Wrap("    ", "Settled"+by+" at "+figure.Clock(settled.GetTime().AsTime())+": "+settled.GetReason())
	}
}

// Warnings adds a section of warnings, if there are any.
func Warnings(p *term.Page, warnings []string) {
	if len(warnings) > 0 {
		p.Headingf("Warnings")
	}
	for _, warning := range warnings {
		p.Wrap("  - ", warning)
	}
}
