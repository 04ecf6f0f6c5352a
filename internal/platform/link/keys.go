package link

import (
	"bytes"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"log/slog"
	"os"
	"slices"
	"sync"
	"time"
)

// Keys is what [Files] hold. They are read for each new connection, so that a renewal needs no restart.
// While a file is half written or broken, what it last held is used.
type Keys struct {
	files     Files
	pair      renewable[*tls.Certificate]
	authority renewable[*x509.CertPool]
}

// Open reads the files, which must be sound now. The log, which may be nil, is told if one later is not.
func (f Files) Open(log *slog.Logger) (*Keys, error) {
	if log == nil {
		log = slog.New(slog.DiscardHandler)
	}
	k := &Keys{files: f}
	if f.Cert != "" || f.Key != "" {
		if err := k.pair.open(f.readPair, log); err != nil {
			return nil, err
		}
	}
	if f.CA != "" {
		if err := k.authority.open(f.readAuthority, log); err != nil {
			return nil, err
		}
	}
	return k, nil
}

// Authority is nil for the system's.
func (k *Keys) Authority() *x509.CertPool { return k.authority.current().value }

// Expiry returns when the first certificate in each file expires. It is zero for a file that was not given.
func (k *Keys) Expiry() (cert, ca time.Time) {
	return k.pair.current().expires, k.authority.current().expires
}

// FirstExpiry is the earliest NotAfter of one or more certificates.
func FirstExpiry(all []*x509.Certificate) time.Time {
	return slices.MinFunc(all, func(a, b *x509.Certificate) int { return a.NotAfter.Compare(b.NotAfter) }).NotAfter
}

// contents is one reading of a file.
type contents[T any] struct {
	value   T
	expires time.Time
}

// renewable is the last sound contents of a file. Its zero value stands for no file.
type renewable[T any] struct {
	read func() (contents[T], error)
	log  *slog.Logger

	mu     sync.Mutex
	last   contents[T]
	broken bool
}

func (r *renewable[T]) open(read func() (contents[T], error), log *slog.Logger) (err error) {
	r.read = read
	r.log = log
	r.last, err = read()
	return err
}

func (r *renewable[T]) current() contents[T] {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.read == nil {
		return r.last
	}
	fresh, err := r.read()
	if err == nil {
		r.last = fresh
	} else if !r.broken {
		r.log.Warn("a TLS file cannot be used, so what it last held still is; mend it before a restart", "error", err)
	}
	r.broken = err != nil
	return r.last
}

func (f Files) readPair() (contents[*tls.Certificate], error) {
	fail := func(err error) (contents[*tls.Certificate], error) {
		return contents[*tls.Certificate]{}, fmt.Errorf("the certificate %q and its key %q: %w", f.Cert, f.Key, err)
	}
	text, chain, err := readCertificates(f.Cert)
	if err != nil {
		return fail(err)
	}
	key, err := os.ReadFile(f.Key)
	if err != nil {
		return fail(err)
	}
	pair, err := tls.X509KeyPair(text, key)
	if err != nil {
		return fail(err)
	}
	return contents[*tls.Certificate]{value: &pair, expires: FirstExpiry(chain)}, nil
}

func (f Files) readAuthority() (contents[*x509.CertPool], error) {
	_, all, err := readCertificates(f.CA)
	if err != nil {
		return contents[*x509.CertPool]{}, err
	}
	pool := x509.NewCertPool()
	for _, certificate := range all {
		pool.AddCert(certificate)
	}
	return contents[*x509.CertPool]{value: pool, expires: FirstExpiry(all)}, nil
}

// readCertificates returns a PEM file, and the one or more certificates in it.
func readCertificates(path string) (text []byte, all []*x509.Certificate, err error) {
	text, err = os.ReadFile(path)
	if err != nil {
		return nil, nil, err
	}
	block, rest := pem.Decode(text)
	for ; block != nil; block, rest = pem.Decode(rest) {
		// A public bundle may have some that Go does not accept, and a key may share the file.
		certificate, err := x509.ParseCertificate(block.Bytes)
		if err == nil {
			all = append(all, certificate)
		}
	}
	switch {
	case len(all) == 0:
		return nil, nil, fmt.Errorf("%s holds no PEM certificate", path)
	case bytes.Contains(rest, []byte("-----BEGIN")):
		return nil, nil, fmt.Errorf("%s ends in the middle of a certificate", path)
	}
	return text, all, nil
}
