package accounting

import (
	"sync"

	"github.com/scute-project/scute/pkg/bycatch"
)

// Most of a stock's fisheries are as they were at its last change, and their distributions are slow to search.
var (
	interval = memoize(func(t bycatch.Tally) (ends [2]float64) {
		ends[0], ends[1] = t.Interval()
		return ends
	})
	atLeast = memoize(func(f floored) bycatch.Tally { return f.AtLeast(f.floor) })
)

type floored struct {
	bycatch.Tally
	floor float64
}

// memoize remembers a pure function's recent results.
func memoize[K comparable, V any](f func(K) V) func(K) V {
	const generation = 1 << 13
	var mu sync.Mutex
	var young, old map[K]V
	return func(key K) V {
		mu.Lock()
		value, ok := young[key]
		if !ok {
			value, ok = old[key]
		}
		if mu.Unlock(); !ok {
			value = f(key)
		}
		mu.Lock()
		defer mu.Unlock()
		if young == nil || len(young) >= generation {
			young, old = map[K]V{}, young
		}
		young[key] = value
		return value
	}
}
