package cli

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/scute-project/scute/internal/domain/figure"
)

// binder fills a request from flags, and remembers which flag gave each field.
type binder struct {
	cmd *cobra.Command
	at  places
	// fill copies the flags that were given into the request.
	fill []func() error
}

func newBinder(cmd *cobra.Command) *binder {
	cmd.Flags().SortFlags = false
	return &binder{cmd: cmd, at: places{}}
}

func (f *binder) apply() error {
	for _, fill := range f.fill {
		if err := fill(); err != nil {
			return err
		}
	}
	return nil
}

// bindFlag adds a flag for a field. set is called only if the user gives the flag.
func bindFlag[T any](f *binder, define func(*T, string, T, string), name, field, usage string, set func(T) error) {
	var value, zero T
	define(&value, name, zero, usage)
	f.at.name(field, "--"+name)
	f.fill = append(f.fill, func() error {
		if !f.cmd.Flags().Changed(name) {
			return nil
		}
		if err := set(value); err != nil {
			return fmt.Errorf("--%s: %w", name, err)
		}
		return nil
	})
}

func setOptional[T any](field **T) func(T) error {
	return func(value T) error { *field = &value; return nil }
}

func setPlain[T any](field *T) func(T) error {
	return func(value T) error { *field = value; return nil }
}

// setPositive is for a field in which 0 would mean the default.
func setPositive(field *uint32) func(uint32) error {
	return func(value uint32) error {
		if *field = value; value == 0 {
			return errors.New("0 is below 1")
		}
		return nil
	}
}

func setEnum[E interface {
	~int32
	protoreflect.Enum
}](field *E) func(string) error {
	return func(token string) error {
		n, err := figure.ParseToken((*field).Descriptor(), token)
		*field = E(n)
		return err
	}
}

func (f *binder) number(name, field, usage string, into **float64) {
	bindFlag(f, f.cmd.Flags().Float64Var, name, field, usage, setOptional(into))
}

func (f *binder) toggle(name, field, usage string, into *bool) {
	bindFlag(f, f.cmd.Flags().BoolVar, name, field, usage, setPlain(into))
}

// list adds a flag for numbers with commas between.
func (f *binder) list(name, field, usage string, add func(float64) error) {
	bindFlag(f, f.cmd.Flags().StringSliceVar, name, field, usage, func(all []string) error {
		for _, s := range all {
			x, err := strconv.ParseFloat(strings.TrimSpace(s), 64)
			if err != nil {
				return fmt.Errorf("%q is not a number", s)
			}
			if err := add(x); err != nil {
				return err
			}
		}
		return nil
	})
}

func appendTo(field *[]float64) func(float64) error {
	return func(x float64) error { *field = append(*field, x); return nil }
}

// plain is number for a field in which 0 means that it was left out.
func (f *binder) plain(name, field, usage string, into *float64) {
	bindFlag(f, f.cmd.Flags().Float64Var, name, field, usage, setPlain(into))
}

// count adds a flag for a whole number.
func (f *binder) count(name, field, usage string, into **uint32) {
	bindFlag(f, f.cmd.Flags().Uint32Var, name, field, usage, setOptional(into))
}

// pairs adds a flag for NAME=NUMBER, which may be repeated. With a default name, a number alone will do.
func (f *binder) pairs(name, field, usage, defaultName string, add func(name string, x float64) error) {
	bindFlag(f, f.cmd.Flags().StringArrayVar, name, field, usage, func(all []string) error {
		for _, pair := range all {
			name, number, named := strings.Cut(pair, "=")
			if !named && defaultName != "" {
				name, number = defaultName, pair
			}
			x, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
			if err != nil {
				return fmt.Errorf("%q is not a name and a number, such as dredge=97", pair)
			}
			if err := add(strings.TrimSpace(name), x); err != nil {
				return err
			}
		}
		return nil
	})
}
