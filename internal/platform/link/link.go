// Package link secures connections: TLS from files, or else loopback only.
package link

import (
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"net"
	"os"
	"strings"
)

// IsLoopback reports whether a host is this machine, for certain.
func IsLoopback(host string) bool {
	return strings.EqualFold(host, "localhost") || net.ParseIP(host).IsLoopback()
}

// Files names a certificate, its key, and the authority that the other side's must come from. Each may be empty.
type Files struct{ Cert, Key, CA string }

// pair reads the files for each new connection, so that a renewed certificate needs no restart.
func (f Files) pair() (*tls.Certificate, error) {
	pair, err := tls.LoadX509KeyPair(f.Cert, f.Key)
	if err != nil {
		return nil, fmt.Errorf("the certificate %q and its key %q: %w", f.Cert, f.Key, err)
	}
	return &pair, nil
}

// authority is nil for the system's.
func (f Files) authority() (*x509.CertPool, error) {
	if f.CA == "" {
		return nil, nil
	}
	pem, err := os.ReadFile(f.CA)
	pool := x509.NewCertPool()
	if err == nil && !pool.AppendCertsFromPEM(pem) {
		err = fmt.Errorf("%s holds no PEM certificate", f.CA)
	}
	return pool, err
}

// Server is the configuration of a listener. With a CA it requires a client's certificate.
func (f Files) Server(protocols ...string) (c *tls.Config, err error) {
	c = &tls.Config{MinVersion: tls.VersionTLS12, NextProtos: protocols, GetCertificate: func(*tls.ClientHelloInfo) (*tls.Certificate, error) { return f.pair() }}
	if _, err := f.pair(); err != nil {
		return nil, err
	}
	if c.ClientCAs, err = f.authority(); f.CA != "" {
		c.ClientAuth = tls.RequireAndVerifyClientCert
	}
	return c, err
}

// Client is the configuration of a caller.
func (f Files) Client() (c *tls.Config, err error) {
	c = &tls.Config{MinVersion: tls.VersionTLS12}
	if f.Cert != "" || f.Key != "" {
		if _, err := f.pair(); err != nil {
			return nil, err
		}
		c.GetClientCertificate = func(*tls.CertificateRequestInfo) (*tls.Certificate, error) { return f.pair() }
	}
	c.RootCAs, err = f.authority()
	return c, err
}
