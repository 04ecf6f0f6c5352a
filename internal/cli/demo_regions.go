package cli

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"log/slog"
	"os"
	"slices"
	"time"

	"github.com/spf13/cobra"
	"google.golang.org/protobuf/proto"

	"github.com/scute-project/scute/internal/demo/federation"
	"github.com/scute-project/scute/internal/domain/civil"
	"github.com/scute-project/scute/internal/platform/bus"
	"github.com/scute-project/scute/internal/present/client"
	"github.com/scute-project/scute/internal/present/term"
	"github.com/scute-project/scute/internal/present/view"
	"github.com/scute-project/scute/internal/suite"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

var demoRegions = []string{"northeast", "southeast", "gulf"}

// threeRegions is a suite for each of demoRegions, and the links between them.
type threeRegions struct {
	links  *federation.Federation
	suites []*suite.Suite
}

func demoThreeRegions(cmd *cobra.Command) (err error) {
	ctx, log := cmd.Context(), logger(cmd.ErrOrStderr())
	dir, err := os.MkdirTemp("", "scute-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	var d threeRegions
	// The servers would only complain of the cut that the demo makes.
	if d.links, err = federation.Start(ctx, dir, slog.New(slog.DiscardHandler), demoRegions...); err != nil {
		return err
	}
	defer d.links.Stop()
	for i, region := range demoRegions {
		s, startErr := suite.Start(ctx, suite.Config{
			Services: suite.All, Bus: d.links.Bus(region), GRPC: anyPort, HTTP: anyPort, Peers: slices.Delete(slices.Clone(demoRegions), i, i+1), Log: log,
		})
		if startErr != nil {
			return startErr
		}
		defer func() { err = cmp.Or(err, s.Stop()) }()
		d.suites = append(d.suites, s)
		fmt.Fprintf(cmd.OutOrStdout(), "%-9s  dashboard %s  gRPC %s\n", region, s.Server.URL(), s.Server.GRPCAddress())
	}
	if err := d.cutAndHeal(ctx, cmd.OutOrStdout()); err != nil && ctx.Err() == nil {
		return err
	}
	d.suites[0].Serve(ctx)
	return nil
}

func (d threeRegions) gateway(i int) gatewayClient {
	conn := d.suites[i].Server.Self
	return gatewayClient{Gateway: client.Gateway{GatewayServiceClient: scutev1.NewGatewayServiceClient(conn)}, conn: conn}
}

func (d threeRegions) cutAndHeal(ctx context.Context, out io.Writer) error {
	const gulf = 2
	loaded, err := loadDemo(ctx, d.gateway(0), false)
	if err != nil {
		return err
	}
	fmt.Fprintln(out, "\nThe northeast has loaded the study, and the others copy it.")
	if err := d.compare(ctx, out, slices.Repeat([]string{loaded.GetPosition()}, 3), ""); err != nil {
		return err
	}
	fmt.Fprintln(out, "The gulf is cut off, and records a made-up dead loggerhead.")
	d.links.Cut(demoRegions[gulf])
	put, err := d.gateway(gulf).PutRecord(ctx, &scutev1.PutRecordRequest{Record: &scutev1.Record{Source: "demo", Id: "1", Body: &scutev1.Record_Take{Take: &scutev1.Take{
		Fishery: "atlantic-herring", Date: civil.At(time.Now(), time.UTC).String(), Species: scutev1.Species_SPECIES_LOGGERHEAD, Condition: scutev1.Condition_CONDITION_DEAD, CclCm: proto.Float64(110),
	}}}})
	if err == nil {
		err = d.compare(ctx, out, []string{"", "", put.GetPosition()}, demoRegions[gulf])
	}
	if err != nil {
		return err
	}
	fmt.Fprintln(out, "The link is back. NATS takes up to a minute to start copying again.")
	if err := cmp.Or(d.links.Heal(ctx, demoRegions[gulf]), d.compare(ctx, out, slices.Repeat([]string{put.GetPosition()}, 3), "")); err != nil {
		return err
	}
	fmt.Fprintln(out, "All three go on serving. Ctrl-C stops them.")
	return nil
}

// compare shows each region's status at a position, once it has noticed of every peer whether the cut lies between them.
func (d threeRegions) compare(ctx context.Context, out io.Writer, positions []string, cutOff string) error {
	var all []*scutev1.Status
	for len(all) < len(d.suites) {
		status, err := d.gateway(len(all)).statusWith(ctx, positions[len(all)])
		unnoticed := func(peer *scutev1.RegionHealth) bool {
			return peer.GetStale() != ((peer.GetRegion() == cutOff) != (demoRegions[len(all)] == cutOff))
		}
		switch {
		case err != nil:
			return err
		case !slices.ContainsFunc(status.GetRegions(), unnoticed):
			all = append(all, status)
		default:
			bus.Pause(ctx, 200*time.Millisecond)
		}
	}
	var page term.Page
	view.Regions(&page, all)
	_, err := fmt.Fprintln(out, page.String())
	return err
}
