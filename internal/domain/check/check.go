// Package check collects what is wrong with a request, field by field, so that
// the user hears of every fault at once.
package check

import (
	"fmt"
	"math"
	"strings"
	"unicode"
	"unicode/utf8"

	"google.golang.org/genproto/googleapis/rpc/errdetails"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/scute-project/scute/internal/domain/civil"
)

// Largest bounds every number that a user enters, so that sums and squares stay finite.
const Largest = 1e15

// Fault is one wrong field. Its description names the value and the cause.
type Fault struct{ Field, Description string }

func (f Fault) String() string { return f.Field + ": " + f.Description }

// Checker adds faults to a list. Each test reports whether the value passed.
type Checker struct {
	prefix string
	faults *[]Fault
}

// New returns a Checker with an empty list.
func New() Checker { return Checker{faults: new([]Fault)} }

// In returns a Checker for the fields of a nested message, on the same list.
func (c Checker) In(field string) Checker { return Checker{c.prefix + field + ".", c.faults} }

// At is In for one element of a list.
func (c Checker) At(field string, i int) Checker { return c.In(Index(field, i)) }

// Index names one element of a list.
func Index(field string, i int) string { return fmt.Sprintf("%s[%d]", field, i) }

// Failf adds a fault. An empty field blames the whole message.
func (c Checker) Failf(field, format string, args ...any) {
	*c.faults = append(*c.faults, Fault{strings.TrimSuffix(c.prefix+field, "."), fmt.Sprintf(format, args...)})
}

// Faults returns the list.
func (c Checker) Faults() []Fault { return *c.faults }

// Err returns nil, or an InvalidArgument status that lists the faults.
func (c Checker) Err() error {
	if len(*c.faults) == 0 {
		return nil
	}
	return Status(codes.InvalidArgument, *c.faults).Err()
}

// Status lists faults in its message, and as a BadRequest detail for programs.
func Status(code codes.Code, faults []Fault) *status.Status {
	var lines []string
	detail := &errdetails.BadRequest{}
	for _, f := range faults {
		lines = append(lines, f.String())
		detail.FieldViolations = append(detail.FieldViolations, &errdetails.BadRequest_FieldViolation{Field: f.Field, Description: f.Description})
	}
	s := status.New(code, strings.Join(lines, "\n"))
	if detailed, err := s.WithDetails(detail); err == nil {
		return detailed
	}
	return s
}

// Present tests that a required field is set.
func (c Checker) Present(field string, set bool) bool {
	if !set {
		c.Failf(field, "missing; it is required")
	}
	return set
}

// Between tests low ≤ x ≤ high.
func (c Checker) Between(field string, x, low, high float64) bool {
	switch {
	case math.IsNaN(x) || math.IsInf(x, 0):
		c.Failf(field, "%v is not a finite number", x)
	case x < low && low == 0:
		c.Failf(field, "%v is negative", x)
	case x < low:
		c.Failf(field, "%v is below %v", x, low)
	case x > high:
		c.Failf(field, "%v is above %v", x, high)
	default:
		return true
	}
	return false
}

// Positive tests 0 < x ≤ high.
func (c Checker) Positive(field string, x, high float64) bool {
	if x == 0 {
		c.Failf(field, "missing or 0; it must be above 0")
		return false
	}
	return c.Between(field, x, 0, high)
}

// Required is Between for a field that must be set.
func (c Checker) Required(field string, x *float64, low, high float64) bool {
	return c.Present(field, x != nil) && c.Between(field, *x, low, high)
}

// Optional is Between for a field that may be left out.
func (c Checker) Optional(field string, x *float64, low, high float64) bool {
	return x == nil || c.Between(field, *x, low, high)
}

// Text tests that s is one line of at most limit characters. Control
// characters are refused, since they could forge lines in terminals and logs.
func (c Checker) Text(field, s string, limit int) bool {
	switch {
	case utf8.RuneCountInString(s) > limit:
		c.Failf(field, "%.40q… is longer than %d characters", s, limit)
	case !utf8.ValidString(s) || strings.ContainsFunc(s, unicode.IsControl):
		c.Failf(field, "%q has a line break or another control character", s)
	case s != strings.TrimSpace(s):
		c.Failf(field, "%q starts or ends with a space", s)
	default:
		return true
	}
	return false
}

// ID tests an identifier, which is safe in a NATS subject, a URL and a file name.
func (c Checker) ID(field, s string) bool {
	if !c.Present(field, s != "") {
		return false
	}
	foreign := func(r rune) bool { return (r < 'a' || r > 'z') && (r < '0' || r > '9') && r != '-' && r != '_' }
	if len(s) > 64 || s[0] == '-' || strings.ContainsFunc(s, foreign) {
		c.Failf(field, `%.80q is not an id; use up to 64 lower-case letters, digits, "-" and "_"`, s)
		return false
	}
	return true
}

// Date tests and returns a required date.
func (c Checker) Date(field, s string) (civil.Date, bool) {
	if !c.Present(field, s != "") {
		return 0, false
	}
	d, err := civil.Parse(s)
	if err != nil {
		c.Failf(field, "%v", err)
	}
	return d, err == nil
}

// Enum tests that a value is one that this version knows.
func (c Checker) Enum(field string, e protoreflect.Enum) bool {
	known := e.Descriptor().Values().ByNumber(e.Number()) != nil
	if !known {
		c.Failf(field, "%d is not a known %s", e.Number(), e.Descriptor().Name())
	}
	return known
}
