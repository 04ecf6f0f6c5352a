// Command scute keeps a shared ledger of sea turtle take and nest counts, and
// tells how close each stock is to its limit with all fisheries counted.
package main

import (
	"os"

	_ "golang.org/x/crypto/x509roots/fallback" // the image has no authorities of its own

	"github.com/scute-project/scute/internal/cli"
)

func main() { os.Exit(cli.Main()) }
