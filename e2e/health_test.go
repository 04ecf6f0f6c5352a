package e2e

import (
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/status"

	"github.com/scute-project/scute/internal/platform/bus"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// natsCommand runs a NATS server with JetStream.
func natsCommand(address, data string, more ...string) []string {
	host, port, _ := net.SplitHostPort(address)
	return append([]string{natsServer, "--addr", host, "--port", port, "--jetstream", "--store_dir", data}, more...)
}

// fetch reads a page. The code is 0 if nothing listens.
func (s *service) fetch(path string) (code int, body string) {
	res, err := http.Get("http://" + s.http + path)
	if err != nil {
		return 0, ""
	}
	defer res.Body.Close()
	text, _ := io.ReadAll(res.Body)
	return res.StatusCode, string(text)
}

func (s *service) metrics() string {
	_, text := s.fetch("/metrics")
	return text
}

// unready waits for /readyz to give a cause, and checks that the other probes and the log agree.
func (s *service) unready(cause string) {
	s.t.Helper()
	require.Eventually(s.t, func() bool {
		code, body := s.fetch("/readyz")
		return code == http.StatusServiceUnavailable && strings.Contains(body, cause)
	}, patience, poll, "/readyz does not say %q", cause)
	code, _ := s.fetch("/healthz")
	assert.Equal(s.t, http.StatusOK, code)
	health := grpc_health_v1.NewHealthClient(connect(s.t, s.grpc))
	res, err := health.Check(bounded(s.t), &grpc_health_v1.HealthCheckRequest{})
	require.NoError(s.t, err)
	assert.Equal(s.t, grpc_health_v1.HealthCheckResponse_NOT_SERVING, res.GetStatus())
	assert.Contains(s.t, s.metrics(), "\nscute_ready 0\n")
	s.says(`msg="not ready".*` + cause)
}

// serveApart starts each service in a process of its own, the gateway first.
func serveApart(t *testing.T, args ...string) (all []*service) {
	for _, name := range []string{"gateway", "popmodel", "pva", "controlrule"} {
		all = append(all, serve(t, append([]string{name}, args...)...))
	}
	return all
}

func allReady(all []*service) {
	for _, s := range all {
		s.ready()
	}
}

func TestAServiceWaitsForNATSAndSaysSo(t *testing.T) {
	t.Parallel()
	const cause = "NATS cannot be reached"
	address := freeAddress(t)
	s := serve(t, "--nats", address)
	s.unready(cause)
	out, err := s.command("status").CombinedOutput()
	require.Error(t, err)
	assert.Contains(t, string(out), cause)
	assert.Zero(t, s.stop())

	s.start()
	s.unready(cause)
	nats := launch(t, nil, natsCommand(address, t.TempDir())...)
	assert.Contains(t, s.ready().metrics(), "\nscute_ready 1\n")
	nats.kill()
	s.unready(cause)
	nats.start()
	s.ready().run("load", stock)
	nats.kill()
	assert.Zero(t, s.stop())
}

func TestNATSOnAnEmptyFolderIsNotTakenForTheLedger(t *testing.T) {
	t.Parallel()
	const advice = "restore a backup, then restart"
	address, backup := freeAddress(t), filepath.Join(t.TempDir(), "backup")
	nats := launch(t, nil, natsCommand(address, t.TempDir())...)
	all := serveApart(t, "--nats", address)
	allReady(all)
	gateway := all[0]
	gateway.run("load", stock)
	statusAfter(t, gateway.client(), deadAdult("before"))
	gateway.run("backup", backup)

	nats.kill()
	nats.argv = natsCommand(address, t.TempDir())
	nats.start()
	refusesAll := func(s *service) {
		s.unready(advice)
		_, err := s.client().PutRecord(bounded(t), &scutev1.PutRecordRequest{Record: deadAdult("after")})
		assert.Equal(t, codes.Unavailable, status.Code(err))
		_, err = s.client().GetStatus(bounded(t), &scutev1.GetStatusRequest{})
		assert.ErrorContains(t, err, advice)
		assert.NotContains(t, s.metrics(), "scute_stock_level")
	}
	refusesAll(gateway)
	for _, s := range all {
		s.unready(advice)
	}
	t.Log("a gateway that starts now does not begin an empty ledger")
	late := serve(t, "gateway", "--nats", address)
	refusesAll(late)
	assert.Zero(t, late.stop())

	gateway.run("restore", backup, "--nats", address)
	refusesAll(gateway)
	for _, s := range all {
		assert.Zero(t, s.stop())
		s.start()
		s.ready()
	}
	assert.Equal(t, map[string]int{"before": 1}, storedTakes(t, gateway.client()))
}

func TestServicesStartAndWorkThroughElections(t *testing.T) {
	t.Parallel()
	var addresses, routes []string
	for range 3 {
		addresses = append(addresses, freeAddress(t))
		routes = append(routes, "nats://"+freeAddress(t))
	}
	command := func(i int) []string {
		return natsCommand(addresses[i], t.TempDir(), "--name", fmt.Sprint("nats-", i),
			"--cluster_name", "region", "--cluster", routes[i], "--routes", strings.Join(routes, ","))
	}
	servers := []*process{launch(t, nil, command(0)...)}
	s := serve(t, "--nats", strings.Join(addresses, ","), "--nats-replicas", "3")
	s.unready("it has no leader")
	servers = append(servers, launch(t, nil, command(1)...), launch(t, nil, command(2)...))
	s.ready().run("load", stock)

	written := map[string]int{}
	write := func() {
		id := fmt.Sprint(len(written))
		g := s.client()
		require.Eventually(t, func() bool {
			put, err := g.PutRecord(bounded(t), &scutev1.PutRecordRequest{Record: deadAdult(id)})
			if err == nil {
				_, err = g.GetStatus(bounded(t), &scutev1.GetStatusRequest{Position: put.GetPosition()})
			}
			return err == nil
		}, patience, poll)
		written[id] = 1
	}
	t.Log("each server in turn leaves in lame duck mode, and one comes back with an empty folder")
	for i, server := range servers {
		require.NoError(t, server.cmd.Process.Signal(syscall.SIGUSR2))
		server.says("Entering lame duck mode")
		// The service is connected to the first, which tells its clients only once it has handed over its streams.
		if i == 0 {
			s.says("the NATS server is about to stop")
		}
		write()
		server.kill()
		write()
		if i == len(servers)-1 {
			server.argv = command(i)
		}
		server.start()
		write()
	}
	s.ready()
	assert.NotContains(t, s.text(), "restore a backup")
	assert.Equal(t, written, storedTakes(t, s.client()))

	t.Log("with no majority it is not ready, and still stops")
	servers[0].kill()
	servers[1].kill()
	s.unready("it has no leader")
	assert.Zero(t, s.stop())
}

func TestAReassessmentOutlivesControlRuleAndNATS(t *testing.T) {
	t.Parallel()
	nats, url := startNATS(t)
	all := serveApart(t, "--nats", url)
	allReady(all)
	gateway, rules := all[0], all[3]
	gateway.run("load", "scallop")
	b, disconnect, err := bus.Connect(bounded(t), bus.Config{URL: url}, slog.New(slog.DiscardHandler))
	require.NoError(t, err)
	defer disconnect()
	submissions, err := b.Conn().SubscribeSync("scute.submit.controlrule")
	require.NoError(t, err)
	require.NoError(t, b.Conn().Flush())

	require.NoError(t, rules.cmd.Process.Signal(syscall.SIGSTOP))
	job := launch(t, nil, scute, "reassess", "--name", "spring", "--server", gateway.grpc)
	_, err = submissions.NextMsg(patience)
	require.NoError(t, err)
	disconnect()
	rules.kill()
	nats.kill()
	nats.start()
	rules.start()
	require.Zero(t, job.wait(), job.text())
	assert.Contains(t, gateway.run("reassess", "reproduce", "spring"), "Identical")
}
