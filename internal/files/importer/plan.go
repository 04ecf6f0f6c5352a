package importer

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/domain/records"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// Mode says what to do where a file differs from what is stored.
type Mode int

const (
	// Refuse stores nothing if a row has changed, or may have.
	Refuse Mode = iota
	// Add takes the user's word that the new rows are not corrections of stored ones.
	Add
	// Replace corrects changed rows, and voids those that the file's earlier import had and the file lacks.
	Replace
)

// Plan is what to send to the gateway, in one import, so that the ledger holds each row of a file once.
type Plan struct {
	// Records are the new ones, the corrections and the voids.
	Records []*scutev1.Record
	// Unchanged counts the rows that are stored already, and are not sent.
	Unchanged int
	// Unsure counts the records that are sent only since the gateway alone can compare their redacted values.
	Unsure int
	// Source is the one that new rows are stored under.
	Source string
	Notes  figure.Notes

	result   *Result
	redacted Redacted
	rows     []int
}

// Place is [Result.Place] for an index into the plan's records.
func (p *Plan) Place(index int, field string) string {
	if index < 0 || index >= len(p.rows) {
		return p.result.Place(-1, field)
	}
	return p.result.Place(p.rows[index], field)
}

// Plan holds a file against every stored record of its kind. It knows the
// file's earlier import by the rows that they share, whatever its name was.
func (res *Result) Plan(stored []*scutev1.Record, mode Mode) (*Plan, error) {
	return res.PlanWithRedacted(stored, nil, mode)
}

// PlanWithRedacted is [Result.Plan] for stored records of which some have details hidden.
func (res *Result) PlanWithRedacted(stored []*scutev1.Record, redacted Redacted, mode Mode) (*Plan, error) {
	m := res.match(stored, redacted)
	m.trace()
	p := &Plan{Source: res.source, result: res, Records: make([]*scutev1.Record, 0, len(res.Records)), rows: make([]int, 0, len(res.Records))}
	p.redacted = redacted
	for _, l := range m.lineages {
		if l.earlier && (mode == Replace || len(l.missing) == 0 || !l.suspect && l.sameName) {
			p.Source = l.source
			break
		}
	}
	ids := m.placeNewRows(p.Source)
	misread := m.earlierMisreading()
	for _, l := range m.lineages {
		// A row that is read in a new way may stand in place of one that is stored.
		l.suspect = l.suspect || misread != "" && (l.earlier || l.sameName && l.same > 0)
	}
	if err := errors.Join(m.refuseChanges(mode), m.refuseDoubts(mode), m.doubtCoverageBeside(stored)); err != nil {
		return nil, fmt.Errorf("nothing was stored: %w%s", err, strings.TrimRight("\n"+misread, "\n"))
	}
	if misread != "" {
		p.Notes.Addf("misread", "%s", misread)
	}
	for i, r := range res.Records {
		switch h := m.partner[i]; {
		case h != nil && h.digest == res.digests[i] && h.guessed == anyRow && mode != Replace:
			p.Unchanged++
			p.Notes.Addf("redacted",
				"Some rows look just like stored takes whose details are redacted, and are taken to be those. "+
					"If they are different turtles, import them under a name of their own with --source.")
			continue
		case h != nil && h.digest == res.digests[i] && h.guessed != noGuess:
			p.Unsure++
			r = &scutev1.Record{Source: h.GetSource(), Id: h.GetId(), Body: r.GetBody()}
			if mode != Replace { // in which the gateway picks the revision
				r.Revision = h.GetRevision()
			}
		case h != nil && h.digest == res.digests[i]:
			p.Unchanged++
			continue
		case h != nil:
			r = &scutev1.Record{Source: h.GetSource(), Id: h.GetId(), Revision: max(nextRevision(h), r.GetRevision()), Body: r.GetBody()}
		case ids[i] != "":
			r = &scutev1.Record{Source: p.Source, Id: ids[i], Body: r.GetBody()}
		case !m.ownsKey(i) && r.GetSource() != p.Source:
			r = &scutev1.Record{Source: p.Source, Id: r.GetId(), Body: r.GetBody()}
		}
		p.Records, p.rows = append(p.Records, r), append(p.rows, i)
	}
	for _, l := range m.lineages {
		missing := slices.DeleteFunc(l.missing, func(h *held) bool { return h.taken })
		switch {
		case mode == Replace && l.earlier:
			for _, h := range missing {
				p.Records = append(p.Records, &scutev1.Record{Source: h.GetSource(), Id: h.GetId(), Revision: nextRevision(h), Void: true})
			}
		case len(missing) > 0 && (l.earlier || l.suspect || mode == Replace && l.same+l.changed > 0):
			p.Notes.Addf("kept", "%s from %s not in this file, and still counted. To void what the file lacks, pass --replace --source %s.",
				figure.Count(len(missing), "record", "records"), l.source+map[bool]string{true: " is", false: " are"}[len(missing) == 1], shellWord(l.source))
		}
	}
	if m.apart > 0 && res.kind == Takes && len(p.rows) > 0 {
		p.Notes.Addf("alike", "Other sources have %s just like rows of this file. Because of --source, they count as different turtles.", figure.Count(m.apart, "take", "takes"))
	}
	if p.Unchanged > 0 && !slices.ContainsFunc(m.lineages, func(l *lineage) bool { return l.same > 0 && l.sameName }) && slices.ContainsFunc(res.Records, hasMadeID) && !res.exported {
		p.Notes.Addf("known", "Rows without ids are known by their content, and these were stored from %s. If they are different turtles, import them under a name of their own with --source.", m.lineages[0].source)
	}
	return p, nil
}

