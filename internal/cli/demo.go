package cli

import (
	"context"
	"fmt"
	"io"
	"net"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/spf13/cobra"
	"google.golang.org/protobuf/encoding/protojson"

	"github.com/scute-project/scute/internal/demo/feed"
	"github.com/scute-project/scute/internal/domain/civil"
	"github.com/scute-project/scute/internal/files/study"
	"github.com/scute-project/scute/internal/ledger/position"
	"github.com/scute-project/scute/internal/platform/bus"
	"github.com/scute-project/scute/internal/present/term"
	"github.com/scute-project/scute/internal/present/view"
	"github.com/scute-project/scute/internal/suite"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

const demoStudy = "atlantic-loggerhead"

func demoCommand() *cobra.Command {
	var c suite.Config
	var withFeed, regions bool
	var pause time.Duration
	cmd := &cobra.Command{
		Use:     "demo",
		Short:   "Run everything on the example of 18 Atlantic fisheries",
		Example: "  scute demo\n  scute demo --feed\n  scute demo --regions",
		GroupID: groupRun,
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if regions {
				return demoThreeRegions(cmd)
			}
			for flag, address := range map[string]*string{"grpc": &c.GRPC, "http": &c.HTTP} {
				if !cmd.Flags().Changed(flag) && taken(*address) {
					*address = anyPort
				}
			}
			return withSuite(cmd, c, func(s *suite.Suite, g gatewayClient) error { return demo(cmd, s, g, withFeed, pause) })
		},
	}
	suiteFlags(cmd, &c)
	cmd.Flags().StringVar(&c.Bus.Data, "data", "", "keep the demo's ledger in this `DIR` (default: a temporary folder)")
	cmd.Flags().BoolVar(&withFeed, "feed", false, "add a synthetic stock, and an observer feed that reports on it")
	cmd.Flags().DurationVar(&pause, "feed-pause", 2*time.Second, "the time between two weeks of the synthetic season")
	cmd.Flags().BoolVar(&regions, "regions", false, "run three regions on free ports, cut one off, and show them agree again")
	for _, other := range []string{"grpc", "http", "data", "feed", "nats-listen", "webhook"} {
		cmd.MarkFlagsMutuallyExclusive("regions", other)
	}
	return cmd
}

func taken(address string) bool {
	l, err := net.Listen("tcp", address)
	return err != nil || l.Close() != nil
}

func demo(cmd *cobra.Command, s *suite.Suite, g gatewayClient, withFeed bool, pause time.Duration) error {
	ctx, out := cmd.Context(), cmd.OutOrStdout()
	status, err := loadDemo(ctx, g, withFeed)
	if err != nil {
		return err
	}
	if err := show(cmd, status, func(p *term.Page) { view.Status(p, status, false) }); err != nil {
		return err
	}
	if wantsJSON(cmd) {
		out = cmd.ErrOrStderr()
	}
	if err := printAlerts(ctx, s.Bus, status, out); err != nil {
		return err
	}
	today := civil.At(time.Now(), time.UTC)
	fmt.Fprintf(out, `
Scute is serving: open http://%[2]s for the dashboard. gRPC is on %[1]s. Ctrl-C stops it.

Atlantic herring may kill no loggerheads. Record a made-up one from another terminal:

  curl http://%[2]s/v1/records -d '{"source":"demo","id":"%[3]s","take":{"fishery":"atlantic-herring","date":"%[3]s","species":"SPECIES_LOGGERHEAD","condition":"CONDITION_DEAD","cclCm":82}}'

The alert shows here and on the dashboard, and the new status with: scute status --server %[1]s

`, s.Server.GRPCAddress(), s.Server.HTTPAddress(), today)
	if withFeed {
		go runFeed(ctx, g, today, pause, out)
	}
	s.Serve(ctx)
	return nil
}

func loadDemo(ctx context.Context, g gatewayClient, withFeed bool) (*scutev1.Status, error) {
	stocks, err := g.List(ctx, &scutev1.ListRecordsRequest{Kind: scutev1.RecordKind_RECORD_KIND_STOCK})
	if err != nil {
		return nil, err
	}
	for _, r := range stocks {
		if id := r.GetStock().GetId(); id != demoStudy && id != feed.Stock {
			return nil, fmt.Errorf("the data folder holds the stock %q, and the demo would mix made-up records with it; leave out --data and SCUTE_DATA", id)
		}
	}
	studies := []func() (*study.Study, error){func() (*study.Study, error) { return study.Example(demoStudy) }}
	if withFeed {
		studies = append(studies, func() (*study.Study, error) { return feed.Study(civil.At(time.Now(), time.UTC)) })
	}
	var loaded *scutev1.ImportRecordsResponse
	for _, open := range studies {
		s, err := open()
		if err == nil {
			loaded, err = g.load(ctx, s)
		}
		if err != nil {
			return nil, err
		}
	}
	return g.statusWith(ctx, loaded.GetPosition())
}

// printAlerts prints the alerts that come after the status shown.
func printAlerts(ctx context.Context, b bus.Bus, shown *scutev1.Status, out io.Writer) error {
	subscription, err := b.Conn().Subscribe("scute.alerts.>", func(m *nats.Msg) {
		alert := &scutev1.Alert{}
		if protojson.Unmarshal(m.Data, alert) != nil || position.Of(shown.GetPosition()).Covers(position.Of(alert.GetStamp().GetPosition())) {
			return
		}
		var page term.Page
		page.Wrap("ALERT  ", alert.GetText())
		page.Wrap("       ", alert.GetReason())
		if alert.GetLimit() != nil && !alert.GetAboutNearness() {
			view.Limits(&page, []*scutev1.LimitStatus{alert.GetLimit()})
		}
		fmt.Fprintln(out, page.String())
	})
	if err == nil {
		context.AfterFunc(ctx, func() { _ = subscription.Unsubscribe() })
	}
	return err
}

func runFeed(ctx context.Context, g gatewayClient, today civil.Date, pause time.Duration, out io.Writer) {
	for week, batch := range feed.Season(today) {
		if !bus.Pause(ctx, pause) {
			return
		}
		if _, err := g.PutRecords(ctx, &scutev1.PutRecordsRequest{Records: batch}); err != nil {
			fmt.Fprintln(out, "synthetic feed stopped:", err)
			return
		}
		fmt.Fprintf(out, "synthetic feed: %s, %s\n", week, feed.Describe(batch))
	}
	fmt.Fprintln(out, "synthetic feed: the season has reached today")
}
