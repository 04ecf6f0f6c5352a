package main

import (
	"bufio"
	"cmp"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"strconv"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"

	"github.com/scute-project/scute/internal/present/client"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// server is a "scute serve all" process.
type server struct {
	client.Gateway
	conn    *grpc.ClientConn
	cmd     *exec.Cmd
	toReady time.Duration
}

func serve(binary string, args ...string) (*server, error) {
	s := &server{cmd: exec.Command(binary, append([]string{"serve", "all", "--json", "--grpc", "127.0.0.1:0", "--http", "127.0.0.1:0"}, args...)...)}
	s.cmd.Stderr = os.Stderr
	out, err := s.cmd.StdoutPipe()
	began := time.Now()
	if err := cmp.Or(err, s.cmd.Start()); err != nil {
		return nil, err
	}
	// It prints its addresses once it is ready.
	var address struct{ GRPC string }
	err = json.NewDecoder(bufio.NewReader(out)).Decode(&address)
	if s.toReady = time.Since(began); err == nil {
		s.conn, err = grpc.NewClient(address.GRPC, grpc.WithTransportCredentials(insecure.NewCredentials()), grpc.WithDefaultCallOptions(grpc.MaxCallRecvMsgSize(1<<30)))
	}
	if err != nil {
		_, _ = s.cmd.Process.Kill(), s.cmd.Wait()
		return nil, fmt.Errorf("starting scute: %w", err)
	}
	s.GatewayServiceClient = scutev1.NewGatewayServiceClient(s.conn)
	return s, nil
}

type megabytes float64

// stop returns the most memory that the process held, which only Linux tells.
func (s *server) stop() (peak megabytes, err error) {
	status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", s.cmd.Process.Pid))
	if m := regexp.MustCompile(`VmHWM:\s*(\d+) kB`).FindSubmatch(status); m != nil {
		kib, _ := strconv.Atoi(string(m[1]))
		peak = megabytes(kib) * 1024 / 1e6
	}
	return peak, cmp.Or(s.conn.Close(), s.cmd.Process.Signal(os.Interrupt), s.cmd.Wait())
}
