package records_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/scute-project/scute/internal/domain/check"
	"github.com/scute-project/scute/internal/domain/records"
	"github.com/scute-project/scute/internal/files/recordtest"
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

func TestTurtlesSortTheSameFromAnyOrder(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	labels := []records.Labels{{Gear: "trawl"}, {Gear: "dredge"}}
	var all []records.Turtle
	for range 500 {
		take := &scutev1.Take{Date: []string{"1969-12-31", "2020-01-01", "2020-01-02"}[rng.IntN(3)], Trip: []string{"", "a"}[rng.IntN(2)], Sex: scutev1.Sex(rng.IntN(3))}
		all = append(all, records.TurtleOf(take, rng.Uint32N(2)))
	}
	var shelved []*records.Turtle
	for i := range all {
		shelved = append(shelved, &all[i])
	}
	all = records.SortedTurtles(shelved, labels)
	slices.Reverse(shelved)
	require.Len(t, all, 500)
	require.Equal(t, all, records.SortedTurtles(shelved, labels))
	require.True(t, slices.IsSortedFunc(all, func(a, b records.Turtle) int { return a.Compare(&b, labels) }))
}
