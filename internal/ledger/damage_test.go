package ledger

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestNothingIsAcknowledgedWhileDamageIsKnown(t *testing.T) {
	k := open(t, newBus(t))
	k.put(stock, fishery)

	k.SetDamage(damagedf("message 1 is missing"))
	for _, record := range []string{"id: new, " + turtle, stock} {
		_, err := k.try(record)
		require.ErrorContains(
			t,
			err,
			"message 1 is missing",
			"not even a duplicate, whose first copy may be the lost one",
		)
		assert.ErrorContains(t, err, "scute salvage")
	}
	assert.Empty(t, k.takes())

	k.SetDamage(nil)
	k.put("id: new, " + turtle)
	assert.Len(t, k.takes(), 1)
}
