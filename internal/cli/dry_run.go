package cli

import (
	"context"
	"fmt"
	"time"

	"github.com/spf13/cobra"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/connectivity"
	"google.golang.org/grpc/status"

	"github.com/scute-project/scute/internal/files/importer"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// defaultServerWait is how long a dry run waits for a server that the user did not name. Tests change it.
var defaultServerWait = 2 * time.Second

// previewImport has the server check a file, and fills in the report. Only a server that the user named has to be there.
func previewImport(cmd *cobra.Command, file *importer.Result, mode importer.Mode, report *scutev1.ImportReport) error {
	server := targetOf(cmd)
	named := cmd.Flags().Changed("server")
	return server.dial(func(g gatewayClient) error {
		if !named {
			report.SkippedChecks = g.whyUnableToCheck(cmd.Context(), server.address)
		}
		if report.GetSkippedChecks() != nil {
			return nil
		}
		_, err := g.Preview(cmd.Context(), file, mode, report, cmd.ErrOrStderr())
		if status.Code(err) == codes.Unimplemented {
			return fmt.Errorf("%s; upgrade it, or pass --offline to check the file alone", tooOld(server.address))
		}
		return err
	})
}

// whyUnableToCheck tries the server with an empty import. It returns nil if the server
// can judge a file, even if only to refuse it: the preview then fails as storing would.
func (g gatewayClient) whyUnableToCheck(ctx context.Context, address string) *scutev1.SkippedChecks {
	brief, cancel := context.WithTimeout(ctx, defaultServerWait)
	defer cancel()
	_, err := g.Check(brief, nil, nil, nil)
	code := status.Code(err)
	connected := g.conn.GetState() == connectivity.Ready
	switch {
	case code == codes.DeadlineExceeded:
		reason := fmt.Sprintf("no Scute answered at %s within %v (pass --server to wait for one)", address, defaultServerWait)
		return skippedChecks(scutev1.SkipCause_SKIP_CAUSE_NO_ANSWER, reason)
	case code == codes.Unavailable && !connected:
		return skippedChecks(scutev1.SkipCause_SKIP_CAUSE_NO_ANSWER, "no Scute answers at "+address)
	case code == codes.Unauthenticated:
		reason := fmt.Sprintf("the server at %s did not let you in (%s)", address, status.Convert(err).Message())
		return skippedChecks(scutev1.SkipCause_SKIP_CAUSE_NOT_SIGNED_IN, reason)
	case code == codes.Unimplemented:
		return skippedChecks(scutev1.SkipCause_SKIP_CAUSE_OLD_SERVER, tooOld(address))
	}
	return nil
}

// tooOld allows for a process without the gateway, which answers as an old one does.
func tooOld(address string) string {
	return fmt.Sprintf("the server at %s is too old to check an import, or is not a gateway", address)
}

func skippedChecks(cause scutev1.SkipCause, reason string) *scutev1.SkippedChecks {
	return &scutev1.SkippedChecks{
		Cause:  cause,
		Reason: reason,
		Checks: []string{
			"whether its stocks and fisheries exist",
			"whether rows are already stored, or would correct or void stored records",
			"whether effort or estimates overlap others",
			"whether a date is still to come in the fishery's time zone",
			"whether counts and dates are within the server's bounds",
			"whether you, and the server's region, may write these records",
			"whether the import is within the server's size limit",
		},
	}
}
