package suite

import (
	"context"
	"errors"

	"github.com/scute-project/scute/internal/ledger/results"
	"github.com/scute-project/scute/internal/present/web"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/services/popmodel"
	"github.com/scute-project/scute/services/pva"
)

// handlers stand in for the services that need NATS. gRPC takes no service once it listens,
// which it must do before they exist. No call reaches one until the start has filled it in.
type handlers struct {
	gateway     struct{ scutev1.GatewayServiceServer }
	admin       struct{ scutev1.AdminServiceServer }
	assessments struct {
		scutev1.AssessmentServiceServer
	}
	rules struct {
		scutev1.ControlRuleServiceServer
	}
}

// register adds the gRPC services, their REST routes and the dashboard.
func (s *Suite) register(ctx context.Context) error {
	c, server := s.config, s.Server
	var errs []error
	if c.runs(results.PopModel) {
		scutev1.RegisterPopModelServiceServer(server.GRPC, popmodel.Server{})
		errs = append(errs, server.Route(ctx, scutev1.RegisterPopModelServiceHandler))
	}
	if c.runs(results.Pva) {
		scutev1.RegisterPvaServiceServer(server.GRPC, pva.Server{})
		errs = append(errs, server.Route(ctx, scutev1.RegisterPvaServiceHandler))
	}
	if c.runs(results.ControlRule) {
		scutev1.RegisterControlRuleServiceServer(server.GRPC, &s.handlers.rules)
		errs = append(errs, server.Route(ctx, scutev1.RegisterControlRuleServiceHandler))
	}
	if c.runs(results.Gateway) {
		scutev1.RegisterGatewayServiceServer(server.GRPC, &s.handlers.gateway)
		scutev1.RegisterAdminServiceServer(server.GRPC, &s.handlers.admin)
		scutev1.RegisterAssessmentServiceServer(server.GRPC, &s.handlers.assessments)
		errs = append(errs,
			server.Route(ctx, scutev1.RegisterGatewayServiceHandler),
			server.Route(ctx, scutev1.RegisterAdminServiceHandler),
			server.Route(ctx, scutev1.RegisterAssessmentServiceHandler))
		web.Mount(server.Mux, server.Self, server.Guard, c.Now)
	}
	return errors.Join(errs...)
}
