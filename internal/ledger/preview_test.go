package ledger

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/scute-project/scute/internal/files/recordtest"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

func TestAPreviewNamesWhatAReplacementWouldCorrectAndVoid(t *testing.T) {
	k := open(t, newBus(t))
	k.put(stock, fishery, "source: log, id: same, "+turtle, "source: log, id: changed, "+turtle, "source: log, id: gone, "+turtle)
	before := k.Position()
	batch := Batch{
		Replace: &scutev1.Replacement{Source: "log"},
		Records: recordtest.Records(t,
			"source: log, id: same, "+turtle,
			"source: log, id: changed, take: {fishery: nets, date: 2025-03-02, species: loggerhead}",
			"source: log, id: new, "+turtle),
	}

	preview, err := k.writer.Preview(t.Context(), batch)
	require.NoError(t, err)
	assert.Equal(t, before, k.Position())
	var replaced []string
	for _, r := range preview.Replaced {
		replaced = append(replaced, fmt.Sprintln(r.GetIndex(), r.GetOutcome(), r.GetStored().GetId(), r.GetStored().GetTake().GetDate()))
	}
	assert.Equal(t, []string{"1 OUTCOME_CORRECTED changed 2025-03-01\n", "3 OUTCOME_VOIDED gone 2025-03-01\n"}, replaced)
	assert.Empty(t, k.admit(batch.prepared(noon), "east", noon).replaced, "a write builds no list")

	receipt, err := k.writer.Write(t.Context(), batch)
	require.NoError(t, err)
	assert.Equal(t, receipt.Outcomes, preview.Outcomes)
}

func TestAPreviewSeesWhatAnotherGatewayHasJustStored(t *testing.T) {
	b := newBus(t)
	first, second := open(t, b), open(t, b)
	first.put(stock, fishery)
	for i := range 50 {
		take := fmt.Sprintf("id: t%d, %s", i, turtle)
		first.put(take)
		preview, err := second.writer.Preview(t.Context(), Batch{Records: recordtest.Records(t, take)})
		require.NoError(t, err)
		require.Equal(t, "duplicate", words(preview.Outcomes))
	}
}
