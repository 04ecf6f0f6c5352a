package cli

import (
	"encoding/json"
	"fmt"
	"io"
	"log/slog"
	"slices"

	"github.com/spf13/cobra"

	"github.com/scute-project/scute/internal/results"
	"github.com/scute-project/scute/internal/suite"
)

const defaultHTTP = "127.0.0.1:7771"

func logger(w io.Writer) *slog.Logger { return slog.New(slog.NewTextHandler(w, nil)) }

// suiteFlags adds the flags that serve and demo share.
func suiteFlags(cmd *cobra.Command, c *suite.Config) {
	f := cmd.Flags()
	f.StringVar(&c.GRPC, "grpc", defaultGRPC, "the gRPC `ADDR`; port 0 picks a free one")
	f.StringVar(&c.HTTP, "http", defaultHTTP, "the `ADDR` for REST, /healthz and /readyz")
	f.StringVar(&c.Bus.Listen, "nats-listen", "", "open the embedded NATS server at this `ADDR`, for subscribers to alerts")
	f.StringSliceVar(&c.Webhooks.URLs, "webhook", nil, "post each alert to this `URL`; may be repeated")
	f.StringVar(&c.Webhooks.Secret, "webhook-secret", "", "the key that signs webhooks; better set as SCUTE_WEBHOOK_SECRET")
}

func serveCommand() *cobra.Command {
	var c suite.Config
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
			s, err := suite.Start(cmd.Context(), c)
			if err != nil {
				return err
			}
			if wantsJSON(cmd) {
				_ = json.NewEncoder(cmd.OutOrStdout()).Encode(map[string]string{"grpc": s.Server.GRPCAddress(), "http": s.Server.HTTPAddress()})
			} else {
				fmt.Fprintf(cmd.OutOrStdout(), "Serving %s: gRPC on %s, HTTP on http://%s\n", target, s.Server.GRPCAddress(), s.Server.HTTPAddress())
			}
			s.Serve(cmd.Context())
			return s.Stop()
		},
	}
	suiteFlags(cmd, &c)
	f := cmd.Flags()
	f.StringVar(&c.Bus.Data, "data", "scute-data", "the `DIR` of the ledger, if NATS is embedded")
	f.StringVar(&c.Bus.URL, "nats", "", "use the NATS server at this `URL`, and embed none")
	f.IntVar(&c.Bus.Replicas, "nats-replicas", 1, "copies to keep of each new stream, in a NATS cluster")
	f.StringVar(&c.Bus.Region, "region", suite.DefaultRegion, "the `ID` of the region that this ledger belongs to")
	return cmd
}
