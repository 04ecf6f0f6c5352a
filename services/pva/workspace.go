package pva

import (
	"sync"

	"github.com/scute-project/scute/pkg/diffusion"
)

// workspace is memory that one scenario after another reuses. It has no bearing on any result.
type workspace struct {
	// risks and reference have the replicates' risks at each horizon.
	risks, reference []diffusion.Sample
	changes          diffusion.Sample
	horizons         []horizonBands
}

// horizonBands finds the intervals of the risk at one horizon, and of its change.
type horizonBands struct{ risk, change diffusion.Bander }

var workspaces = sync.Pool{New: func() any { return &workspace{} }}

func (w *workspace) bands(horizon int) *horizonBands {
	for len(w.horizons) <= horizon {
		w.horizons = append(w.horizons, horizonBands{})
	}
	return &w.horizons[horizon]
}

// minus is [diffusion.Sample.Minus]. Its result holds until the next call.
func (w *workspace) minus(sample, reference diffusion.Sample) diffusion.Sample {
	w.changes = append(w.changes[:0], sample...)
	for i, risk := range reference {
		w.changes[i] -= risk
	}
	return w.changes
}

// keep saves the last scenario's risks from being written over by the next one's.
func (w *workspace) keep() { w.risks, w.reference = w.reference, w.risks }
