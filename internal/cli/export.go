package cli

import (
	"errors"
	"strings"

	"github.com/spf13/cobra"

	"github.com/scute-project/scute/internal/files/importer"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// recordCommands are those that put records in, change them and take them out.
func recordCommands() []*cobra.Command {
	return []*cobra.Command{
		importCommand(), exportCommand(), historyCommand(),
		voidCommand(), undoCommand(), overruleCommand(), redactCommand(), boundsCommand(),
	}
}

func exportCommand() *cobra.Command {
	req := &scutev1.ListRecordsRequest{}
	cmd := &cobra.Command{
		Use:   "export " + strings.Join(importer.Kinds(), "|"),
		Short: "Write stored records as CSV that import reads back",
		Example: `  scute export takes --fishery scallop-dredge > takes.csv
  scute export takes --provenance
  scute export nests --stock nw-atlantic-loggerhead`,
		GroupID:   groupLedger,
		Args:      kindAnd(),
		ValidArgs: importer.Kinds(),
		RunE: func(cmd *cobra.Command, args []string) error {
			kind := importer.Kind(args[0])
			req.Kind = kind.RecordKind()
			return withGateway(cmd, func(g gatewayClient) error { return export(cmd, g, kind, req) })
		},
	}
	serverFlag(cmd)
	f := cmd.Flags()
	f.StringVar(&req.Stock, "stock", "", "only the records that bear on the stock with this `ID`")
	f.StringVar(&req.Fishery, "fishery", "", "only the records of the fishery with this `ID`")
	f.StringVar(&req.Source, "source", "", "only the records from the source with this `NAME`")
	f.BoolVar(&req.WithProvenance, "provenance", false, "add each record's author, and when it was stored")
	return cmd
}

func export(cmd *cobra.Command, g gatewayClient, kind importer.Kind, req *scutev1.ListRecordsRequest) error {
	list, err := g.ListInDetail(cmd.Context(), req)
	out := cmd.OutOrStdout()
	switch {
	case err != nil:
		return err
	case !req.GetWithProvenance() && wantsJSON(cmd):
		return writeJSON(out, &scutev1.Export{Records: list.GetRecords()})
	case !req.GetWithProvenance():
		return importer.Export(out, kind, list.GetRecords())
	case len(list.GetProvenance()) != len(list.GetRecords()):
		return errors.New("--provenance: the server is too old to tell who stored a record; upgrade it")
	case wantsJSON(cmd):
		return writeJSON(out, list)
	}
	return importer.ExportWithProvenance(out, kind, list.GetRecords(), list.GetProvenance())
}
