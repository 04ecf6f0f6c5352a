// Package heap paces the garbage collector for a process that holds a ledger.
//
// Go lets a heap double between collections, since to collect usually costs in proportion to it.
// A ledger has almost no pointers, so it costs next to nothing to collect, and needs far less room.
package heap

import (
	"context"
	"os"
	"runtime/debug"
	"runtime/metrics"
	"slices"
	"time"
)

type bytes uint64

// room is how much garbage may gather: so many bytes, or a percentage of the live heap if that is more.
type room struct{ least, livePercent bytes }

var (
	// steady keeps a stream of events to a collection every few seconds.
	steady = room{least: 144 << 20, livePercent: 10}
	// loading is for a bulk load, when memory is at its peak and delay matters little.
	loading = room{least: 24 << 20, livePercent: 5}
)

const (
	// A load is under way while the live heap grows by loadingGrowth within loadingReviews.
	loadingGrowth  bytes = 48 << 20
	loadingReviews       = 40
	// The room is never less than this percentage of the heap that has pointers.
	scannedPercent = 25
	// mostPercent is Go's own default.
	mostPercent = 100

	reviewEvery = 200 * time.Millisecond
)

// Pace adjusts the collector until ctx ends, unless the user has set GOGC.
// Once ready is closed, the reading of the ledger at the start no longer counts as a load.
func Pace(ctx context.Context, ready <-chan struct{}) {
	if os.Getenv("GOGC") != "" {
		return
	}
	tick := time.NewTicker(reviewEvery)
	defer tick.Stop()
	sizes := []metrics.Sample{{Name: "/gc/heap/live:bytes"}, {Name: "/gc/scan/heap:bytes"}}
	current := mostPercent
	var recent [loadingReviews]bytes
	for review := 0; ; review++ {
		started := false
		select {
		case <-tick.C:
		case <-ready:
			started, ready = true, nil
		case <-ctx.Done():
			return
		}
		metrics.Read(sizes)
		live, scanned := bytes(sizes[0].Value.Uint64()), bytes(sizes[1].Value.Uint64())
		if started {
			recent = [loadingReviews]bytes(slices.Repeat([]bytes{live}, loadingReviews))
		}
		allowed := steady
		if live > recent[review%loadingReviews]+loadingGrowth {
			allowed = loading
		}
		recent[review%loadingReviews] = live
		wanted := allowed.growthPercent(live, scanned)
		if wanted != current {
			current = wanted
			debug.SetGCPercent(wanted)
		}
	}
}

// growthPercent is how much the heap may grow before it is collected again.
func (r room) growthPercent(live, scanned bytes) int {
	garbage := max(r.least, live*r.livePercent/100, scanned*scannedPercent/100)
	return int(min(mostPercent, (100*garbage+live/2)/max(1, live)))
}
