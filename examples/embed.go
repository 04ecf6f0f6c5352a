// Package examples holds the example studies, so that an installed binary has them.
package examples

import "embed"

// Studies has one folder for each study.
//
//go:embed scallop atlantic-loggerhead hawksbill starter
var Studies embed.FS
