// Package memo remembers the results of pure functions.
package memo

import "sync"

// Of returns f with a memory of at least its last generation results. It is safe for concurrent use.
func Of[K comparable, V any](generation int, f func(K) V) func(K) V {
	var mu sync.Mutex
	young, old := map[K]V{}, map[K]V{}
	return func(key K) V {
		mu.Lock()
		value, known := young[key]
		if known {
			mu.Unlock()
			return value
		}
		value, known = old[key]
		mu.Unlock()
		if !known {
			value = f(key)
		}

		mu.Lock()
		defer mu.Unlock()
		if len(young) >= generation {
			young, old = old, young
			clear(young)
		}
		young[key] = value
		return value
	}
}
