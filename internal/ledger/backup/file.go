package backup

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"iter"
	"os"

	"filippo.io/age"
	"google.golang.org/protobuf/encoding/protodelim"

	"github.com/scute-project/scute/internal/ledger"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

const largestItem = 64 << 20

var errNotBackup = errors.New(`this is not a file that "scute backup" wrote`)

// File is a backup that can be read again and again. Its head is known once it has been.
type File struct {
	// Name is what errors call it.
	Name       string
	open       func() (io.ReadCloser, error)
	identities []age.Identity
	head       *scutev1.BackupHead
}

// OnDisk is the backup at a path. The identities are for one that is encrypted.
func OnDisk(path string, identities ...age.Identity) *File {
	open := func() (io.ReadCloser, error) {
		file, err := os.Open(path)
		return file, errors.Unwrap(err) // the error is given the name later
	}
	return &File{Name: path, open: open, identities: identities}
}

// InMemory is a backup that is in no file, such as one from standard input.
func InMemory(name string, data []byte, identities ...age.Identity) *File {
	open := func() (io.ReadCloser, error) { return io.NopCloser(bytes.NewReader(data)), nil }
	return &File{Name: name, open: open, identities: identities}
}

// Region is the one that made the backup.
func (f *File) Region() string { return f.head.GetRegion() }

// Messages yields the file's messages, and an error unless it is whole.
func (f *File) Messages() iter.Seq2[*scutev1.BackupMessage, error] {
	return func(yield func(*scutev1.BackupMessage, error) bool) {
		if err := f.read(yield); err != nil {
			yield(nil, fmt.Errorf("%s: %w", f.Name, err))
		}
	}
}

func (f *File) read(yield func(*scutev1.BackupMessage, error) bool) error {
	raw, err := f.open()
	if err != nil {
		return err
	}
	defer raw.Close()
	plain, err := decrypted(raw, f.identities)
	if err != nil {
		return err
	}
	zipped, err := gzip.NewReader(plain)
	if err != nil {
		return errNotBackup
	}
	in := bufio.NewReader(zipped)
	next := func() (*scutev1.BackupItem, error) {
		item := &scutev1.BackupItem{}
		return item, protodelim.UnmarshalOptions{MaxSize: largestItem}.UnmarshalFrom(in, item)
	}
	item, err := next()
	f.head = item.GetHead()
	switch {
	case errors.Is(err, io.ErrUnexpectedEOF):
		return cutShort(0)
	case f.head.GetFormat() == 0:
		return errNotBackup
	case f.head.GetFormat() > format:
		return fmt.Errorf(
			"the backup has format %d, and this Scute reads up to %d; upgrade Scute",
			f.head.GetFormat(),
			format,
		)
	}
	for count := uint64(0); ; count++ {
		item, err = next()
		if err == nil && item.GetMessage() != nil {
			if !yield(item.GetMessage(), nil) {
				return nil
			}
			continue
		}
		// Reading past the end has gzip check its sum.
		_, after := in.ReadByte()
		if err != nil || item.GetItem() == nil || item.GetEnd() != count || !errors.Is(after, io.EOF) {
			return cutShort(count)
		}
		return nil
	}
}

func cutShort(messages uint64) error {
	return fmt.Errorf("the backup is cut short or damaged, after %d messages", messages)
}

// entries yields the file's ledger entries that some chains lack, and checks them.
func (f *File) entries(chains *ledger.Chains, warn func(string)) iter.Seq2[[]byte, error] {
	return func(yield func([]byte, error) bool) {
		var number uint64
		for m, err := range f.Messages() {
			fresh := false
			switch m.GetSubject() {
			case warningSubject:
				warn(string(m.GetData()))
			case EntrySubject:
				number++
				fresh, err = chains.Add(number, m.GetData())
				damage, is := errors.AsType[*ledger.DamageError](err)
				if is {
					err = errors.New(damage.Where) // a backup cannot be salvaged
				}
				if err != nil {
					err = fmt.Errorf("%s: %w", f.Name, err)
				}
			}
			if (fresh || err != nil) && !yield(m.GetData(), err) {
				return
			}
		}
	}
}

// Check reads a backup, and checks its chains.
func (f *File) Check() (*scutev1.VerifyResponse, error) {
	res, chains := &scutev1.VerifyResponse{}, &ledger.Chains{}
	for _, err := range f.entries(chains, func(warning string) { res.Warnings = append(res.Warnings, warning) }) {
		if err != nil {
			return nil, err
		}
	}
	res.Chains, res.Holes = chains.Summary(), chains.Holes(f.Region(), nil)
	return res, nil
}
