package backup

import (
	"bytes"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"filippo.io/age"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/scute-project/scute/internal/ledger"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

var noon = time.Date(2025, 6, 1, 12, 0, 0, 0, time.UTC)

// source writes a backup of a region that has some entries, which are the same at each call.
func source(region string, entries int, warnings ...string) Source {
	var all [][]byte
	for range entries {
		data, _ := ledger.NewEpoch(&scutev1.Entry{}, region, noon) // an empty entry can be sealed
		all = append(all, data)
	}
	return func(w io.Writer) error {
		writer, err := NewWriter(w, region, noon)
		for _, data := range all {
			err = errors.Join(err, writer.Put(EntrySubject, data))
		}
		return errors.Join(err, writer.Finish(warnings))
	}
}

func newKey(t *testing.T) *age.X25519Identity {
	key, err := age.GenerateX25519Identity()
	require.NoError(t, err)
	return key
}

func TestAnEncryptedBackupOpensOnlyWholeAndWithItsKey(t *testing.T) {
	key := newKey(t)
	var sent bytes.Buffer
	_, err := Send(&sent, source("east", 2), []age.Recipient{newKey(t).Recipient(), key.Recipient()})
	require.NoError(t, err)
	encrypted := sent.Bytes()

	checked, err := InMemory("b", encrypted, key).Check()
	require.NoError(t, err)
	assert.Len(t, checked.GetChains(), 2)
	_, err = InMemory("b", encrypted).Check()
	require.ErrorContains(t, err, "b: the backup is encrypted; give the file of its secret key as --identity")
	_, err = InMemory("b", encrypted, newKey(t)).Check()
	require.ErrorContains(t, err, "encrypted for another key")
	for at := range encrypted {
		damaged := slices.Clone(encrypted)
		damaged[at] ^= 1
		_, err = InMemory("b", damaged, key).Check()
		require.Error(t, err, "byte %d flipped", at)
		_, err = InMemory("b", encrypted[:at], key).Check()
		require.Error(t, err, "cut at byte %d", at)
	}
}

func TestASecretKeyGivenAsARecipientIsNotRepeated(t *testing.T) {
	secret := newKey(t).String()
	_, err := ParseRecipients([]string{secret})
	require.ErrorContains(t, err, "recipient 1 is not a public key")
	assert.NotContains(t, err.Error(), secret)
}

func TestABackupThatFailsLeavesNoFile(t *testing.T) {
	dir := t.TempDir()
	unfinished := func(w io.Writer) error {
		var whole bytes.Buffer
		_ = source("east", 1)(&whole)
		_, err := w.Write(whole.Bytes()[:whole.Len()-1])
		return err
	}
	_, err := Save(filepath.Join(dir, "b"), unfinished, nil)
	require.ErrorContains(t, err, "cut short")
	left, err := os.ReadDir(dir)
	require.NoError(t, err)
	assert.Empty(t, left)
}

func TestAFolderKeepsItsNewestSoundBackups(t *testing.T) {
	dir, day := t.TempDir(), 0
	nightly := func(s Source) (names []string) {
		day++
		saved, err := SaveInFolder(dir, s, nil, noon.AddDate(0, 0, day))
		require.NoError(t, err)
		removed, err := Prune(saved, 2, time.Now())
		require.NoError(t, err)
		for _, path := range removed {
			names = append(names, filepath.Base(path))
		}
		return names
	}
	east := source("east", 1)
	assert.Empty(t, nightly(east))
	assert.Empty(t, nightly(east))
	assert.Equal(t, []string{"east-20250602T120000Z.scute"}, nightly(east))

	assert.Empty(t, nightly(source("east", 0)), "a region that has lost its ledger removes nothing")
	newest, err := Newest(dir)
	require.NoError(t, err)
	assert.Equal(t, "east-20250604T120000Z.scute", filepath.Base(newest), "and is not restored from")
	assert.Empty(t, nightly(source("east", 1, "damage")), "nor does a damaged one")

	begunAgain := source("east", 1)
	assert.Empty(t, nightly(begunAgain))
	assert.Empty(t, nightly(begunAgain))
	assert.Equal(t, []string{"east-20250607T120000Z.scute"}, nightly(begunAgain), "a new ledger removes only its own")

	assert.Empty(t, nightly(source("east-2", 1)), "another region's are not its own")
	_, err = Newest(dir)
	require.ErrorContains(t, err, "has backups of east and east-2")
}
