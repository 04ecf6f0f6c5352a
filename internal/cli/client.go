package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/spf13/cobra"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

const (
	defaultGRPC = "127.0.0.1:7770"
	// chunkBytes keeps each message of an import well under gRPC's limit.
	chunkBytes = 1 << 20
)

// gatewayClient is a connection to a running Scute.
type gatewayClient struct {
	scutev1.GatewayServiceClient
	conn *grpc.ClientConn
}

// serverFlag adds --server to a command that calls [withGateway].
func serverFlag(cmd *cobra.Command) {
	cmd.Flags().String("server", defaultGRPC, "the gateway's gRPC address, HOST:PORT")
}

// withGateway connects to the command's --server for the length of use.
func withGateway(cmd *cobra.Command, use func(gatewayClient) error) error {
	address, err := cmd.Flags().GetString("server")
	if err != nil {
		return err
	}
	return dial(address, use)
}

func dial(address string, use func(gatewayClient) error) error {
	conn, err := grpc.NewClient(address, grpc.WithTransportCredentials(insecure.NewCredentials()),
		grpc.WithDefaultCallOptions(grpc.MaxCallRecvMsgSize(math.MaxInt32)))
	if err != nil {
		return fmt.Errorf("--server %q: %w", address, err)
	}
	defer conn.Close()
	err = use(gatewayClient{scutev1.NewGatewayServiceClient(conn), conn})
	if s := status.Convert(err); s.Code() == codes.Unavailable && (strings.Contains(s.Message(), "connection error") || strings.Contains(s.Message(), "resolver")) {
		return fmt.Errorf(`no Scute answers at %s; start one with "scute serve", or pass its gRPC address as --server (%s)`, address, s.Message())
	}
	return err
}

// store imports records, all or nothing. It calls progress, if there is one,
// with the number sent. Pass its error to [refusal] to place the faults.
func (g gatewayClient) store(ctx context.Context, all []*scutev1.Record, replace *scutev1.Replacement, progress func(sent int)) (*scutev1.ImportRecordsResponse, error) {
	stream, err := g.ImportRecords(ctx)
	if err != nil {
		return nil, err
	}
	for sent := 0; ; {
		end := sent
		for size := 0; end < len(all) && size < chunkBytes; end++ {
			size += proto.Size(all[end])
		}
		err := stream.Send(&scutev1.ImportRecordsRequest{Records: all[sent:end], Replace: replace})
		if err != nil && !errors.Is(err, io.EOF) { // after EOF, the reply has the cause
			return nil, err
		}
		if sent = end; progress != nil {
			progress(sent)
		}
		if err != nil || sent == len(all) {
			return stream.CloseAndRecv()
		}
	}
}

// refusal rewords a refused write so that each fault starts with its place in
// the user's files. Any other error is returned as it is.
func refusal(err error, place func(index int, field string) string) error {
	for _, detail := range status.Convert(err).Details() {
		r, ok := detail.(*scutev1.Refusal)
		if !ok {
			continue
		}
		lines := []string{"nothing was stored:"}
		for _, f := range r.GetFaults() {
			lines = append(lines, place(int(f.GetIndex()), f.GetField())+": "+f.GetDescription())
		}
		if more := int(r.GetTotal()) - len(r.GetFaults()); more > 0 {
			lines = append(lines, fmt.Sprintf("and %d more", more))
		}
		return errors.New(strings.Join(lines, "\n  "))
	}
	return err
}

// list returns every page of a listing.
func (g gatewayClient) list(ctx context.Context, req *scutev1.ListRecordsRequest) ([]*scutev1.Record, error) {
	var all []*scutev1.Record
	for req.PageSize = 10000; ; {
		page, err := g.ListRecords(ctx, req)
		if err != nil {
			return nil, err
		}
		all = append(all, page.GetRecords()...)
		if req.PageToken = page.GetNextPageToken(); req.GetPageToken() == "" {
			return all, nil
		}
	}
}
