package outlook

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"github.com/scute-project/scute/internal/domain/figure"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/bycatch"
)

// graver is positive if a sets a level rather than b. Either may be nil.
func graver(a, b *scutev1.Judgement) int {
	byFacts := cmp.Or(
		cmp.Compare(a.GetLevel(), b.GetLevel()),
		trueFirst(a.GetTake() != nil, b.GetTake() != nil),
		trueFirst(a.GetLimit() != nil, b.GetLimit() != nil),
		trueFirst(a.GetNearLimit(), b.GetNearLimit()),
	)
	byChance := 0
	if a.GetLevel() == scutev1.Level_LEVEL_MONITOR && !a.GetNearLimit() {
		byChance = compareFigures(a.GetProbabilityExceeded(), b.GetProbabilityExceeded())
	}
	return cmp.Or(
		byFacts,
		byChance,
		compareFigures(pressure(a), pressure(b)),
		compareFigures(a.GetTake().GetValue(), b.GetTake().GetValue()),
	)
}

// pressure is the share of the limit. Any take is beyond every share of a limit of 0.
func pressure(j *scutev1.Judgement) float64 {
	if j.GetLevel() == scutev1.Level_LEVEL_EXCEEDED && j.GetLimit().GetValue() == 0 {
		return math.MaxFloat64
	}
	return j.GetShare()
}

func trueFirst(a, b bool) int {
	switch {
	case a == b:
		return 0
	case a:
		return 1
	}
	return -1
}

// compareFigures ignores rounding error.
func compareFigures(a, b float64) int { return trueFirst(bycatch.Above(a, b), bycatch.Above(b, a)) }

// Decide gives a ruling the level, limit and reason of its gravest judgement on a basis.
// Of equal ones, the latest complete year's decides.
func Decide(r *scutev1.Ruling, basis scutev1.Basis) {
	var deciding *scutev1.Judgement
	for _, j := range r.GetJudgements() {
		if j.GetBasis() != basis {
			continue
		}
		order := graver(j, deciding)
		if order > 0 || order == 0 && !j.GetRunning() {
			deciding = j
		}
	}
	r.Deciding = deciding
	r.Level = deciding.GetLevel()
	r.Reason = deciding.GetReason()
	if deciding != nil {
		r.Limit = deciding.GetLimit()
	}
}

// Summary is what a stock's binding rulings come to.
type Summary struct {
	// Decisive is the ruling that sets the level. It is nil if none is binding.
	Decisive *scutev1.Ruling
	Level    scutev1.Level
	Reason   string
	// Chance is the largest chance that take is over a limit. It is nil if it cannot be told.
	Chance *float64
	// ChanceIsLowerBound is true if some year's take or limit is not fully known.
	ChanceIsLowerBound bool
	NearLimit          bool
	// Nearest says which take is nearest its limit, such as "2024 is at 98.0% of RVLL". It is empty unless NearLimit.
	Nearest string
}

// Summarize joins rulings that have been decided on a basis.
func Summarize(rulings []*scutev1.Ruling, basis scutev1.Basis) Summary {
	var s Summary
	var chance float64
	var nearest *scutev1.Judgement
	for _, r := range rulings {
		if !r.GetBinding() {
			continue
		}
		if s.Decisive == nil || graver(r.GetDeciding(), s.Decisive.GetDeciding()) > 0 {
			s.Decisive = r
		}
		for _, j := range r.GetJudgements() {
			if j.GetBasis() != basis {
				continue
			}
			chance = max(chance, j.GetProbabilityExceeded())
			s.ChanceIsLowerBound = s.ChanceIsLowerBound || j.ProbabilityExceeded == nil || j.GetTake().GetLowerBound()
			if j.GetNearLimit() && j.GetShare() > nearest.GetShare() {
				nearest = j
				s.Nearest = fmt.Sprintf("%s is at %s of %s", figure.Year(j.GetYear(), j.GetRunning()), figure.Judged(j), figure.Ruling(r))
			}
		}
	}
	if s.Decisive.GetDeciding() == nil {
		return Summary{
			Decisive: s.Decisive,
			Level:    scutev1.Level_LEVEL_INSUFFICIENT_DATA,
			Reason:   "No rule is binding, so there is no limit to hold take against.",
		}
	}
	s.Level = s.Decisive.GetLevel()
	s.Reason = s.Decisive.GetReason()
	if chance > 0 || !s.ChanceIsLowerBound {
		s.Chance = &chance
	}
	s.NearLimit = nearest != nil && s.Level != scutev1.Level_LEVEL_EXCEEDED
	if !s.NearLimit {
		s.Nearest = ""
	}
	// A gap in one year must not hide that another is near the limit.
	if s.NearLimit && !s.Decisive.GetDeciding().GetNearLimit() {
		s.Reason = fmt.Sprintf("%s; %s.", strings.TrimSuffix(s.Reason, "."), s.Nearest)
	}
	return s
}

// LargestShare is the largest share of a ruling's limit in any year on a basis. It is nil if none is known.
func LargestShare(r *scutev1.Ruling, basis scutev1.Basis) (largest *float64) {
	for _, j := range r.GetJudgements() {
		if j.GetBasis() == basis && j.Share != nil && (largest == nil || j.GetShare() > *largest) {
			largest = j.Share
		}
	}
	return largest
}
