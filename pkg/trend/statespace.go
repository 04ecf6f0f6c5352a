package trend

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/scute-project/scute/pkg/nesting"
)

// StateSpace fits a random walk with drift that is seen through noise:
//
//	x[t] = x[t−1] + μ + N(0, σ²),  ln(total[t]) = x[t] + N(0, Observation)
//
// The beaches share x, and each holds a constant share of the total. Where all
// were counted, the total is their sum. Where some were not, it is the sum of
// the others over their share, and has a larger error. The beaches must be
// [nesting.Linked], and cover 5 years.
//
// The estimates maximize the restricted likelihood, as a diffuse Kalman filter
// would. A short series says little about how its variance divides in two, so
// the interval and the draws integrate over both variances. They also allow for
// remigration, by which a high count tends to follow a low one. The prior is
// flat in μ and in the log of the summed variance, Beta(¼, ¼) in the
// observation error's share of that sum, and even over correlations of 0,
// −0.25, −0.5 and −0.75 between successive errors. It was chosen for the
// interval's coverage in simulation.
func StateSpace(beaches []nesting.Beach, zeros Zeros) (Fit, error) {
	joint, err := join(beaches)
	if err != nil {
		return Fit{}, err
	}
	f, err := start(joint.counted, zeros, 5)
	if err != nil {
		return Fit{}, err
	}
	joint.raise(f.Series)
	w, err := newWalk(f.Series, joint.errorShape(f.Series, 1, 0))
	if err != nil {
		return Fit{}, err
	}
	if w.at(0).scale < rounding {
		exact, err := Dennis(f.Series, 1, zeros)
		exact.Zeros = f.Zeros
		return exact, err
	}
	// Only the error that is each beach's own grows when beaches are missing.
	// The rest is a good or bad season for them all.
	own := 1.0
	if joint.partial() {
		_, observation := posterior(w)
		own = joint.ownShare(observation)
	}
	walks := make([]walk, 4)
	for i := range walks {
		if walks[i], err = newWalk(f.Series, joint.errorShape(f.Series, own, -0.25*float64(i))); err != nil {
			return Fit{}, err
		}
	}
	best := walks[0].best()
	f.Mu, f.StandardError, f.Freedom = best.mu, best.standardError, w.freedom()
	f.Sigma2, f.Observation = best.scale*(1-best.share), best.scale*best.share
	f.Fitted = walks[0].smooth(f.Series, best)
	parts, _ := posterior(walks...)
	f.bound(parts...)
	return f, nil
}

// node is a value of the observation error's share, and the prior probability around it.
type node struct{ share, prior float64 }

// nodes are one apart in log odds. The first and last carry the prior's tails.
var nodes = func() (all []node) {
	const first, last = -8.0, 12.0
	share := func(odds float64) float64 { return 1 / (1 + math.Exp(-odds)) }
	var below float64
	for odds := first; odds < last; odds++ {
		upTo := distuv.Beta{Alpha: 0.25, Beta: 0.25}.CDF(share(odds + 0.5))
		all, below = append(all, node{share(odds), upTo - below}), upTo
	}
	return append(all, node{share(last), 1 - below})
}()

// posterior weighs each node of each walk. The scale and μ integrate out
// exactly, and leave the restricted likelihood. It also gives the typical
// observation variance.
func posterior(walks ...walk) (parts []part, observation float64) {
	var profiles []profile
	var logs []float64
	for _, w := range walks {
		for _, n := range nodes {
			p := w.at(n.share)
			profiles, logs = append(profiles, p), append(logs, p.logLikelihood+math.Log(n.prior))
		}
	}
	total := floats.LogSumExp(logs)
	for i, p := range profiles {
		weight := math.Exp(logs[i] - total)
		parts = append(parts, part{weight, p.mu, p.standardError, p.scale * (1 - p.share)})
		observation += weight * p.scale * p.share
	}
	return parts, observation
}
