package ledger

import (
	"encoding/binary"
	"maps"
	"slices"

	"google.golang.org/protobuf/proto"

	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// payload is what a group of batches appends, in one entry or several.
type payload struct {
	records []*scutev1.Record
	// terms has those that must be stored. Any other is 0.
	terms     map[*scutev1.Record]uint64
	authors   []*scutev1.Authorship
	amendment *scutev1.Amendment
}

func (p *payload) add(a admission, author string) {
	p.records = append(p.records, a.fresh...)
	p.authors = append(p.authors, &scutev1.Authorship{Author: author, Records: uint32(len(a.fresh))})
	p.amendment = a.amendment // a batch that has one is alone in its group
	if p.terms == nil {
		p.terms = a.terms
	} else {
		maps.Copy(p.terms, a.terms)
	}
}

// continues reports whether a payload starts with the records already sent, and has more.
func (p *payload) continues(sent payload) bool {
	same := func(a, b *scutev1.Record) bool { return (a == b || proto.Equal(a, b)) && sent.terms[a] == p.terms[b] }
	n := len(sent.records)
	return n < len(p.records) && slices.EqualFunc(sent.records, p.records[:n], same)
}

// fitting returns the end of the records, from one at an index, that fill an entry.
func (p *payload) fitting(first int) (end int) {
	overhead := 4 // a field's tag and length
	if p.terms != nil {
		overhead += binary.MaxVarintLen64
	}
	size := proto.Size(p.records[first])
	for end = first + 1; end < len(p.records); end++ {
		size += proto.Size(p.records[end]) + overhead
		if size > entryBytes {
			break
		}
	}
	return end
}

// entry holds the records from first up to end.
func (p *payload) entry(first, end int) *scutev1.Entry {
	e := &scutev1.Entry{
		Records:   p.records[first:end],
		Authors:   authorsOf(p.authors, uint32(first), uint32(end-first)),
		Amendment: p.amendment,
	}
	hasTerm := func(r *scutev1.Record) bool {
		_, has := p.terms[r]
		return has
	}
	if p.terms != nil && slices.ContainsFunc(e.GetRecords(), hasTerm) {
		for _, r := range e.GetRecords() {
			e.Terms = append(e.Terms, p.terms[r])
		}
	}
	return e
}

// authorsOf cuts the runs of n records, from the one at an index, out of those of a group.
func authorsOf(all []*scutev1.Authorship, first, n uint32) (runs []*scutev1.Authorship) {
	for _, run := range all {
		skipped := min(first, run.GetRecords())
		taken := min(n, run.GetRecords()-skipped)
		first, n = first-skipped, n-taken
		switch last := len(runs) - 1; {
		case taken == 0:
		case last >= 0 && runs[last].GetAuthor() == run.GetAuthor():
			runs[last].Records += taken
		default:
			runs = append(runs, &scutev1.Authorship{Author: run.GetAuthor(), Records: taken})
		}
	}
	return runs
}
