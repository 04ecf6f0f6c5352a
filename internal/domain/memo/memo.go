// Package memo remembers the results of pure functions.
package memo

import "sync"

// Of returns f with a memory of at least its last generation results. It is safe for concurrent use.
func Of[K comparable, V any](generation int, f func(K) V) func(K) V {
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
