package importer

import (
	"strings"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/scute-project/scute/internal/domain/records"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// Changes puts the stored records that the plan would replace in the file's terms.
// The gateway names them, since it alone picks the revisions of a replacement.
func (p *Plan) Changes(replaced []*scutev1.ReplacedRecord) ([]*scutev1.PlannedCorrection, []*scutev1.PlannedVoid) {
	var corrections []*scutev1.PlannedCorrection
	var voids []*scutev1.PlannedVoid
	for _, r := range replaced {
		stored := r.GetStored()
		if r.GetOutcome() == scutev1.Outcome_OUTCOME_CORRECTED {
			corrections = append(corrections, p.correction(int(r.GetIndex()), stored))
			continue
		}
		voids = append(voids, &scutev1.PlannedVoid{
			Source:      stored.GetSource(),
			Id:          stored.GetId(),
			Description: describe(stored),
		})
	}
	return corrections, voids
}

func (p *Plan) correction(index int, stored *scutev1.Record) *scutev1.PlannedCorrection {
	correction := &scutev1.PlannedCorrection{Source: stored.GetSource(), Id: stored.GetId()}
	key := records.KeyOf(stored)
	differences := everyDifference(p.redacted.visible(key, p.Records[index]), p.redacted.visible(key, stored))
	if differences == nil {
		differences = []records.Difference{{Field: "take", A: "another", B: "a redacted value"}}
	}
	for _, d := range differences {
		correction.Fields = append(correction.Fields, &scutev1.CorrectedField{
			Place:       p.Place(index, d.Field),
			Field:       d.Field,
			StoredValue: d.B,
			NewValue:    d.A,
		})
	}
	return correction
}

// everyDifference is [records.Diff] for all the fields: it mends each difference in a copy of b, to find the next.
func everyDifference(a, b *scutev1.Record) []records.Difference {
	var all []records.Difference
	mended := proto.CloneOf(b)
	for {
		d, differ := records.Diff(a, mended)
		if !differ {
			return all
		}
		all = append(all, d)
		if !copyField(mended.ProtoReflect(), a.ProtoReflect(), d.Field) {
			return all
		}
	}
}

// copyField copies the field at a path such as "take.date". It reports false
// if there is no such field, as when a later release stored one that this one lacks.
func copyField(to, from protoreflect.Message, path string) bool {
	name, rest, nested := strings.Cut(path, ".")
	f := from.Descriptor().Fields().ByName(protoreflect.Name(name))
	switch {
	case f == nil:
		return false
	case nested:
		return copyField(to.Mutable(f).Message(), from.Get(f).Message(), rest)
	case from.Has(f):
		to.Set(f, from.Get(f))
	default:
		to.Clear(f)
	}
	return true
}
