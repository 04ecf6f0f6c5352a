// Package strategyfile holds a strategy study in the form that users edit.
package strategyfile

import _ "embed" // for the paper's study

// Paper is the study of Curtis & Moore (2013), with the comments that explain it.
//
//go:embed curtis-moore.yaml
var Paper string
