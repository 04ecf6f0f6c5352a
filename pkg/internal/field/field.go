// Package field makes errors that say which input is wrong. A caller finds the
// input with errors.As and the interface { Field() string }.
package field

import (
	"errors"
	"fmt"
	"math"
)

type fault struct {
	path  string
	cause error
}

func (f fault) Error() string { return f.path + ": " + f.cause.Error() }

// Field is a path such as "scenarios[0].removal".
func (f fault) Field() string { return f.path }

// Unwrap returns the cause without the path.
func (f fault) Unwrap() error { return f.cause }

// Errorf blames an input.
func Errorf(path, format string, args ...any) error { return fault{path, fmt.Errorf(format, args...)} }

// In puts an error, if there is one, inside an input.
func In(path string, err error) error {
	if f, ok := errors.AsType[fault](err); ok {
		return fault{path + "." + f.path, f.cause}
	}
	if err != nil {
		return fault{path, err}
	}
	return nil
}

// At is In for one element of a list.
func At(path string, i int, err error) error { return In(fmt.Sprintf("%s[%d]", path, i), err) }

// Between tests low ≤ x ≤ high.
func Between[T ~float64 | ~int](path string, x T, low, high float64) error {
	switch v := float64(x); {
	case math.IsNaN(v) || math.IsInf(v, 0):
		return Errorf(path, "%v is not a finite number", x)
	case v == 0 && low > 0:
		return Errorf(path, "missing or 0; it must be between %v and %v", low, high)
	case v < low || v > high:
		return Errorf(path, "%v is not between %v and %v", x, low, high)
	}
	return nil
}
