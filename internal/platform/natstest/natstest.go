// Package natstest damages NATS's files, and runs a cluster on loopback, for tests.
package natstest

import (
	"bytes"
	"context"
	"fmt"
	"log/slog"
	"net"
	"net/url"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/stretchr/testify/require"

	"github.com/scute-project/scute/internal/platform/bus"
	"github.com/scute-project/scute/internal/platform/natsfiles"
)

const patience, poll = time.Minute, 50 * time.Millisecond

// Blocks lists the files of a stream's messages in a data folder.
func Blocks(t require.TestingT, dataDir, stream string) []natsfiles.Block {
	streams, err := natsfiles.Streams(dataDir)
	require.NoError(t, err)
	for _, s := range streams {
		if s.Name == stream {
			blocks, err := s.Blocks()
			require.NoError(t, err)
			return blocks
		}
	}
	require.FailNow(t, "there is no stream "+stream)
	return nil
}

// Flip changes one bit of a file in place.
func Flip(t require.TestingT, path string, offset int) {
	file, err := os.OpenFile(path, os.O_RDWR, 0)
	require.NoError(t, err)
	defer file.Close()
	b := make([]byte, 1)
	_, err = file.ReadAt(b, int64(offset))
	require.NoError(t, err)
	b[0] ^= 1
	_, err = file.WriteAt(b, int64(offset))
	require.NoError(t, err)
}

// Spoil changes one bit of the last message of a stream that has some text.
func Spoil(t require.TestingT, dataDir, stream, text string) {
	blocks := Blocks(t, dataDir, stream)
	for i := len(blocks) - 1; i >= 0; i-- {
		data, err := os.ReadFile(blocks[i].Path)
		require.NoError(t, err)
		at := bytes.LastIndex(data, []byte(text))
		if at >= 0 {
			Flip(t, blocks[i].Path, at)
			return
		}
	}
	require.FailNow(t, fmt.Sprintf("the stream %s has no %q", stream, text))
}

// Cluster is three NATS servers, named nats-0 to nats-2.
type Cluster struct {
	Nodes []*Node
}

// Node is one of them.
type Node struct {
	Name string
	// Dir is its data folder.
	Dir string

	t       *testing.T
	options *server.Options
	server  *server.Server
	stop    func()
}

// StartCluster returns once the servers have a leader. They stop when the test ends.
func StartCluster(t *testing.T) *Cluster {
	c := &Cluster{}
	var routes []*url.URL
	for i := range 3 {
		n := &Node{Name: fmt.Sprint("nats-", i), Dir: t.TempDir(), t: t}
		n.options = &server.Options{
			ServerName: n.Name, Host: "127.0.0.1", Port: freePort(t), NoSigs: true,
			JetStream: true, StoreDir: n.Dir,
			Cluster: server.ClusterOpts{Name: "test", Host: "127.0.0.1", Port: freePort(t)},
		}
		routes = append(routes, &url.URL{Scheme: "nats", Host: fmt.Sprint("127.0.0.1:", n.options.Cluster.Port)})
		c.Nodes = append(c.Nodes, n)
	}
	for _, n := range c.Nodes {
		n.options.Routes = routes
		n.Start()
		t.Cleanup(n.Stop)
	}
	c.Await()
	return c
}

func freePort(t *testing.T) int {
	listener, err := (&net.ListenConfig{}).Listen(t.Context(), "tcp", "127.0.0.1:0")
	require.NoError(t, err)
	defer listener.Close()
	return listener.Addr().(*net.TCPAddr).Port
}

// Start starts a server that is stopped.
func (n *Node) Start() {
	var err error
	n.server, n.stop, err = bus.Run(n.options.Clone(), slog.New(slog.DiscardHandler))
	require.NoError(n.t, err)
}

// Stop stops a server, if it runs.
func (n *Node) Stop() {
	if n.server != nil {
		n.stop()
		n.server = nil
	}
}

// Wipe empties the folder of a server that is stopped.
func (n *Node) Wipe() {
	require.NoError(n.t, os.RemoveAll(n.Dir))
}

// Await waits until each server that runs has caught up, with all of its streams.
func (c *Cluster) Await() {
	for _, n := range c.Nodes {
		require.Eventually(n.t, func() bool {
			return n.server == nil || n.server.JetStreamIsCurrent() && n.server.Healthz(nil).Error == ""
		}, patience, poll, "%s has not caught up", n.Name)
	}
}

// Config is how a region's services reach the cluster.
func (c *Cluster) Config(region string) bus.Config {
	var urls []string
	for _, n := range c.Nodes {
		urls = append(urls, fmt.Sprint("nats://127.0.0.1:", n.options.Port))
	}
	return bus.Config{URL: strings.Join(urls, ","), Region: region, Replicas: len(c.Nodes)}
}

// Connect opens a command's bus, which is closed when the test ends.
func Connect(t *testing.T, c bus.Config) bus.Bus {
	b, stop, err := bus.Connect(t.Context(), c, slog.New(slog.DiscardHandler))
	require.NoError(t, err)
	t.Cleanup(stop)
	return b
}

// Follower returns a server that does not lead a stream, once every copy is up to date.
func (c *Cluster) Follower(b bus.Bus, stream string) (follower *Node) {
	require.Eventually(c.Nodes[0].t, func() bool {
		ctx, cancel := context.WithTimeout(context.Background(), time.Second)
		defer cancel()
		s, err := b.Stream(ctx, stream)
		if err != nil || s.CachedInfo().Cluster.Leader == "" {
			return false
		}
		for _, n := range c.Nodes {
			if !n.holds(stream, s.CachedInfo().State.LastSeq) {
				return false
			}
			if n.Name != s.CachedInfo().Cluster.Leader {
				follower = n
			}
		}
		return true
	}, patience, poll)
	return follower
}

func (n *Node) holds(stream string, sequence uint64) bool {
	info, err := n.server.Jsz(&server.JSzOptions{Accounts: true, Streams: true})
	if err != nil {
		return false
	}
	for _, account := range info.AccountDetails {
		for _, s := range account.Streams {
			if s.Name == stream {
				return s.State.LastSeq >= sequence
			}
		}
	}
	return false
}
