package memo_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/scute-project/scute/internal/domain/memo"
)

func TestRecentResultsAreRememberedAndOldOnesLetGo(t *testing.T) {
	const generation = 3
	calls := map[int]int{}
	square := memo.Of(generation, func(x int) int {
		calls[x]++
		return x * x
	})
	for x := 1; x <= 20; x++ {
		assert.Equal(t, x*x, square(x))
		assert.Equal(t, 10_000, square(100))
	}
	assert.Equal(t, 1, calls[100], "it is in constant use")

	square(20)
	square(1)
	assert.Equal(t, 1, calls[20])
	assert.Equal(t, 2, calls[1])
}
