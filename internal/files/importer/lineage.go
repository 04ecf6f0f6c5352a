package importer

import (
	"fmt"
	"slices"

	"github.com/scute-project/scute/internal/domain/civil"
	"github.com/scute-project/scute/internal/domain/records"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// lineage is one source's stored records, and how they stand to the file.
type lineage struct {
	source  string
	records []*held
	// same and changed count the records that are rows of the file; akin, the changed ones that kept their day.
	same, changed, akin int
	// missing are the records that the file lacks. Of those, twins look like a new row, corrected.
	missing []*held
	twins   int
	// earlier is set if this is beyond doubt an earlier import of the file.
	earlier bool
	// suspect is set if adding the new rows beside the missing ones may count something twice.
	suspect  bool
	sameName bool
}

// outline is what a correction is likely to leave as it was.
type outline struct {
	owner, when string
	species     scutev1.Species
	a, b        float64
}

func outlineOf(r *scutev1.Record) outline {
	switch body := r.GetBody().(type) {
	case *scutev1.Record_Take:
		o := outline{owner: body.Take.GetFishery(), when: body.Take.GetDate()}
		if body.Take.GetTime() != nil {
			o.when = spanOf(r).First.String()
		}
		if body.Take.GetEndDate() != "" {
			o.species = body.Take.GetSpecies()
		}
		return o
	case *scutev1.Record_NestCount:
		return outline{owner: body.NestCount.GetStock(), a: float64(body.NestCount.GetYear()), b: body.NestCount.GetCount()}
	}
	return outline{
		owner: fmt.Sprint(records.Fisheries(r)), species: records.Species(r), when: r.GetNoTake().GetStartDate(),
		a: r.GetEffort().GetFleet() + r.GetEstimate().GetAmount() + r.GetLimit().GetAmount(), b: r.GetEffort().GetObserved(),
	}
}

// survey is what the file as a whole looks like.
type survey struct {
	// added counts the new rows, and outlines and digests count them by kind.
	added, matched int
	outlines       map[outline]int
	digests        map[digest]int
	withoutIDs     bool
	spans          map[string]civil.Period // by fishery
}

// trace works out how each source stands to the file.
func (m *matching) trace() {
	if len(m.lineages) == 0 {
		return
	}
	s := survey{outlines: map[outline]int{}, digests: map[digest]int{}, spans: map[string]civil.Period{}}
	for i, r := range m.Records {
		switch h := m.partner[i]; {
		case h == nil && m.ownsKey(i):
		case h == nil:
			s.added++
			s.outlines[outlineOf(r)]++
			s.digests[m.digests[i]]++
			s.withoutIDs = s.withoutIDs || hasMadeID(r)
		case h.digest == m.digests[i]:
			s.matched++
			h.from.same++
		default:
			s.matched++
			h.from.changed++
			h.from.akin += btoi(m.kind != Takes || spanOf(r) == spanOf(h.Record))
		}
		days := spanOf(r)
		if all, ok := s.spans[records.Fishery(r)]; ok {
			days = civil.Period{First: min(days.First, all.First), Last: max(days.Last, all.Last)}
		}
		s.spans[records.Fishery(r)] = days
	}
	for _, l := range m.lineages {
		m.judge(l, s)
	}
	if slices.ContainsFunc(m.lineages, func(l *lineage) bool { return l.earlier }) {
		// The file's own import is known, so a mere likeness to another says little.
		for _, l := range m.lineages {
			l.suspect = l.suspect && (l.earlier || l.same > 0 && !m.namedSource)
		}
	}
}

func (m *matching) judge(l *lineage, s survey) {
	named := m.namedSource && l.source == m.source
	l.sameName = named || stemOf(l.source) == stem(m.Reading.GetFile())
	var inside, periodTwins int
	withoutIDs := s.withoutIDs || hasMadeID(l.records[0].Record)
	usedOutlines, usedDigests := map[outline]int{}, map[digest]int{}
	for _, h := range l.records {
		if h.taken {
			continue
		}
		l.missing = append(l.missing, h)
		if days, ok := s.spans[records.Fishery(h.Record)]; ok && days.Meets(spanOf(h.Record)) {
			inside++
		}
		if m.kind == Takes && !withoutIDs { // two ids on one day are two turtles, unless all else is equal too
			if usedDigests[h.digest] < s.digests[h.digest] {
				usedDigests[h.digest]++
				l.twins++
			}
		} else if o := outlineOf(h.Record); usedOutlines[o] < s.outlines[o] {
			usedOutlines[o]++
			l.twins++
			periodTwins += btoi(h.GetTake().GetEndDate() != "")
		}
	}
	size, missing := len(l.records), len(l.missing)
	switch {
	case m.namedSource:
		l.earlier = named
	case m.exported || stemOf(l.source) == "":
	case l.sameName && l.same > 0:
		l.earlier = 2*(l.same+l.changed+l.twins) >= size
	case l.sameName:
		l.earlier = l.akin+l.twins == size
	case l.same > 0 && missing == 0:
		l.earlier = true
	case l.same > 0 && m.kind == Takes:
		l.earlier = 2*(l.same+l.changed) >= size && 2*s.matched >= len(m.Records) && (inside == missing || withoutIDs && missing <= s.added)
	}
	allTwins := l.twins == missing && (l.same > 0 || size >= 3)
	switch {
	case s.added == 0 || missing == 0:
	case withoutIDs:
		l.suspect = l.same > 0 || l.sameName && inside > 0 || allTwins || periodTwins > 0
	default:
		l.suspect = l.twins > 0 && l.earlier || allTwins
	}
}
