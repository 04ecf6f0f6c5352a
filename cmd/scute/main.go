// Command scute keeps a shared ledger of sea turtle take and nest counts, and
// tells how close each stock is to its limit with all fisheries counted.
package main

import (
	"os"

	"github.com/scute-project/scute/internal/cli"
)

func main() { os.Exit(cli.Main()) }
