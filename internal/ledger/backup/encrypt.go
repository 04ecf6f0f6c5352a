package backup

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"filippo.io/age"
	"filippo.io/age/armor"
)

// ageStart begins every file that age writes, unless it is armored.
const ageStart = "age-encryption.org/"

// ParseRecipients reads public keys of age. It never repeats a bad one, which may be a secret key given by mistake.
func ParseRecipients(keys []string) (all []age.Recipient, err error) {
	for i, key := range keys {
		found, err := age.ParseRecipients(strings.NewReader(strings.TrimSpace(key)))
		if err != nil {
			return nil, fmt.Errorf(
				`recipient %d is not a public key of age, which starts with "age1"; age-keygen makes one`,
				i+1,
			)
		}
		all = append(all, found...)
	}
	return all, nil
}

// ReadIdentities reads the secret keys of age in a file, as age-keygen writes it.
func ReadIdentities(path string) ([]age.Identity, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	identities, err := age.ParseIdentities(bytes.NewReader(bytes.TrimPrefix(text, []byte("\ufeff"))))
	if err != nil {
		return nil, fmt.Errorf(`%s is not a file of age's secret keys, which start with "AGE-SECRET-KEY-"`, path)
	}
	return identities, nil
}

// decrypted reads a backup in the clear, whether or not it is encrypted.
func decrypted(raw io.Reader, identities []age.Identity) (io.Reader, error) {
	buffered := bufio.NewReader(raw)
	start, _ := buffered.Peek(len(armor.Header))
	var encrypted io.Reader
	switch {
	case bytes.HasPrefix(start, []byte(ageStart)):
		encrypted = buffered
	case string(start) == armor.Header:
		encrypted = armor.NewReader(buffered)
	default:
		return buffered, nil
	}
	if len(identities) == 0 {
		return nil, errors.New("the backup is encrypted; give the file of its secret key as --identity")
	}
	plain, err := age.Decrypt(encrypted, identities...)
	_, noMatch := errors.AsType[*age.NoIdentityMatchError](err)
	if noMatch {
		return nil, errors.New("the backup is encrypted for another key than that of --identity")
	}
	if err != nil {
		return nil, cutShort(0)
	}
	// age checks a chunk before it gives any of it, so this tells damage from a file that is no backup.
	checked := bufio.NewReader(plain)
	if _, err := checked.Peek(1); err != nil && !errors.Is(err, io.EOF) {
		return nil, cutShort(0)
	}
	return checked, nil
}
