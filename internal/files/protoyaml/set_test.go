package protoyaml

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"google.golang.org/protobuf/proto"

	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

func TestSetChangesOneField(t *testing.T) {
	got := &scutev1.Fishery{Id: "nets", Gear: "gillnet", FirstYear: 1990}
	for _, setting := range []string{
		"name=No. 7: a=b # c", "gear=", "first_year=0", "lethal_share=0", "expansion.dispersion=2", "stocks=[turtles]",
	} {
		require.NoError(t, Set("--set", setting, got.ProtoReflect()))
	}
	want := &scutev1.Fishery{
		Id:          "nets",
		Name:        "No. 7: a=b # c",
		LethalShare: new(0.0),
		Expansion:   &scutev1.Expansion{Dispersion: new(2.0)},
		Stocks:      []*scutev1.StockShare{{Stock: "turtles"}},
	}
	assert.True(t, proto.Equal(want, got), got)

	for setting, fault := range map[string]string{
		"gear":           "is not FIELD=VALUE",
		"gaer=x":         `no field "gaer"`,
		"stocks.share=1": "give all of it",
		"first_year=x":   "first_year",
	} {
		assert.ErrorContains(t, Set("--set", setting, got.ProtoReflect()), fault)
	}
}
