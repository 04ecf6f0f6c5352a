// Package linktest makes certificates for tests.
package linktest

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"net"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/scute-project/scute/internal/platform/link"
)

// New returns a certificate for loopback, from an authority of its own. It serves either end of a link.
func New(t testing.TB) link.Files { return Until(t, time.Now().Add(24*time.Hour)) }

// Replace overwrites files with others, as a renewal does.
func Replace(t testing.TB, old, renewed link.Files) {
	for to, from := range map[string]string{old.CA: renewed.CA, old.Cert: renewed.Cert, old.Key: renewed.Key} {
		text, err := os.ReadFile(from)
		require.NoError(t, err)
		require.NoError(t, os.WriteFile(to, text, 0o600))
	}
}

// Until is [New] for a certificate and an authority that expire at end.
func Until(t testing.TB, end time.Time) link.Files {
	dir := t.TempDir()
	write := func(name, kind string, der []byte, err error) string {
		require.NoError(t, err)
		path := filepath.Join(dir, name)
		require.NoError(t, os.WriteFile(path, pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: der}), 0o600))
		return path
	}
	begin := time.Now().Add(-time.Hour)
	authority := &x509.Certificate{Subject: pkix.Name{CommonName: rand.Text()}, NotBefore: begin, NotAfter: end, IsCA: true, BasicConstraintsValid: true, KeyUsage: x509.KeyUsageCertSign}
	leaf := &x509.Certificate{
		NotBefore: begin, NotAfter: end, DNSNames: []string{"localhost"}, IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)},
		ExtKeyUsage: []x509.ExtKeyUsage{x509.ExtKeyUsageServerAuth, x509.ExtKeyUsageClientAuth},
	}
	_, authorityKey, _ := ed25519.GenerateKey(nil) // it cannot fail
	_, key, _ := ed25519.GenerateKey(nil)
	var files link.Files
	der, err := x509.CreateCertificate(rand.Reader, authority, authority, authorityKey.Public(), authorityKey)
	files.CA = write("ca.crt", "CERTIFICATE", der, err)
	der, err = x509.CreateCertificate(rand.Reader, leaf, authority, key.Public(), authorityKey)
	files.Cert = write("tls.crt", "CERTIFICATE", der, err)
	der, err = x509.MarshalPKCS8PrivateKey(key)
	files.Key = write("tls.key", "PRIVATE KEY", der, err)
	return files
}
