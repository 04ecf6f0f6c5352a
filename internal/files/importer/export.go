package importer

import (
	"cmp"
	"encoding/csv"
	"io"
	"slices"
	"strings"
	"time"

	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/types/known/timestamppb"

	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/domain/records"
	"github.com/scute-project/scute/internal/files/table"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// Export writes records of one kind as CSV that [Read] gives back unchanged.
// The columns are the record's fields, then its source, id and revision.
func Export(w io.Writer, kind Kind, all []*scutev1.Record) error {
	envelope := (&scutev1.Record{}).ProtoReflect().Descriptor().Fields()
	body := envelope.ByName(protoreflect.Name(strings.ReplaceAll(figure.Token(kind.RecordKind()), "-", "_")))
	inner := body.Message().Fields()
	outer := []protoreflect.FieldDescriptor{envelope.ByName("source"), envelope.ByName("id"), envelope.ByName("revision")}
	var cells []string
	for i := range inner.Len() {
		cells = append(cells, string(inner.Get(i).Name()))
	}
	for _, f := range outer {
		cells = append(cells, string(f.Name()))
	}
	out := csv.NewWriter(w)
	if err := out.Write(cells); err != nil {
		return err
	}
	for _, r := range inReadingOrder(all) {
		cells = cells[:0]
		m := r.ProtoReflect()
		for i := range inner.Len() {
			cells = append(cells, cellOf(m.Get(body).Message(), inner.Get(i)))
		}
		for _, f := range outer {
			cells = append(cells, cellOf(m, f))
		}
		if err := out.Write(cells); err != nil {
			return err
		}
	}
	out.Flush()
	return out.Error()
}

// inReadingOrder sorts by stock or fishery, beach, then time.
func inReadingOrder(all []*scutev1.Record) []*scutev1.Record {
	type entry struct {
		*scutev1.Record
		owner string
		day   int
	}
	entries := make([]entry, len(all))
	for i, r := range all {
		n := r.GetNestCount()
		entries[i] = entry{r, strings.Join(records.Fisheries(r), listSeparator), int(spanOf(r).First)}
		if n != nil {
			entries[i].owner = n.GetStock() + " " + figure.Token(n.GetSurvey()) + " " + n.GetBeach()
		}
	}
	slices.SortFunc(entries, func(a, b entry) int {
		if order := cmp.Or(strings.Compare(a.owner, b.owner), a.day-b.day); order != 0 {
			return order
		}
		return records.KeyOf(a.Record).Compare(records.KeyOf(b.Record))
	})
	sorted := make([]*scutev1.Record, len(all))
	for i, e := range entries {
		sorted[i] = e.Record
	}
	return sorted
}

func cellOf(m protoreflect.Message, f protoreflect.FieldDescriptor) string {
	if !m.Has(f) {
		return ""
	}
	switch v := m.Get(f); {
	case f.IsList():
		var items []string
		for i := range v.List().Len() {
			items = append(items, table.Escape(v.List().Get(i).String()))
		}
		return strings.Join(items, listSeparator)
	case f.Kind() == protoreflect.StringKind:
		return table.Escape(v.String())
	case f.Kind() == protoreflect.DoubleKind:
		return table.FormatNumber(v.Float())
	case f.Kind() == protoreflect.EnumKind:
		return figure.ValueToken(f.Enum(), v.Enum())
	case f.Kind() == protoreflect.MessageKind:
		at, _ := v.Message().Interface().(*timestamppb.Timestamp)
		return at.AsTime().Format(time.RFC3339Nano)
	default:
		return v.String()
	}
}