// earlierMisreading explains why a file that has not changed may differ from its own earlier import, or is empty.
func (m *matching) earlierMisreading() string {
	differs := func(l *lineage) bool {
		isOwn := l.earlier || l.suspect || l.sameName && l.same+l.changed+l.twins > 0
		return isOwn && (l.changed > 0 || len(l.missing) > 0 || slices.Contains(m.partner, nil))
	}
	if len(m.anew) == 0 || !slices.ContainsFunc(m.lineages, differs) {
		return ""
	}
	return fmt.Sprintf("If the file has not changed since it was stored, that import misread %s, and this reading corrects it.", figure.List(m.anew))
}

// nextRevision stays at the last one, for which the gateway's refusal says what to do.
func nextRevision(h *held) uint32 { return min(max(1, h.GetRevision()), records.LastRevision-1) + 1 }

// placeNewRows settles the new rows whose id the target source already uses.
// It returns other ids for those that are not that record.
func (m *matching) placeNewRows(source string) map[int]string {
	ids := map[int]string{}
	for i, r := range m.Records {
		if m.partner[i] != nil || m.ownsKey(i) || len(m.byKey) == 0 {
			continue
		}
		key := records.Key{Source: source, ID: r.GetId()}
		if h := m.byKey[key]; h != nil && !h.taken {
			m.partner[i], h.taken = h, true
			continue
		}
		for m.byKey[key] != nil {
			key.ID += "+"
			ids[i] = key.ID
		}
	}
	return ids
}

// refuseChanges lists the changed rows, unless they are to be corrected.
func (m *matching) refuseChanges(mode Mode) error {
	var lines []string
	var total int
	var stranger *lineage
	for i, h := range m.partner {
		if h == nil || h.digest == m.digests[i] {
			continue
		}
		// Unrelated files often both number their rows from 1.
		l := h.from
		unrelated := !l.earlier && !m.exported && 2*(l.same+l.akin) < l.changed && len(m.Records) > 1
		if unrelated {
			stranger = l
		} else if mode == Replace {
			continue
		}
		if total++; len(lines) < maxFaults {
			key := records.KeyOf(h.Record)
			d, _ := records.Diff(m.redacted.visible(key, m.Records[i]), m.redacted.visible(key, h.Record))
			lines = append(lines, fmt.Sprintf("%s: %s, but %s is stored (%s)", m.Place(i, d.Field), d.A, d.B, key))
		}
	}
	if total == 0 {
		return nil
	}
	if total > len(lines) {
		lines = append(lines, fmt.Sprintf("and %d more", total-len(lines)))
	}
	advice := "If the file is right, pass --replace to correct what is stored."
	switch {
	case stranger != nil:
		advice = fmt.Sprintf("These share little but their ids. If they are different turtles, import them under a name of their own with --source NAME.\n"+
			"If the file corrects that import, pass --replace --source %s.", shellWord(stranger.source))
	case m.kind == Takes && !m.exported:
		advice += " If these are different turtles, pass --source NAME."
	}
	return fmt.Errorf("%s from what is stored:\n  %s\n%s", figure.Count(total, "row differs", "rows differ"), strings.Join(lines, "\n  "), advice)
}

// refuseDoubts asks whether new rows stand beside stored ones, or in their place.
func (m *matching) refuseDoubts(mode Mode) error {
	found := m.namedSource || slices.ContainsFunc(m.lineages, func(l *lineage) bool { return l.earlier })
	added := slices.Index(m.partner, nil)
	if mode == Replace && m.namedSource && stemOf(m.source) != "" && !slices.ContainsFunc(m.lineages, func(l *lineage) bool { return l.earlier }) {
		return fmt.Errorf("--source %s: no %s are stored from it, so there is nothing to replace", shellWord(m.source), m.kind)
	}
	for _, l := range m.lineages {
		missing := slices.DeleteFunc(slices.Clone(l.missing), func(h *held) bool { return h.taken })
		// Whoever passes --replace expects something to go, and a namesake may be it.
		doubt := l.suspect || mode == Replace && !found && l.sameName && l.changed == 0 && l.same == 0
		if !doubt || mode == Add || mode == Replace && l.earlier || added < 0 || len(missing) == 0 {
			continue
		}
		replace := "--replace"
		if !l.earlier {
			replace += " --source " + shellWord(l.source)
		}
		text := fmt.Sprintf("the file may be a corrected copy of what was stored from %s.\n  They share %s.\n  The file lacks %s, such as %s.\n  It has new rows, such as %s.\n"+
			"If it corrects that import, pass %s, which voids what the file lacks.\nIf it only overlaps it, pass --add, which keeps those and adds the new rows.",
			l.source, figure.Count(l.same, "row", "rows"), figure.Count(len(missing), "stored record", "stored records"), describe(missing[0].Record), m.Place(added, ""), replace)
		if m.kind == Takes && l.same > 0 {
			text += "\nIf even the shared rows are different turtles, pass --source NAME with a new name."
		}
		return errors.New(text)
	}
	return nil
}

// describe tells a stored record in a few words.
func describe(r *scutev1.Record) string {
	t := totals([]*scutev1.Record{r})[0]
	text := fmt.Sprintf("%s: %s %s", t.GetLabel(), figure.Number(t.GetValue()), t.GetUnit())
	if r.GetLimit() != nil {
		return strings.Join(records.Fisheries(r), " + ") + ", " + text
	}
	return spanOf(r).String() + ", " + text
}
