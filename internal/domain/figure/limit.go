package figure

import (
	"fmt"
	"strings"

	"github.com/scute-project/scute/internal/domain/civil"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// Rule is a rule as people write it.
func Rule(rule string) string {
	if name, ok := ruleNames[rule]; ok || rule == "" {
		return name
	}
	return strings.ToUpper(rule[:1]) + strings.ReplaceAll(rule[1:], "-", " ")
}

var ruleNames = map[string]string{
	"rvll": "RVLL", "pbr": "PBR", "pbr-stage": "PBR by stage", "pbr-undiscounted": "PBR undiscounted", "pbr-recovery": "PBR scaled to recovery",
	"pbr-regional": "PBR by region", "pbr-head-count": "PBR by head count", "none": "No take",
}

// Ruling names a rule, with its stage or region.
func Ruling(r *scutev1.Ruling) string {
	if r.GetScope() == "" {
		return Rule(r.GetRule())
	}
	return Rule(r.GetRule()) + ", " + r.GetScope()
}

// Range writes a quantity's 95% interval, or nothing if it has none.
func Range(q *scutev1.Quantity) string {
	if i := q.GetInterval95(); i != nil {
		return Number(i.GetLower()) + " to " + Number(i.GetUpper())
	}
	return ""
}

// Limit writes what a fishery's limit allows, such as "16 observed captures a year (hard cap)".
func Limit(l *scutev1.Limit) string {
	s := Number(l.GetAmount())
	if l.GetCounted() == scutev1.Counted_COUNTED_OBSERVED {
		s += " observed"
	}
	unit := Word(l.GetUnit())
	if l.GetAmount() == 1 {
		unit = strings.TrimSuffix(unit, "s")
	}
	s += " " + unit
	switch l.GetWindow() {
	case scutev1.Window_WINDOW_BLOCK:
		s += fmt.Sprintf(" in %d years", l.GetYears())
	case scutev1.Window_WINDOW_ROLLING_SUM:
		s += fmt.Sprintf(" in any %d years", l.GetYears())
	case scutev1.Window_WINDOW_ROLLING_MEAN:
		s += fmt.Sprintf(" a year, as a %d-year mean", l.GetYears())
	case scutev1.Window_WINDOW_PER_TRIP:
		s += " a trip"
	default:
		s += " a year"
	}
	if l.GetHardCap() {
		s += " (hard cap)"
	}
	return s
}

// LimitPeriod writes the period of a limit's status.
func LimitPeriod(s *scutev1.LimitStatus) string {
	return civil.Period{First: civil.ParseOr(s.GetStartDate(), 0), Last: civil.ParseOr(s.GetEndDate(), 0)}.String()
}

// LimitName tells one limit and period from every other.
func LimitName(s *scutev1.LimitStatus) string {
	l := s.GetLimit()
	return fmt.Sprintf("%s: %s limit of %s, in %s", List(l.GetFisheries()), Word(l.GetSpecies()), Limit(l), LimitPeriod(s))
}
