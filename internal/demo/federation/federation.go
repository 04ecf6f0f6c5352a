// Package federation runs several regions' NATS servers and their hub in one
// process, on loopback, from the configuration that the project ships.
package federation

import (
	"context"
	"crypto/rand"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"time"

	"github.com/nats-io/nats-server/v2/server"

	"github.com/scute-project/scute/deploy"
	"github.com/scute-project/scute/internal/demo/relay"
	"github.com/scute-project/scute/internal/ledger"
	"github.com/scute-project/scute/internal/platform/bus"
)

// Federation is some regions and their hub.
type Federation struct {
	dir, password string
	log           *slog.Logger
	hub           node
	regions       map[string]node
}

type node struct {
	*server.Server
	leafPort int
	link     *relay.Relay
	stop     func()
}

// Start keeps each region's data in a folder under dir, and links them all.
func Start(ctx context.Context, dir string, log *slog.Logger, regions ...string) (f *Federation, err error) {
	f = &Federation{dir: dir, password: "p" + rand.Text(), log: log, regions: map[string]node{}}
	f.hub, err = f.run(fmt.Sprintf("LINK_PASSWORD: %q\nserver_name: hub\nleafnodes { listen: \"127.0.0.1:-1\", no_advertise: true }\n", f.password) + deploy.HubConf)
	if err != nil {
		return nil, err
	}
	for i := 0; i < len(regions) && err == nil; i++ {
		if err = f.Replace(ctx, regions[i]); err == nil {
			err = f.createLedger(ctx, regions[i])
		}
	}
	if err != nil {
		f.Stop()
		return nil, err
	}
	return f, nil
}

func (f *Federation) run(conf string) (n node, err error) {
	options := &server.Options{Host: "127.0.0.1", Port: server.RANDOM_PORT, NoSigs: true}
	if err := options.ProcessConfigString(conf); err != nil {
		return n, err
	}
	n.Server, n.stop, err = bus.Run(options, f.log)
	n.leafPort = options.LeafNode.Port
	return n, err
}

// createLedger spares the first region the ten seconds that NATS waits before it looks for a peer's ledger again.
func (f *Federation) createLedger(ctx context.Context, region string) error {
	b, stop, err := bus.Connect(ctx, f.Bus(region), f.log)
	if err != nil {
		return err
	}
	defer stop()
	_, err = ledger.Open(ctx, b)
	return err
}

// Replace starts a region's server with no data, in place of any that it has.
func (f *Federation) Replace(ctx context.Context, region string) error {
	f.stopRegion(region)
	data, err := os.MkdirTemp(f.dir, region+"-")
	if err != nil {
		return err
	}
	link, err := relay.Start(fmt.Sprint("127.0.0.1:", f.hub.leafPort))
	if err != nil {
		return err
	}
	n, err := f.run(fmt.Sprintf(`REGION: %[1]q
NATS_DATA: %[2]q
SCUTE_PASSWORD: %[3]q
server_name: %[1]q
leafnodes { remotes: [{url: "nats://link:%[3]s@%[4]s", account: SCUTE}] }
`, region, data, f.password, link.Addr()) + deploy.RegionConf)
	if err != nil {
		_ = link.Close()
		return err
	}
	n.link = link
	f.regions[region] = n
	return f.Heal(ctx, region)
}

// Cut takes a region off the network.
func (f *Federation) Cut(region string) { f.regions[region].link.Cut(true) }

// Heal returns once a region is linked.
func (f *Federation) Heal(ctx context.Context, region string) error {
	f.regions[region].link.Cut(false)
	for !f.hub.GlobalAccount().SubscriptionInterest("$JS."+region+".API.CONSUMER.CREATE.LEDGER") || f.regions[region].NumLeafNodes() == 0 {
		if !bus.Pause(ctx, 10*time.Millisecond) {
			return ctx.Err()
		}
	}
	return nil
}

// Bus is how a region's services reach its server.
func (f *Federation) Bus(region string) bus.Config {
	return bus.Config{URL: f.regions[region].ClientURL(), Password: f.password, Region: region}
}

// Folder is where a region's server keeps its data.
func (f *Federation) Folder(region string) string { return filepath.Dir(f.regions[region].StoreDir()) }

// Link is the URL at which a region dials the hub.
func (f *Federation) Link() string {
	return fmt.Sprintf("nats://link:%s@127.0.0.1:%d", f.password, f.hub.leafPort)
}

func (f *Federation) stopRegion(region string) {
	if n, ok := f.regions[region]; ok {
		n.stop()
		_ = n.link.Close()
		delete(f.regions, region)
	}
}

// Stop ends every server.
func (f *Federation) Stop() {
	for region := range f.regions {
		f.stopRegion(region)
	}
	f.hub.stop()
}
