package backup

import (
	"bytes"
	"compress/gzip"
	"io"
	"log/slog"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"google.golang.org/protobuf/encoding/protodelim"

	"github.com/scute-project/scute/internal/ledger"
	"github.com/scute-project/scute/internal/platform/bus"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

func TestANewerBackupIsRefused(t *testing.T) {
	var data bytes.Buffer
	zipped := gzip.NewWriter(&data)
	_, err := protodelim.MarshalTo(
		zipped,
		&scutev1.BackupItem{Item: &scutev1.BackupItem_Head{Head: &scutev1.BackupHead{Format: format + 1}}},
	)
	require.NoError(t, err)
	require.NoError(t, zipped.Close())
	path := filepath.Join(t.TempDir(), "future.scute")
	require.NoError(t, os.WriteFile(path, data.Bytes(), 0o600))
	_, err = Open(OnDisk(path))
	require.ErrorContains(t, err, "has format 2, and this Scute reads up to 1; upgrade Scute")
}

func TestAHalfRestoredLedgerIsNeitherVerifiedNorBackedUp(t *testing.T) {
	ctx := t.Context()
	b, stop, err := bus.Connect(ctx, bus.Config{Data: t.TempDir(), Region: "east"}, slog.New(slog.DiscardHandler))
	require.NoError(t, err)
	defer stop()
	_, err = ledger.BeginRestore(ctx, b, "digest", 5, time.Now())
	require.NoError(t, err)

	_, err = Verify(ctx, b, nil, time.Now())
	require.ErrorContains(t, err, "a restore was interrupted")
	require.ErrorContains(t, Write(ctx, b, nil, io.Discard, time.Now()), "a restore was interrupted")
}
