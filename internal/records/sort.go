package records

import (
	"cmp"
	"encoding/binary"
	"maps"
	"slices"
	"strings"

	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// Sort puts records in order of key. It compares the starts of their ids as
// numbers, since following a million pointers is most of the work otherwise.
func Sort(all []*scutev1.Record) {
	type entry struct {
		high, low uint64
		record    *scutev1.Record
	}
	bySource := map[string][]entry{}
	for _, r := range all {
		var start [16]byte
		copy(start[:], r.GetId())
		bySource[r.GetSource()] = append(bySource[r.GetSource()], entry{binary.BigEndian.Uint64(start[:]), binary.BigEndian.Uint64(start[8:]), r})
	}
	all = all[:0]
	for _, source := range slices.Sorted(maps.Keys(bySource)) {
		entries := bySource[source]
		slices.SortFunc(entries, func(a, b entry) int {
			if order := cmp.Or(cmp.Compare(a.high, b.high), cmp.Compare(a.low, b.low)); order != 0 {
				return order
			}
			return strings.Compare(a.record.GetId(), b.record.GetId())
		})
		for _, e := range entries {
			all = append(all, e.record)
		}
	}
}
