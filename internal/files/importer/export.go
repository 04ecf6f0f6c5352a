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
func Export(w io.Writer, kind Kind, all []*scutev1.Record) error { return export(w, kind, all, nil) }

// provenanceColumns tell who stored a record and when. They are the ledger's to say, so an import passes over them.
var provenanceColumns = []string{"author", "stored_at"}

// ExportWithProvenance is [Export] with two more columns, from each record's provenance, which is at its index.
func ExportWithProvenance(w io.Writer, kind Kind, all []*scutev1.Record, provenance []*scutev1.Provenance) error {
	byRecord := make(map[*scutev1.Record]*scutev1.Provenance, len(all))
	for i, r := range all {
		byRecord[r] = provenance[i]
	}
	return export(w, kind, all, byRecord)
}

func (r *reader) ignoreProvenance() {
	for _, name := range provenanceColumns {
		column := r.named(name)
		if column >= 0 && r.free(column) {
			r.ignored[column] = true
		}
	}
}

func export(w io.Writer, kind Kind, all []*scutev1.Record, provenance map[*scutev1.Record]*scutev1.Provenance) error {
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
	if provenance != nil {
		cells = append(cells, provenanceColumns...)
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
		if provenance != nil {
			stored := provenance[r].GetStoredAt().AsTime()
			cells = append(cells, table.Escape(provenance[r].GetAuthor()), stored.Format(time.RFC3339Nano))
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
