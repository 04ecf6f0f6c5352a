package records_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/scute-project/scute/internal/check"
	"github.com/scute-project/scute/internal/records"
	"github.com/scute-project/scute/internal/recordtest"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

func TestWhatANewerClientAddsIsRefused(t *testing.T) {
	refused := func(spoil func(protoreflect.Message)) error {
		r, c := recordtest.Records(t, "take: {fishery: nets, date: 2020-01-01, species: green, count: 1}")[0], check.New()
		spoil(r.GetTake().ProtoReflect())
		records.Check(c, r)
		return c.Err()
	}
	require.NoError(t, refused(func(protoreflect.Message) {}))
	require.ErrorContains(t, refused(func(m protoreflect.Message) {
		m.SetUnknown(protowire.AppendVarint(protowire.AppendTag(nil, 999, protowire.VarintType), 1))
	}), "a field that this version of Scute does not know")
	fields := new(scutev1.Take).ProtoReflect().Descriptor().Fields()
	for i := range fields.Len() {
		if f := fields.Get(i); f.Enum() != nil {
			require.ErrorContains(t, refused(func(m protoreflect.Message) { m.Set(f, protoreflect.ValueOfEnum(99)) }), "99 is not a known")
		}
	}
}

func TestSortIsByKey(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	word := func(most int) (s string) {
		for range 1 + rng.IntN(most) {
			s += []string{"a", "aaaaaaa", "é", "-"}[rng.IntN(4)]
		}
		return s
	}
	var all []*scutev1.Record
	for range 2000 {
		all = append(all, &scutev1.Record{Source: word(1), Id: word(7)})
	}
	records.Sort(all)
	require.True(t, slices.IsSortedFunc(all, func(a, b *scutev1.Record) int { return records.KeyOf(a).Compare(records.KeyOf(b)) }))
}
