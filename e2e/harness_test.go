package e2e

import (
	"bytes"
	"context"
	"flag"
	"fmt"
	"math"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"google.golang.org/grpc"
	"google.golang.org/grpc/backoff"
	"google.golang.org/grpc/credentials/insecure"

	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

const poll = 20 * time.Millisecond

// patience is how long a condition may take on a busy machine.
var patience time.Duration

func init() {
	flag.DurationVar(&patience, "patience", 2*time.Minute, "how long to wait for a condition")
}

// The programs under test.
var scute, natsServer string

func TestMain(m *testing.M) {
	dir, err := os.MkdirTemp("", "scute-e2e-")
	if err == nil {
		defer os.RemoveAll(dir)
		scute, natsServer = filepath.Join(dir, "scute"), filepath.Join(dir, "nats-server")
		build := exec.Command("go", "build", "-o", dir, "github.com/scute-project/scute/cmd/scute", "github.com/nats-io/nats-server/v2")
		build.Stderr = os.Stderr
		err = build.Run()
	}
	if err != nil {
		panic(err)
	}
	m.Run()
}

// process is a program that can be killed and started again. It is killed when its test ends.
type process struct {
	t    *testing.T
	argv []string
	env  []string
	dir  string

	cmd    *exec.Cmd
	exited chan struct{}
	mu     sync.Mutex
	output bytes.Buffer
}

func launch(t *testing.T, env []string, argv ...string) *process {
	p := &process{t: t, argv: argv, env: env, dir: t.TempDir()}
	t.Cleanup(func() {
		if p.kill(); t.Failed() {
			text := p.text()
			t.Logf("%v said:\n%s", argv[1:], text[max(0, len(text)-2500):])
		}
	})
	p.start()
	return p
}

func (p *process) start() {
	cmd, exited := exec.Command(p.argv[0], p.argv[1:]...), make(chan struct{})
	cmd.Env, cmd.Dir, cmd.Stdout, cmd.Stderr = append(os.Environ(), p.env...), p.dir, p, p
	require.NoError(p.t, cmd.Start())
	p.cmd, p.exited = cmd, exited
	go func() {
		_ = cmd.Wait()
		close(exited)
	}()
}

func (p *process) Write(b []byte) (int, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.output.Write(b)
}

func (p *process) text() string {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.output.String()
}

func (p *process) lastLine() string {
	text := strings.TrimSpace(p.text())
	return text[strings.LastIndexByte(text, '\n')+1:]
}

// kill is kill -9.
func (p *process) kill() {
	if p.cmd != nil {
		_ = p.cmd.Process.Kill()
		<-p.exited
	}
}

// stop asks the process to end, and returns its exit code.
func (p *process) stop() int {
	require.NoError(p.t, p.cmd.Process.Signal(syscall.SIGTERM))
	return p.wait()
}

func (p *process) wait() int {
	select {
	case <-p.exited:
	case <-time.After(patience):
		require.FailNow(p.t, "the process did not end")
	}
	return p.cmd.ProcessState.ExitCode()
}

// says waits for output that matches, and returns the match and its groups.
func (p *process) says(pattern string) (match []string) {
	p.t.Helper()
	re := regexp.MustCompile(pattern)
	require.Eventually(p.t, func() bool { return re.MatchString(p.text()) }, patience, poll, "no output matches %s", pattern)
	return re.FindStringSubmatch(p.text())
}

var ports = struct {
	sync.Mutex
	next int
}{next: 10000 + os.Getpid()%100*200}

// freeAddress is below the range that the system hands out, so that a port stays free while its process is down.
func freeAddress(t *testing.T) string {
	ports.Lock()
	defer ports.Unlock()
	for {
		ports.next++
		address := "127.0.0.1:" + strconv.Itoa(ports.next)
		if l, err := net.Listen("tcp", address); err == nil {
			require.NoError(t, l.Close())
			return address
		}
		require.Less(t, ports.next, 32768)
	}
}

// service is a "scute serve" process.
type service struct {
	*process
	grpc, http string
}

func serve(t *testing.T, args ...string) *service {
	s := &service{grpc: freeAddress(t), http: freeAddress(t)}
	s.process = launch(t, nil, append([]string{scute, "serve", "--grpc", s.grpc, "--http", s.http}, args...)...)
	return s
}

// ready waits for the readiness probe.
func (s *service) ready() *service {
	s.t.Helper()
	require.Eventually(s.t, func() bool {
		res, err := http.Get("http://" + s.http + "/readyz")
		return err == nil && res.Body.Close() == nil && res.StatusCode == http.StatusOK
	}, patience, poll, "%v is not ready", s.argv[1:])
	return s
}

// connect returns a connection that is quick to find its server again after a restart.
func connect(t *testing.T, address string, options ...grpc.DialOption) *grpc.ClientConn {
	conn, err := grpc.NewClient(address, append([]grpc.DialOption{
		grpc.WithTransportCredentials(insecure.NewCredentials()), grpc.WithDefaultCallOptions(grpc.MaxCallRecvMsgSize(math.MaxInt32), grpc.WaitForReady(true)),
		grpc.WithConnectParams(grpc.ConnectParams{Backoff: backoff.Config{BaseDelay: poll, Multiplier: 1, MaxDelay: poll}, MinConnectTimeout: 5 * time.Second}),
	}, options...)...)
	require.NoError(t, err)
	t.Cleanup(func() { _ = conn.Close() })
	return conn
}

func (s *service) client() scutev1.GatewayServiceClient {
	return scutev1.NewGatewayServiceClient(connect(s.t, s.grpc))
}

func (s *service) command(args ...string) *exec.Cmd {
	cmd := exec.CommandContext(bounded(s.t), scute, args...)
	cmd.Env = append(os.Environ(), "SCUTE_SERVER="+s.grpc)
	return cmd
}

// run runs a scute command against the service, and returns all its output.
func (s *service) run(args ...string) string {
	s.t.Helper()
	out, err := s.command(args...).CombinedOutput()
	require.NoError(s.t, err, "%s", out)
	return string(out)
}

// stdout is run without standard error.
func (s *service) stdout(args ...string) string {
	s.t.Helper()
	out, err := s.command(args...).Output()
	require.NoError(s.t, err)
	return string(out)
}

func bounded(t *testing.T) context.Context {
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	t.Cleanup(cancel)
	return ctx
}

// startNATS runs a server with the configuration that the project ships.
func startNATS(t *testing.T) (p *process, url string) {
	config, err := filepath.Abs("../deploy/nats/single.conf")
	require.NoError(t, err)
	address := freeAddress(t)
	return launch(t, []string{fmt.Sprintf("NATS_LISTEN=%q", address), "NATS_DATA=data"}, natsServer, "-c", config), "nats://" + address
}
