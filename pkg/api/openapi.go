// Package api holds Scute's OpenAPI document. The gRPC messages and clients are
// in the package scute/v1 below it. Both are generated from proto/.
package api

import _ "embed" // for the document

// OpenAPI describes the REST routes, in OpenAPI 2.0 JSON.
//
//go:embed scute.swagger.json
var OpenAPI string
