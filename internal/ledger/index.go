package ledger

import (
	"hash/maphash"

	"github.com/scute-project/scute/internal/domain/records"
)

// keyIndex finds a history by its key, which it does not keep. It is an open hash table, at half the size of a map of hashes.
type keyIndex struct {
	seed  maphash.Seed
	slots []slot
	used  int
}

// slot is empty if its history is 0.
type slot struct{ hash, history uint32 }

func newKeyIndex() keyIndex { return keyIndex{seed: maphash.MakeSeed(), slots: make([]slot, 16)} }

func (x *keyIndex) hash(k records.Key) uint32 { return uint32(maphash.Comparable(x.seed, k)) }

// find returns the history that has a key's hash and passes a test, or 0.
func (x *keyIndex) find(k records.Key, is func(history uint32) bool) uint32 {
	hash, mask := x.hash(k), uint32(len(x.slots)-1)
	for i := hash & mask; ; i = (i + 1) & mask {
		if s := x.slots[i]; s.history == 0 || s.hash == hash && is(s.history) {
			return s.history
		}
	}
}

func (x *keyIndex) add(k records.Key, history uint32) {
	if x.used++; 4*x.used > 3*len(x.slots) {
		old := x.slots
		x.slots = make([]slot, 2*len(old))
		for _, s := range old {
			if s.history != 0 {
				x.place(s)
			}
		}
	}
	x.place(slot{x.hash(k), history})
}

func (x *keyIndex) place(s slot) {
	mask := uint32(len(x.slots) - 1)
	i := s.hash & mask
	for x.slots[i].history != 0 {
		i = (i + 1) & mask
	}
	x.slots[i] = s
}
