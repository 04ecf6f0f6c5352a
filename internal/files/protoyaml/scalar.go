package protoyaml

import (
	"fmt"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/scute-project/scute/internal/domain/figure"
)

// scalar parses the text itself: YAML's own reading would take 010 for 8.
func scalar(node *yaml.Node, field protoreflect.FieldDescriptor) (protoreflect.Value, error) {
	if node.Kind != yaml.ScalarNode {
		return protoreflect.Value{}, fmt.Errorf(`%s is not a single value; text with ": " in it needs quotes`, describe(node))
	}
	text := strings.TrimSpace(node.Value)
	expected := func(what string, err error) error {
		if err != nil {
			return fmt.Errorf("%q is not %s", text, what)
		}
		return nil
	}
	switch field.Kind() {
	case protoreflect.StringKind:
		return protoreflect.ValueOfString(text), nil
	case protoreflect.EnumKind:
		n, err := figure.ParseToken(field.Enum(), text)
		return protoreflect.ValueOfEnum(n), err
	case protoreflect.BoolKind:
		var on bool
		err := node.Decode(&on)
		return protoreflect.ValueOfBool(on), expected("true or false", err)
	case protoreflect.DoubleKind:
		x, err := strconv.ParseFloat(text, 64)
		return protoreflect.ValueOfFloat64(x), expected("a number such as 1234.5", err)
	case protoreflect.Int32Kind:
		n, err := strconv.ParseInt(text, 10, 32)
		return protoreflect.ValueOfInt32(int32(n)), expected("a whole number", err)
	case protoreflect.Int64Kind:
		n, err := strconv.ParseInt(text, 10, 64)
		return protoreflect.ValueOfInt64(n), expected("a whole number", err)
	case protoreflect.Uint32Kind:
		n, err := strconv.ParseUint(text, 10, 32)
		return protoreflect.ValueOfUint32(uint32(n)), expected("a whole number, 0 or more", err)
	case protoreflect.Uint64Kind:
		n, err := strconv.ParseUint(text, 10, 64)
		return protoreflect.ValueOfUint64(n), expected("a whole number, 0 or more", err)
	}
	return protoreflect.Value{}, fmt.Errorf("a field of type %s cannot be set from a file", field.Kind())
}

func describe(node *yaml.Node) string {
	switch node.Kind {
	case yaml.MappingNode:
		return "{…}"
	case yaml.SequenceNode:
		return "[…]"
	}
	return fmt.Sprintf("%.60q", node.Value)
}

// match finds a key among the known ones, also as JSON or a flag would spell
// it. If it is none of them, hint says what was perhaps meant.
func match(written string, known []string) (key, hint string) {
	bare := strings.NewReplacer("_", "", "-", "")
	nearest, least := "", 3
	for _, k := range known {
		switch d := distance(strings.ToLower(bare.Replace(written)), bare.Replace(k)); {
		case d == 0:
			return k, ""
		case d < least:
			nearest, least = k, d
		}
	}
	if nearest != "" {
		return written, fmt.Sprintf("did you mean %q?", nearest)
	}
	return written, "the keys here are " + strings.Join(known, ", ")
}

// distance is Levenshtein's.
func distance(a, b string) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0]++
		for j := range len(b) {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}
