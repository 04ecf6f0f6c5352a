package heap

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestTheRoomForGarbageFollowsTheCostOfCollecting(t *testing.T) {
	const mib = 1 << 20
	for name, c := range map[string]struct {
		live, scanned bytes
		room          room
		percent       int
	}{
		"before the first collection": {0, 0, steady, 100},
		"a small ledger":              {20 * mib, 10 * mib, steady, 100},
		"a million records":           {320 * mib, 30 * mib, steady, 45},
		"those records being loaded":  {320 * mib, 30 * mib, loading, 8},
		"ten million":                 {2600 * mib, 40 * mib, steady, 10},
		"a large import in memory":    {2000 * mib, 1600 * mib, loading, 20},
	} {
		assert.Equal(t, c.percent, c.room.growthPercent(c.live, c.scanned), name)
	}
}
