package suite_test

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/types/known/emptypb"

	"github.com/scute-project/scute/internal/files/recordtest"
	"github.com/scute-project/scute/internal/platform/access"
	"github.com/scute-project/scute/internal/suite"
	"github.com/scute-project/scute/pkg/api"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// allowed lists the calls that each set of roles may make. It is written apart from the policy that it tests.
var allowed = map[string]string{
	"observer viewer analyst admin": "ListRecords GetHistory GetStatus WatchStatus",
	"observer analyst admin":        "PutRecord PutRecords StreamRecords ImportRecords CheckImport PreviewVoid VoidRecords UndoAmendment",
	"viewer analyst admin":          "CompareStatus WhatIf ListAssessments GetAssessment CompareAssessments",
	"analyst admin": `ListRevisions ListWaitingRevisions Reassess ReproduceAssessment ListLifeHistories AnalyzeModel ProjectPopulation CompareSurveys EstimateSubadults EstimateAdultValue
		EstimateGrowthChange AssessYield PlanCoverage AssessRisk EvaluatePbr EvaluateRvll EvaluateRules EvaluateStrategy TuneRule StartSweep GetSweep CancelSweep`,
	"admin": "OverruleRecord Redact ListBounds SetBound CreateToken ListTokens RevokeToken PutGrant Verify Backup ListHoles SettleHole",
}

func signInRequired(c *suite.Config) { c.Access.Required = true }

// token makes one as "scute token create --nats" does.
func (w *world) token(text string) string {
	tokens, err := access.OpenTokens(w.ctx(), w.Bus, w.config.Now)
	require.NoError(w.t, err)
	res, err := tokens.Create(w.ctx(), recordtest.Message(w.t, &scutev1.Token{}, text))
	require.NoError(w.t, err)
	return res.GetSecret()
}

// callers has a secret for each role, and for some who have none.
func (w *world) callers() map[string]string {
	return map[string]string{
		"nobody": "", "a guess": "scute.admin.AAAAAAAAAAAAAAAAAAAAAAAAAA", "observer": w.token("{name: observer, role: observer, source: boats, fisheries: [nets]}"),
		"viewer": w.token("{name: viewer, role: viewer}"), "analyst": w.token("{name: analyst, role: analyst}"), "admin": w.token("{name: admin, role: admin}"),
	}
}

// try makes a call of any kind with an empty request.
func (w *world) try(method string) error {
	ctx, cancel := context.WithCancel(w.ctx())
	defer cancel()
	stream, err := w.conn.NewStream(ctx, &grpc.StreamDesc{ClientStreams: true, ServerStreams: true}, method)
	require.NoError(w.t, err)
	_, _ = stream.SendMsg(&emptypb.Empty{}), stream.CloseSend() // the reply has the cause of a failure
	return stream.RecvMsg(&emptypb.Empty{})
}

func TestEveryRoleOnEveryRPCAndRoute(t *testing.T) {
	t.Parallel()
	w := begin(t, "2025-06-01", signInRequired)
	callers, roles := w.callers(), map[string]string{}
	for who, calls := range allowed {
		for call := range strings.FieldsSeq(calls) {
			roles[call] = who
		}
	}
	var openAPI struct {
		Paths map[string]map[string]struct{ OperationID string }
	}
	require.NoError(t, json.Unmarshal([]byte(api.OpenAPI), &openAPI))
	require.NotEmpty(t, openAPI.Paths)
	w.secret = callers["admin"]
	w.put(turtles, nests, nets, "source: boats, id: 1, "+deadTurtle)

	for role, secret := range callers {
		w.secret = secret
		expect := func(what, who string, unknown, forbidden bool) {
			known := role != "nobody" && role != "a guess"
			require.NotEmpty(t, who, "%s is not in the table", what)
			assert.Equal(t, !known, unknown, "%s is unknown to %s", role, what)
			assert.Equal(t, known && !strings.Contains(who, role), forbidden, "%s is forbidden %s", role, what)
		}
		for service, info := range w.Server.GRPC.GetServiceInfo() {
			for _, m := range info.Methods {
				if !strings.HasPrefix(service, "grpc.") {
					code := status.Code(w.try("/" + service + "/" + m.Name))
					assert.NotContains(t, []codes.Code{codes.Unimplemented, codes.Internal}, code, m.Name)
					expect(m.Name, roles[m.Name], code == codes.Unauthenticated, code == codes.PermissionDenied)
				}
			}
		}
		const everyone = "observer viewer analyst admin"
		routes := map[string]string{
			"GET /": everyone, "GET /stocks/turtles": everyone, "GET /fisheries/nets": everyone, "GET /stocks/turtles/report.html": everyone, "GET /records": everyone,
			"GET /history?source=boats&id=1": everyone, "GET /events": everyone, "GET /metrics": everyone, "GET /records?kind=take": "observer analyst admin",
			"GET /what-if?fishery=nets&factor=2": "viewer analyst admin", "GET /upload": "observer analyst admin", "POST /upload": "observer analyst admin",
		}
		for path, methods := range openAPI.Paths {
			for method, operation := range methods {
				_, call, _ := strings.Cut(strings.TrimRight(operation.OperationID, "2"), "_")
				routes[fmt.Sprint(strings.ToUpper(method), " ", regexp.MustCompile(`\{\w+\}`).ReplaceAllString(path, "turtles"))] = roles[call]
			}
		}
		for route, who := range routes {
			code, text := w.request(route, cmp.Or(map[string]string{"POST /v1/records": `{"source":"boats"}`}[route], "{}"))
			assert.Less(t, code, 500, "%s: %s", route, text)
			expect(route, who, code == http.StatusUnauthorized, code == http.StatusForbidden)
		}
		for _, open := range []string{"/healthz", "/readyz", "/openapi.json", "/assets/scute.css"} {
			code, _ := w.request("GET "+open, "")
			assert.Equal(t, http.StatusOK, code, open)
		}
	}
}
