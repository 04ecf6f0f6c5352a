package importer

import (
	"cmp"
	"slices"
	"strings"

	"github.com/scute-project/scute/internal/domain/records"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// held is a stored record.
type held struct {
	*scutev1.Record
	digest digest
	from   *lineage
	// taken is set once a row of the file is found to be this record.
	taken bool
	// guessed is set if the digest is that of a row which agrees with all of the record that is not redacted.
	guessed guess
}

// matching pairs a file's rows with stored records, one to one.
type matching struct {
	*Result
	stored   []*held
	redacted Redacted
	byKey    map[records.Key]*held
	// partner gives each row's stored record, or nil if the row is new.
	partner  []*held
	lineages []*lineage
	// apart counts rows that are like records which the user's --source rules out.
	apart int
}

func hasMadeID(r *scutev1.Record) bool {
	return r.GetTake() != nil && strings.HasPrefix(rowID(r), madeID)
}

// rowID is the id that a take had in its file. A study puts the fishery before it.
func rowID(r *scutev1.Record) string {
	if rest, ok := strings.CutPrefix(r.GetId(), "take/"); ok {
		return strings.TrimPrefix(rest, r.GetTake().GetFishery()+"/")
	}
	return r.GetId()
}

// identity is what makes two records the same thing, in any source.
func identity(r *scutev1.Record) [2]string {
	if t := r.GetTake(); t != nil {
		return [2]string{t.GetFishery(), rowID(r)}
	}
	return [2]string{naturalKey(r)}
}

func (res *Result) match(stored []*scutev1.Record, redacted Redacted) *matching {
	m := &matching{
		Result:   res,
		redacted: redacted,
		partner:  make([]*held, len(res.Records)),
		byKey:    make(map[records.Key]*held, len(stored)),
	}
	if len(stored) == 0 {
		return m
	}
	m.hold(stored)
	open := m.matchOwnKeys()
	type both struct {
		identity [2]string
		digest   digest
	}
	open = pair(m, open, func(r *scutev1.Record, d digest) (both, bool) { return both{identity(r), d}, true }, nil)
	if m.kind == Takes {
		// Without an id on one side, a turtle is known by what is said of it.
		byContent := func(_ *scutev1.Record, d digest) (digest, bool) { return d, true }
		open = pair(m, open, func(r *scutev1.Record, d digest) (digest, bool) { return d, hasMadeID(r) }, byContent)
		open = pair(m, open, byContent, func(r *scutev1.Record, d digest) (digest, bool) { return d, hasMadeID(r) })
	}
	pair(m, open, func(r *scutev1.Record, _ digest) ([2]string, bool) { return identity(r), true }, nil)
	return m
}

// hold indexes the stored records, with the sources most like the file first,
// so that a chance likeness elsewhere does not take a row from its own import.
func (m *matching) hold(stored []*scutev1.Record) {
	inFile := make(map[digest]bool, len(m.digests))
	for _, d := range m.digests {
		inFile[d] = true
	}
	// A source of the user's own naming stands apart. One that an import made points at that import.
	alone := m.namedSource && stemOf(m.source) == "" && !m.exported
	bySource, likeness := map[string]*lineage{}, map[*lineage]int{}
	digests := digestsOf(stored)
	guessed := m.seeThrough(stored, digests)
	for i, r := range stored {
		h := &held{Record: r, digest: digests[i], from: bySource[r.GetSource()], guessed: guessed[i]}
		if alone && r.GetSource() != m.source {
			m.apart += btoi(inFile[h.digest])
			continue
		}
		if h.from == nil {
			h.from = &lineage{source: r.GetSource()}
			bySource[r.GetSource()], m.lineages = h.from, append(m.lineages, h.from)
		}
		h.from.records, m.byKey[records.KeyOf(r)] = append(h.from.records, h), h
		likeness[h.from] += btoi(inFile[h.digest])
	}
	name := stem(m.Reading.GetFile())
	slices.SortFunc(m.lineages, func(a, b *lineage) int {
		return cmp.Or(btoi(b.source == m.source)-btoi(a.source == m.source), likeness[b]-likeness[a],
			btoi(stemOf(b.source) == name)-btoi(stemOf(a.source) == name), len(a.records)-len(b.records), strings.Compare(a.source, b.source))
	})
	for _, l := range m.lineages {
		m.stored = append(m.stored, l.records...)
	}
}

// ownsKey reports whether a row names its own source, as an export's rows do.
func (m *matching) ownsKey(row int) bool { return m.exported && m.Records[row].GetSource() != m.source }

// matchOwnKeys pairs rows by source and id, and returns the rows that may match in other ways.
func (m *matching) matchOwnKeys() (open []int) {
	present := map[string]bool{}
	for _, l := range m.lineages {
		present[l.source] = true
	}
	for i, r := range m.Records {
		switch h := m.byKey[records.KeyOf(r)]; {
		case h != nil && (m.exported || h.digest == m.digests[i]):
			m.partner[i], h.taken = h, true
		// Another ledger may have had the same file under another name.
		case !m.ownsKey(i) || stemOf(r.GetSource()) != "" && !present[r.GetSource()] && hasMadeID(r):
			open = append(open, i)
		}
	}
	return open
}

// pair gives each open row the first free record with its key, and returns the
// rows left. A nil storedKey is the same as rowKey.
func pair[K comparable](m *matching, open []int, rowKey, storedKey func(*scutev1.Record, digest) (K, bool)) (left []int) {
	if len(open) == 0 {
		return nil
	}
	if storedKey == nil {
		storedKey = rowKey
	}
	free := map[K][]*held{}
	for _, h := range m.stored {
		if h.taken {
			continue
		}
		if key, ok := storedKey(h.Record, h.digest); ok {
			free[key] = append(free[key], h)
		}
	}
	for _, i := range open {
		key, ok := rowKey(m.Records[i], m.digests[i])
		if queue := free[key]; ok && len(queue) > 0 {
			m.partner[i], queue[0].taken, free[key] = queue[0], true, queue[1:]
		} else {
			left = append(left, i)
		}
	}
	return left
}
