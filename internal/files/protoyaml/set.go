package protoyaml

import (
	"fmt"
	"strconv"
	"strings"

	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/scute-project/scute/internal/domain/figure"
)

// Set changes one field of a message, given as "count=2" or "expansion.dispersion=1.5". A field of text takes
// the value as it is, and any other as YAML. No value clears the field. The name is used in errors.
func Set(name, setting string, m protoreflect.Message) error {
	path, value, found := strings.Cut(setting, "=")
	if !found {
		return fmt.Errorf("%s %q is not FIELD=VALUE, such as count=2", name, setting)
	}
	step, rest, nested := strings.Cut(path, ".")
	field := m.Descriptor().Fields().ByName(protoreflect.Name(step))
	switch {
	case field == nil:
		return fmt.Errorf("%s: there is no field %q; there are %s", name, step, fieldNames(m.Descriptor()))
	case nested && (field.Message() == nil || field.IsList() || field.IsMap()):
		return fmt.Errorf("%s: the parts of %s cannot be set one by one; give all of it, as YAML", name, step)
	case nested:
		return Set(name, rest+"="+value, m.Mutable(field).Message())
	case value == "":
		m.Clear(field)
		return nil
	case field.Kind() == protoreflect.StringKind && !field.IsList():
		value = strconv.Quote(value)
	}
	read := m.New()
	if err := Unmarshal(name, []byte(step+": "+value), read.Interface()); err != nil {
		return err
	}
	m.Clear(field)
	if read.Has(field) {
		m.Set(field, read.Get(field))
	}
	return nil
}

func fieldNames(d protoreflect.MessageDescriptor) string {
	var names []string
	for i := range d.Fields().Len() {
		names = append(names, string(d.Fields().Get(i).Name()))
	}
	return figure.List(names)
}
