// Package popmodel is the service that turns the ledger into each stock's
// abundance, reproductive values and take in adult equivalents.
package popmodel

import scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"

// Server answers the stateless calls.
type Server struct {
	scutev1.UnimplementedPopModelServiceServer
}
