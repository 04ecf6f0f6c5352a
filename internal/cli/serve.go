package cli

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"runtime/pprof"
	"slices"

	"github.com/spf13/cobra"

	"github.com/scute-project/scute/internal/files/table"
	"github.com/scute-project/scute/internal/ledger/results"
	"github.com/scute-project/scute/internal/platform/bus"
	"github.com/scute-project/scute/internal/platform/heap"
	"github.com/scute-project/scute/internal/suite"
)

const defaultHTTP = "127.0.0.1:7771"

func logger(w io.Writer) *slog.Logger { return slog.New(slog.NewTextHandler(w, nil)) }

// suiteFlags adds the flags that serve and demo share.
func suiteFlags(cmd *cobra.Command, c *suite.Config) {
	f := cmd.Flags()
	f.StringVar(&c.GRPC, "grpc", defaultGRPC, "the gRPC `ADDR`; port 0 picks a free one")
	f.StringVar(&c.HTTP, "http", defaultHTTP, "the `ADDR` for the dashboard, REST, /healthz, /readyz and /metrics")
	f.StringVar(&c.Bus.Listen, "nats-listen", "", "open the embedded NATS server at this `ADDR`, for subscribers to alerts")
	f.StringSliceVar(&c.Webhooks.URLs, "webhook", nil, "post each alert to this `URL`; may be repeated")
	f.StringVar(&c.Webhooks.Secret, "webhook-secret", "", "the key that signs webhooks; better set as SCUTE_WEBHOOK_SECRET")
}

// busFlags adds the flags that say where the ledger is kept.
func busFlags(cmd *cobra.Command, c *bus.Config, data string) {
	f := cmd.Flags()
	f.StringVar(&c.Data, "data", data, "the `DIR` of the ledger, if NATS is embedded")
	f.StringVar(&c.URL, "nats", "", "use the NATS server at this `URL`, and embed none")
	f.StringVar(&c.Password, "nats-password", "", "the `PASSWORD` of its user \"scute\"; better set as SCUTE_NATS_PASSWORD")
	f.StringVar(&c.TLS.CA, "nats-ca", "", "trust its certificate by the authority in this `FILE`")
	f.StringVar(&c.TLS.Cert, "nats-cert", "", "show it this certificate `FILE`")
	f.StringVar(&c.TLS.Key, "nats-key", "", "that certificate's key `FILE`")
	f.IntVar(&c.Replicas, "nats-replicas", 1, "copies to keep of each new stream, in a NATS cluster")
}

func serveCommand() *cobra.Command {
	var c suite.Config
	var logFormat, profile string
	cmd := &cobra.Command{
		Use:   "serve [all|gateway|popmodel|pva|controlrule]",
		Short: "Run all the services in one process, or one of them",
		Example: `  scute serve --data ./ledger
  scute serve pva --nats nats://127.0.0.1:4222 --grpc 127.0.0.1:7780 --http 127.0.0.1:7781`,
		GroupID:   groupRun,
		ValidArgs: []string{"all", "gateway", "popmodel", "pva", "controlrule"},
		Args:      cobra.MatchAll(cobra.MaximumNArgs(1), cobra.OnlyValidArgs),
		RunE: func(cmd *cobra.Command, args []string) error {
			c.Services, c.Log = suite.All, logger(cmd.ErrOrStderr())
			if err := table.OneOf("--log-format", logFormat, "text", "json"); err != nil {
				return err
			} else if logFormat == "json" {
				c.Log = slog.New(slog.NewJSONHandler(cmd.ErrOrStderr(), nil))
			}
			target := append(args, "all")[0]
			if slices.Contains(suite.All, results.Step(target)) {
				c.Services = []results.Step{results.Step(target)}
			}
			switch external := c.Bus.URL != ""; {
			case !external && target != "all":
				return fmt.Errorf("%s on its own needs the NATS server that the services share; pass its address as --nats", target)
			case external && c.Bus.Listen != "":
				return fmt.Errorf("--nats-listen opens the embedded server, and --nats uses another; give one of them")
			}
			ready := make(chan struct{})
			go heap.Pace(cmd.Context(), ready)
			if profile != "" {
				file, err := os.Create(profile)
				if err != nil {
					return fmt.Errorf("--cpu-profile: %w", err)
				}
				defer file.Close()
				if err := pprof.StartCPUProfile(file); err != nil {
					return err
				}
				defer pprof.StopCPUProfile()
			}
			s, err := suite.Start(cmd.Context(), c)
			if errors.Is(err, context.Canceled) && cmd.Context().Err() != nil {
				return nil // it was told to stop while it waited
			}
			if err != nil {
				return err
			}
			close(ready)
			if wantsJSON(cmd) {
				_ = json.NewEncoder(cmd.OutOrStdout()).Encode(map[string]string{"grpc": s.Server.GRPCAddress(), "http": s.Server.HTTPAddress()})
			} else {
				fmt.Fprintf(cmd.OutOrStdout(), "Serving %s: gRPC on %s, HTTP on %s\n", target, s.Server.GRPCAddress(), s.Server.URL())
			}
			s.Serve(cmd.Context())
			return s.Stop()
		},
	}
	suiteFlags(cmd, &c)
	f := cmd.Flags()
	busFlags(cmd, &c.Bus, "scute-data")
	f.StringVar(&c.Bus.Region, "region", suite.DefaultRegion, "the `ID` of the region that this ledger belongs to")
	f.StringSliceVar(&c.Peers, "peer", nil, "another region's `ID`, whose ledger to keep a copy of; may be repeated")
	f.StringVar(&c.TLS.Cert, "tls-cert", "", "serve TLS with this certificate `FILE`")
	f.StringVar(&c.TLS.Key, "tls-key", "", "its key `FILE`")
	f.StringVar(&c.TLS.CA, "tls-client-ca", "", "gRPC callers must show a certificate from the authority in this `FILE`")
	f.BoolVar(&c.Access.Required, "auth", false, "require a token or a sign-in; see \"scute token\"")
	f.Float64Var(&c.Access.Rate, "rate-limit", 200, "calls a second for each signed-in caller; 0 sets no limit")
	oidc := &c.Access.OIDC
	f.StringVar(&oidc.Issuer, "oidc-issuer", "", "let people sign in with the OpenID provider at this `URL`; implies --auth")
	f.StringVar(&oidc.ClientID, "oidc-client-id", "", "Scute's client `ID` there")
	f.StringVar(&oidc.ClientSecret, "oidc-client-secret", "", "its `SECRET`; better set as SCUTE_OIDC_CLIENT_SECRET")
	f.StringVar(&oidc.Claim, "oidc-claim", "groups", "the `CLAIM` of the ID token that lists a person's groups")
	f.StringSliceVar(&oidc.Roles, "oidc-role", nil, "give a group a role, as `ROLE=GROUP`; may be repeated")
	f.StringSliceVar(&oidc.Scopes, "oidc-scope", nil, "a `SCOPE` to ask for, beside openid and email")
	f.StringVar(&oidc.PublicURL, "public-url", "", "the `URL` at which browsers reach the gateway")
	f.StringVar(&c.OTLP, "otlp", "", "send traces and metrics to the OTLP/gRPC receiver at this `URL`")
	f.StringVar(&logFormat, "log-format", "text", "text or json")
	f.StringVar(&profile, "cpu-profile", "", "write a CPU profile of the whole run to this `FILE`, for \"go tool pprof\"")
	return cmd
}
