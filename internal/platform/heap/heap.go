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
	"time"
)

type bytes uint64

const (
	// leastRoom keeps a steady stream of events to about two collections a second.
	leastRoom bytes = 64 << 20
	// The room for garbage is at least these percentages of the live heap, and of the part that has pointers.
	livePercent, scannedPercent = 10, 25
	// mostPercent is Go's own default.
	mostPercent = 100

	reviewEvery = 200 * time.Millisecond
)

// Pace adjusts the collector until ctx ends, unless the user has set GOGC.
func Pace(ctx context.Context) {
	if os.Getenv("GOGC") != "" {
		return
	}
	tick := time.NewTicker(reviewEvery)
	defer tick.Stop()
	sizes := []metrics.Sample{{Name: "/gc/heap/live:bytes"}, {Name: "/gc/scan/heap:bytes"}}
	current := mostPercent
	for {
		select {
		case <-tick.C:
		case <-ctx.Done():
			return
		}
		metrics.Read(sizes)
		wanted := growthPercent(bytes(sizes[0].Value.Uint64()), bytes(sizes[1].Value.Uint64()))
		if wanted != current {
			current = wanted
			debug.SetGCPercent(wanted)
		}
	}
}

// growthPercent is how much the heap may grow before it is collected again.
func growthPercent(live, scanned bytes) int {
	room := max(leastRoom, live*livePercent/100, scanned*scannedPercent/100)
	return int(min(mostPercent, (100*room+live/2)/max(1, live)))
}
