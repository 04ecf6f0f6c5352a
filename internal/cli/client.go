package cli

import (
	"context"
	"fmt"
	"math"
	"net"
	"strings"

	"github.com/spf13/cobra"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/status"

	"github.com/scute-project/scute/internal/platform/link"
	"github.com/scute-project/scute/internal/present/client"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

const defaultGRPC = "127.0.0.1:7770"

// gatewayClient is a connection to a running Scute.
type gatewayClient struct {
	client.Gateway
	conn *grpc.ClientConn
}

// serverFlag adds --server and its credentials to a command that calls [withGateway].
func serverFlag(cmd *cobra.Command) {
	f := cmd.Flags()
	f.String("server", defaultGRPC, "the gateway's gRPC address, `HOST:PORT`; beyond loopback it must have TLS")
	f.String("token", "", "a `TOKEN` or OIDC ID token, if the server asks for one; better set as SCUTE_TOKEN")
	f.String("ca", "", "use TLS, and trust the authority in this `FILE` in place of the system's")
	f.String("cert", "", "show the server this certificate `FILE`")
	f.String("key", "", "that certificate's key `FILE`")
	f.String("tls-server-name", "", "use TLS, and expect this `NAME` in the server's certificate, as through a tunnel")
}

// target is a server, and how to be known to it.
type target struct {
	address, token string
	tls            link.Files
	// serverName is the name in its certificate, if that is not the address's host.
	serverName string
}

// withGateway connects to the command's --server for the length of use.
func withGateway(cmd *cobra.Command, use func(gatewayClient) error) error {
	return targetOf(cmd).dial(use)
}

// targetOf reads the flags that [serverFlag] adds.
func targetOf(cmd *cobra.Command) target {
	flag := func(name string) string { return cmd.Flags().Lookup(name).Value.String() }
	return target{
		address:    flag("server"),
		token:      strings.TrimSpace(flag("token")),
		tls:        link.Files{CA: flag("ca"), Cert: flag("cert"), Key: flag("key")},
		serverName: flag("tls-server-name"),
	}
}

// GetRequestMetadata implements gRPC's PerRPCCredentials.
func (t target) GetRequestMetadata(context.Context, ...string) (map[string]string, error) {
	if t.token == "" {
		return nil, nil
	}
	return map[string]string{"authorization": "Bearer " + t.token}, nil
}

// RequireTransportSecurity is false, since only loopback is ever dialled without it.
func (target) RequireTransportSecurity() bool { return false }

func (t target) dial(use func(gatewayClient) error) error {
	host, _, err := net.SplitHostPort(t.address)
	if err != nil {
		return fmt.Errorf("--server %q is not HOST:PORT", t.address)
	}
	security := insecure.NewCredentials()
	if t.tls != (link.Files{}) || t.serverName != "" || !link.IsLoopback(host) {
		keys, err := t.tls.Open(nil)
		if err != nil {
			return err
		}
		security = keys.GRPC(t.serverName)
	}
	conn, err := grpc.NewClient(t.address, grpc.WithTransportCredentials(security), grpc.WithPerRPCCredentials(t), grpc.WithDefaultCallOptions(grpc.MaxCallRecvMsgSize(math.MaxInt32)))
	if err != nil {
		return fmt.Errorf("--server %q: %w", t.address, err)
	}
	defer conn.Close()
	err = use(gatewayClient{client.Gateway{GatewayServiceClient: scutev1.NewGatewayServiceClient(conn)}, conn})
	return t.explain(err)
}

// explain rewords a failure to connect. Any other error is returned as it is.
func (t target) explain(err error) error {
	cause := status.Convert(err).Message()
	switch {
	case status.Code(err) != codes.Unavailable:
		return err
	case !strings.Contains(cause, "connection error") && !strings.Contains(cause, "resolver"):
		return err
	case strings.Contains(cause, "certificate is valid for"), strings.Contains(cause, "contain any IP SANs"):
		return fmt.Errorf("the certificate at %s is for another name; pass that as --tls-server-name (%s)",
			t.address, cause)
	}
	return fmt.Errorf(`no Scute answers at %s; start one with "scute serve", or pass its gRPC address as --server, `+
		`and --ca if it has TLS (%s)`, t.address, cause)
}
