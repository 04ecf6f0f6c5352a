// Package records knows what makes one ledger record sound, and when two say
// the same thing. Checks that need other records are in the package ledger.
package records

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/scute-project/scute/internal/domain/civil"
	"github.com/scute-project/scute/internal/domain/figure"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// Key identifies a record across its revisions.
type Key struct{ Source, ID string }

// KeyOf returns a record's key.
func KeyOf(r *scutev1.Record) Key { return Key{r.GetSource(), r.GetId()} }

// Compare orders keys by source, then id.
func (k Key) Compare(other Key) int {
	if k.Source != other.Source {
		return strings.Compare(k.Source, other.Source)
	}
	return strings.Compare(k.ID, other.ID)
}

func (k Key) String() string { return fmt.Sprintf("%q from %q", k.ID, k.Source) }

// Kind returns the kind of a record's body; a void has none.
func Kind(r *scutev1.Record) scutev1.RecordKind {
	switch r.GetBody().(type) {
	case *scutev1.Record_Stock:
		return scutev1.RecordKind_RECORD_KIND_STOCK
	case *scutev1.Record_Fishery:
		return scutev1.RecordKind_RECORD_KIND_FISHERY
	case *scutev1.Record_NestCount:
		return scutev1.RecordKind_RECORD_KIND_NEST_COUNT
	case *scutev1.Record_Take:
		return scutev1.RecordKind_RECORD_KIND_TAKE
	case *scutev1.Record_NoTake:
		return scutev1.RecordKind_RECORD_KIND_NO_TAKE
	case *scutev1.Record_Effort:
		return scutev1.RecordKind_RECORD_KIND_EFFORT
	case *scutev1.Record_Estimate:
		return scutev1.RecordKind_RECORD_KIND_ESTIMATE
	case *scutev1.Record_Limit:
		return scutev1.RecordKind_RECORD_KIND_LIMIT
	}
	return scutev1.RecordKind_RECORD_KIND_UNSPECIFIED
}

// Confidential reports whether records of a kind can tell of single vessels, trips or positions.
func Confidential(kind scutev1.RecordKind) bool {
	return kind == scutev1.RecordKind_RECORD_KIND_TAKE || kind == scutev1.RecordKind_RECORD_KIND_EFFORT
}

// Normalize writes out the defaults that have one meaning for ever, so that
// two spellings of a record are duplicates. The revision is left as it is.
func Normalize(r *scutev1.Record) {
	if n := r.GetNestCount(); n != nil {
		n.Unit = cmp.Or(n.GetUnit(), scutev1.Unit_UNIT_NESTS)
	}
	if t := r.GetTake(); t != nil {
		t.Count = max(1, t.GetCount())
	}
	if l := r.GetLimit(); l != nil {
		slices.Sort(l.Fisheries)
		l.Counted = cmp.Or(l.GetCounted(), scutev1.Counted_COUNTED_ESTIMATED)
		l.Window = cmp.Or(l.GetWindow(), scutev1.Window_WINDOW_YEARLY)
	}
}

// Fishery returns the one fishery that a record defines or reports on, or "".
func Fishery(r *scutev1.Record) string {
	return cmp.Or(r.GetTake().GetFishery(), r.GetEffort().GetFishery(), r.GetEstimate().GetFishery(), r.GetNoTake().GetFishery(), r.GetFishery().GetId())
}

// Fisheries is [Fishery] with a limit's fisheries too.
func Fisheries(r *scutev1.Record) []string {
	if id := Fishery(r); id != "" {
		return []string{id}
	}
	return r.GetLimit().GetFisheries()
}

// Stock returns the stock that a record defines or counts, or "".
func Stock(r *scutev1.Record) string {
	return cmp.Or(r.GetStock().GetId(), r.GetNestCount().GetStock())
}

