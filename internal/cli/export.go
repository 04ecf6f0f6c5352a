package cli

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/scute-project/scute/internal/files/importer"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// recordCommands are those that put records in, change them and take them out.
func recordCommands() []*cobra.Command {
	return []*cobra.Command{importCommand(), exportCommand(), historyCommand()}
}

func exportCommand() *cobra.Command {
	req := &scutev1.ListRecordsRequest{}
	cmd := &cobra.Command{
		Use:   "export " + strings.Join(importer.Kinds(), "|"),
		Short: "Write stored records as CSV that import reads back",
		Example: `  scute export takes --fishery scallop-dredge > takes.csv
  scute export nests --stock nw-atlantic-loggerhead`,
		GroupID:   groupLedger,
		Args:      kindAnd(),
		ValidArgs: importer.Kinds(),
		RunE: func(cmd *cobra.Command, args []string) error {
			kind := importer.Kind(args[0])
			req.Kind = kind.RecordKind()
			return withGateway(cmd, func(g gatewayClient) error {
				all, err := g.List(cmd.Context(), req)
				switch {
				case err != nil:
					return err
				case wantsJSON(cmd):
					return writeJSON(cmd.OutOrStdout(), &scutev1.Export{Records: all})
				}
				return importer.Export(cmd.OutOrStdout(), kind, all)
			})
		},
	}
	serverFlag(cmd)
	f := cmd.Flags()
	f.StringVar(&req.Stock, "stock", "", "only the records that bear on the stock with this `ID`")
	f.StringVar(&req.Fishery, "fishery", "", "only the records of the fishery with this `ID`")
	f.StringVar(&req.Source, "source", "", "only the records from the source with this `NAME`")
	return cmd
}
