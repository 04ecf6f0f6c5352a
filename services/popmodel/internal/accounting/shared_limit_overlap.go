package accounting

import (
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize/convex/lp"
)

// limitsCross reports whether two limits have a fishery in common, and each has one that the other lacks.
// Only then can it do less harm in all to serve the most harmful fishery first.
func limitsCross(rooms []*room) bool {
	for i, a := range rooms {
		for _, b := range rooms[:i] {
			ofA, ofB := a.limit.GetFisheries(), b.limit.GetFisheries()
			inBoth := 0
			for _, id := range ofA {
				if slices.Contains(ofB, id) {
					inBoth++
				}
			}
			if inBoth > 0 && inBoth < min(len(ofA), len(ofB)) {
				return true
			}
		}
	}
	return false
}

// takeMostHarmful gives out what limits have left by a linear program:
//
//	maximize Σ harm·share, so that the shares under each limit sum to at most what it has left.
func takeMostHarmful(claims []*claim) {
	var rooms []*room
	for _, c := range claims {
		for _, r := range c.limits {
			if !slices.Contains(rooms, r) {
				rooms = append(rooms, r)
			}
		}
	}
	if !limitsCross(rooms) {
		return
	}
	// The variables are the claims' shares, and then what each limit leaves unused. The search starts with all unused.
	cost := make([]float64, len(claims)+len(rooms))
	under := mat.NewDense(len(rooms), len(cost), nil)
	left := make([]float64, len(rooms))
	unused := make([]int, len(rooms))
	for row, r := range rooms {
		left[row] = max(0, r.left)
		unused[row] = len(claims) + row
		under.Set(row, unused[row], 1)
	}
	for column, c := range claims {
		cost[column] = -c.harm
		for _, r := range c.limits {
			under.Set(slices.Index(rooms, r), column, 1)
		}
	}
	const tolerance = 1e-12
	_, shares, err := lp.Simplex(cost, under, left, tolerance, unused)
	if err != nil {
		shares = eachAsIfAlone(claims)
	}
	for i, c := range claims {
		c.take(shares[i])
	}
}

// eachAsIfAlone gives each claim all that its own limits have left. That can only overstate the take.
func eachAsIfAlone(claims []*claim) (shares []float64) {
	for _, c := range claims {
		share, _ := c.fairShare([]*claim{c})
		shares = append(shares, share)
	}
	return shares
}