// Species returns the species that a record is about; unspecified means any.
func Species(r *scutev1.Record) scutev1.Species {
	return cmp.Or(r.GetTake().GetSpecies(), r.GetEstimate().GetSpecies(), r.GetNoTake().GetSpecies(), r.GetLimit().GetSpecies())
}

// Concerns reports whether a record can bear on a species.
func Concerns(r *scutev1.Record, species scutev1.Species) bool { return Bears(Species(r), species) }

// Bears is [Concerns] for a record of the species s.
func Bears(s, species scutev1.Species) bool {
	return s == species || s == scutev1.Species_SPECIES_UNSPECIFIED || s == scutev1.Species_SPECIES_UNIDENTIFIED
}

// NaturalKey names what a record states, where two records stating it must
// not add up. It is "" for a take or a void. The record must be normalized.
func NaturalKey(r *scutev1.Record) string {
	var parts []string
	switch body := r.GetBody().(type) {
	case *scutev1.Record_Stock:
		parts = []string{body.Stock.GetId()}
	case *scutev1.Record_Fishery:
		parts = []string{body.Fishery.GetId()}
	case *scutev1.Record_NestCount:
		n := body.NestCount
		parts = []string{n.GetStock(), figure.Token(n.GetSurvey()), n.GetBeach(), fmt.Sprint(n.GetYear())}
	case *scutev1.Record_NoTake:
		n := body.NoTake
		parts = []string{n.GetFishery(), figure.Token(n.GetSpecies()), n.GetStartDate(), n.GetEndDate()}
	case *scutev1.Record_Effort:
		e := body.Effort
		parts = []string{e.GetFishery(), e.GetStartDate(), e.GetEndDate(), Fold(e.GetArea()), Fold(e.GetSeason()), Fold(e.GetGear())}
	case *scutev1.Record_Estimate:
		e := body.Estimate
		p := EstimatePeriod(e)
		parts = []string{e.GetFishery(), figure.Token(e.GetSpecies()), p.First.String(), p.Last.String(), figure.Token(e.GetUnit())}
	case *scutev1.Record_Limit:
		parts = []string{LimitSeries(body.Limit), body.Limit.GetEffectiveFrom()}
	default:
		return ""
	}
	for i, part := range parts {
		parts[i] = keyEscapes.Replace(part)
	}
	return figure.Token(Kind(r)) + "/" + strings.Join(parts, "/")
}

var keyEscapes = strings.NewReplacer("%", "%25", "/", "%2F")

// LimitSeries names the limit of which l is one version.
func LimitSeries(l *scutev1.Limit) string {
	return fmt.Sprintf("%s:%s:%s:%s:%s:%d", strings.Join(l.GetFisheries(), "+"), figure.Token(l.GetSpecies()),
		figure.Token(l.GetUnit()), figure.Token(l.GetCounted()), figure.Token(l.GetWindow()), l.GetYears())
}

// Fold is the form in which areas, seasons, gears and injury classes are compared.
func Fold(label string) string { return strings.ToLower(label) }

// Period reads the two ends of a checked period.
func Period(start, end string) civil.Period {
	first := civil.ParseOr(start, 0)
	return civil.Period{First: first, Last: civil.ParseOr(end, first)}
}

// EstimatePeriod returns the days that an estimate covers.
func EstimatePeriod(e *scutev1.TakeEstimate) civil.Period {
	if e.GetYear() != 0 {
		return civil.Year(int(e.GetYear()))
	}
	return Period(e.GetStartDate(), e.GetEndDate())
}

// zones spares a parse of the zone file for every record.
var zones sync.Map

// Zone returns a checked fishery's time zone.
func Zone(f *scutev1.Fishery) *time.Location {
	if cached, ok := zones.Load(f.GetTimeZone()); ok {
		return cached.(*time.Location)
	}
	zone, err := time.LoadLocation(f.GetTimeZone())
	if err != nil {
		return time.UTC
	}
	zones.Store(f.GetTimeZone(), zone)
	return zone
}
