package backup

import (
	"bytes"
	"compress/gzip"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"
	"google.golang.org/protobuf/encoding/protodelim"

	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

func TestANewerBackupIsRefused(t *testing.T) {
	var data bytes.Buffer
	zipped := gzip.NewWriter(&data)
	_, err := protodelim.MarshalTo(zipped, &scutev1.BackupItem{Item: &scutev1.BackupItem_Head{Head: &scutev1.BackupHead{Format: format + 1}}})
	require.NoError(t, err)
	require.NoError(t, zipped.Close())
	path := filepath.Join(t.TempDir(), "future.scute")
	require.NoError(t, os.WriteFile(path, data.Bytes(), 0o600))
	_, err = Open(path)
	require.ErrorContains(t, err, "has format 2, and this Scute reads up to 1; upgrade Scute")
}
