package figure

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode"

	"google.golang.org/protobuf/reflect/protoreflect"

	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// Number writes x with thousands separators and up to two decimals, or to two
// significant digits if it would otherwise look like zero.
func Number[T ~float64](value T) string {
	x := float64(value)
	if x != 0 && math.Abs(x) < 0.01 {
		return strconv.FormatFloat(x, 'g', 2, 64)
	}
	whole, decimals, _ := strings.Cut(strconv.FormatFloat(math.Abs(x), 'f', 2, 64), ".")
	for i := len(whole) - 3; i > 0; i -= 3 {
		whole = whole[:i] + "," + whole[i:]
	}
	if x < 0 {
		whole = "-" + whole
	}
	if decimals == "00" {
		return whole
	}
	return whole + "." + decimals
}

// Percent writes a share. Only exactly 0 and 1 are written as 0% and 100%.
func Percent(share float64) string {
	p := 100 * share
	switch {
	case p == 0 || p == 100:
		return Number(p) + "%"
	case p > 0 && p < 0.1:
		return "<0.1%"
	case p > 99.9 && p < 100:
		return ">99.9%"
	case p > 100 && p < 100.1:
		return ">100%"
	case p < 101:
		return strconv.FormatFloat(p, 'f', 1, 64) + "%"
	}
	return Number(math.Round(p)) + "%"
}

// Value writes a quantity without its unit, for a column that names it.
func Value(q *scutev1.Quantity) string {
	switch {
	case q == nil:
		return "unknown"
	case q.GetLowerBound():
		return "≥ " + Number(q.GetValue())
	}
	return Number(q.GetValue())
}

// Amount writes a quantity with its unit.
func Amount(q *scutev1.Quantity) string {
	if q == nil {
		return Value(q)
	}
	s := Value(q) + " " + Word(q.GetUnit())
	if q.GetPerYear() {
		s += " a year"
	}
	return s
}

// Token is an enum value's short name in files, such as "all-beach". It is
// empty for the unspecified value.
func Token(e protoreflect.Enum) string { return ValueToken(e.Descriptor(), e.Number()) }

// ValueToken is [Token] for an enum that is known only by reflection.
func ValueToken(enum protoreflect.EnumDescriptor, n protoreflect.EnumNumber) string {
	values := enum.Values()
	value := values.ByNumber(n)
	if value == nil || n == 0 {
		return ""
	}
	prefix := strings.TrimSuffix(string(values.ByNumber(0).Name()), "UNSPECIFIED")
	return strings.ToLower(strings.ReplaceAll(strings.TrimPrefix(string(value.Name()), prefix), "_", "-"))
}

// Word is an enum value in a sentence, such as "within limits".
func Word(e protoreflect.Enum) string {
	if e == scutev1.Species_SPECIES_KEMPS_RIDLEY {
		return "Kemp's ridley"
	}
	return strings.ReplaceAll(Token(e), "-", " ")
}

// ParseToken finds the value of an enum by its Token, Word or full name, in any case.
func ParseToken(enum protoreflect.EnumDescriptor, s string) (protoreflect.EnumNumber, error) {
	bare := func(s string) string {
		return strings.Map(func(r rune) rune {
			if unicode.IsLetter(r) || unicode.IsDigit(r) {
				return unicode.ToLower(r)
			}
			return -1
		}, s)
	}
	var tokens []string
	values := enum.Values()
	for i := 1; i < values.Len(); i++ {
		value := values.Get(i)
		token := ValueToken(enum, value.Number())
		if bare(s) == bare(token) || bare(s) == bare(string(value.Name())) {
			return value.Number(), nil
		}
		tokens = append(tokens, token)
	}
	return 0, fmt.Errorf("%q is not one of: %s", s, strings.Join(tokens, ", "))
}

// List joins up to five items for a sentence, and counts the rest.
func List(items []string) string {
	const most = 5
	switch n := len(items); {
	case n > most:
		return fmt.Sprintf("%s and %d more", strings.Join(items[:most-1], ", "), n-most+1)
	case n > 1:
		return strings.Join(items[:n-1], ", ") + " and " + items[n-1]
	}
	return strings.Join(items, "")
}

// Count writes a number with the right form of its noun.
func Count(n int, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return Number(float64(n)) + " " + many
}

// Span writes a range of years.
func Span(first, last int) string {
	if first == last {
		return fmt.Sprint(first)
	}
	return fmt.Sprintf("%d–%d", first, last)
}

// Capital starts a text with a capital, if it starts with a Latin letter. A Greek one is a symbol.
func Capital(s string) string {
	if s == "" || s[0] < 'a' || s[0] > 'z' {
		return s
	}
	return strings.ToUpper(s[:1]) + s[1:]
}

// Exact writes an input of a formula, with enough digits to check it by.
func Exact(x float64) string {
	if math.Abs(x) >= 1000 {
		return Number(x)
	}
	return strconv.FormatFloat(x, 'g', 6, 64)
}
