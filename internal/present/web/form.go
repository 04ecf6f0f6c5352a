package web

import (
	"net/url"
	"slices"

	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/scute-project/scute/internal/domain/figure"
)

type form struct {
	// ID lets fields outside the form belong to it.
	ID, Action string
	Post, File bool
	Groups     []fieldset
	Errors     []string
	Submit     string
}

type fieldset struct {
	Legend string
	Fields []field
	Folded bool
}

// field is a choice if it has options, and else an input of its Type.
type field struct {
	Name, Label, Hint, Type, Value, Form string
	Options                              []option
}

type option struct{ Value, Text string }

func input(values url.Values, name, label, hint string) field {
	return field{Name: name, Label: label, Hint: hint, Type: "text", Value: values.Get(name)}
}

func choice(values url.Values, name, label string, options ...option) field {
	return field{Name: name, Label: label, Value: values.Get(name), Options: options}
}

// words are options that are shown as they are sent, after one for none.
func words(none string, all ...string) (options []option) {
	for _, word := range all {
		options = append(options, option{word, word})
	}
	return slices.Insert(options, 0, option{"", none})
}

func tokens(enum protoreflect.EnumDescriptor) (all []string) {
	for i := 1; i < enum.Values().Len(); i++ {
		all = append(all, figure.ValueToken(enum, enum.Values().Get(i).Number()))
	}
	return all
}
