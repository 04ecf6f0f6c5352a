// Package deploy holds the files that run Scute for real, so that the demo and the tests use the same ones.
package deploy

import _ "embed" // for the configuration

// The NATS configuration of each region, and of the hub between them.
var (
	//go:embed nats/region.conf
	RegionConf string
	//go:embed nats/hub.conf
	HubConf string
)
