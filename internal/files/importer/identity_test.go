package importer

import (
	"testing"

	"github.com/stretchr/testify/require"
)

// Made ids are stored in ledgers, so the same row must get the same one from every build.
func TestMadeIDsNeverChange(t *testing.T) {
	res, err := Read("takes.csv", []byte("date,fishery,species,ccl_cm,condition\n2020-03-14,nets,green,72.5,dead\n"), Takes, Options{})
	require.NoError(t, err)
	require.Equal(t, "file:takes@857f1f8e88 row-857f1f8e8864f588e920-1", res.Records[0].GetSource()+" "+res.Records[0].GetId())
}
