package backup

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"filippo.io/age"

	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// Source writes a backup in the clear.
type Source func(io.Writer) error

// Saved is a backup that has been written and checked.
type Saved struct {
	*scutev1.VerifyResponse
	Region string
	// Path is empty unless it went to a file.
	Path string
}

// empty reports whether the region had no entry of its own.
func (s Saved) empty() bool {
	return !slices.ContainsFunc(s.GetChains(), func(c *scutev1.ChainSummary) bool { return c.GetRegion() == s.Region })
}

// Send writes a backup, encrypted if there are recipients. It checks the backup on its way,
// since one that is encrypted cannot be read here afterwards.
func Send(w io.Writer, source Source, recipients []age.Recipient) (Saved, error) {
	finish := func() error { return nil }
	if len(recipients) > 0 {
		encrypted, err := age.Encrypt(w, recipients...)
		if err != nil {
			return Saved{}, err
		}
		w, finish = encrypted, encrypted.Close
	}
	toCheck, fromSource := io.Pipe()
	written := make(chan error, 1)
	go func() {
		err := source(io.MultiWriter(w, fromSource))
		written <- err
		fromSource.CloseWithError(err)
	}()
	passing := &File{Name: "the new backup", open: func() (io.ReadCloser, error) { return io.NopCloser(toCheck), nil }}
	res, checkErr := passing.Check()
	// The source may be waiting to write more of a backup that has already failed its check.
	toCheck.CloseWithError(checkErr)
	if err := cmp.Or(<-written, checkErr); err != nil {
		return Saved{}, err
	}
	return Saved{VerifyResponse: res, Region: passing.Region()}, finish()
}

// Save is [Send] to a new file.
func Save(path string, source Source, recipients []age.Recipient) (Saved, error) {
	if err := refuseExisting(path); err != nil {
		return Saved{}, err
	}
	return save(filepath.Dir(path), filepath.Base(path), source, recipients, func(Saved) string { return path })
}

func refuseExisting(path string) error {
	if _, err := os.Lstat(path); err == nil {
		return fmt.Errorf("%s exists, and a backup never replaces a file; choose another name", path)
	}
	return nil
}

// partialMark is in the name of a backup that is being written.
const partialMark = ".partial-"

// save gives the file its name only once it is whole, on disk, and has been read back.
func save(dir, prefix string, source Source, recipients []age.Recipient, pathFor func(Saved) string) (Saved, error) {
	file, err := os.CreateTemp(dir, prefix+partialMark)
	if err != nil {
		return Saved{}, err
	}
	defer os.Remove(file.Name())
	written := sha256.New()
	saved, err := Send(io.MultiWriter(file, written), source, recipients)
	if err := cmp.Or(err, file.Sync(), file.Close()); err != nil {
		return Saved{}, err
	}
	if err := readBack(file.Name(), written.Sum(nil)); err != nil {
		return Saved{}, err
	}
	saved.Path = pathFor(saved)
	if err := refuseExisting(saved.Path); err != nil {
		return Saved{}, err
	}
	if err := os.Rename(file.Name(), saved.Path); err != nil {
		return Saved{}, err
	}
	syncFolder(dir)
	return saved, nil
}

func readBack(path string, want []byte) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	read := sha256.New()
	if _, err := io.Copy(read, file); err != nil {
		return err
	}
	if !bytes.Equal(read.Sum(nil), want) {
		return fmt.Errorf("%s does not read back as it was written", path)
	}
	return nil
}

// syncFolder makes a new name last, where the system can.
func syncFolder(dir string) {
	folder, err := os.Open(dir)
	if err == nil {
		_ = folder.Sync()
		_ = folder.Close()
	}
}
