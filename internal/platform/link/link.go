// Package link secures connections: TLS from files, or else loopback only.
package link

import (
	"context"
	"crypto/tls"
	"net"
	"strings"

	"google.golang.org/grpc/credentials"
)

// IsLoopback reports whether a host is this machine, for certain.
func IsLoopback(host string) bool {
	return strings.EqualFold(host, "localhost") || net.ParseIP(host).IsLoopback()
}

// Files names a certificate, its key, and the authority that the other side's must come from. Each may be empty.
type Files struct{ Cert, Key, CA string }

// Client is the configuration of a caller that connects once. See [Keys.Client].
func (f Files) Client() (*tls.Config, error) {
	keys, err := f.Open(nil)
	if err != nil {
		return nil, err
	}
	return keys.Client(), nil
}

// Client is the configuration of a caller. It trusts the authority as the file has it now,
// so a caller that connects again must ask again.
func (k *Keys) Client() *tls.Config {
	config := &tls.Config{MinVersion: tls.VersionTLS12, RootCAs: k.Authority()}
	if k.files.Cert != "" {
		config.GetClientCertificate = func(*tls.CertificateRequestInfo) (*tls.Certificate, error) {
			return k.pair.current().value, nil
		}
	}
	return config
}

// Server is the configuration of a listener that asks no certificate of its clients.
func (k *Keys) Server(protocols ...string) *tls.Config {
	return &tls.Config{
		MinVersion:     tls.VersionTLS12,
		NextProtos:     protocols,
		GetCertificate: func(*tls.ClientHelloInfo) (*tls.Certificate, error) { return k.pair.current().value, nil },
	}
}

// MutualServer is [Keys.Server], but requires a client's certificate if there is an authority.
func (k *Keys) MutualServer(protocols ...string) *tls.Config {
	config := k.Server(protocols...)
	if k.files.CA == "" {
		return config
	}
	config.GetConfigForClient = func(*tls.ClientHelloInfo) (*tls.Config, error) {
		mutual := k.Server(protocols...)
		mutual.ClientAuth = tls.RequireAndVerifyClientCert
		mutual.ClientCAs = k.Authority()
		// A resumed session would not show its certificate to a new authority.
		mutual.SessionTicketsDisabled = true
		return mutual, nil
	}
	return config
}

// GRPC is [Keys.Client] for each connection that a gRPC caller makes.
// The server's certificate must have serverName or, if that is empty, the host that is dialled.
func (k *Keys) GRPC(serverName string) credentials.TransportCredentials {
	// gRPC takes the name from here, and passes it to each handshake as the authority.
	named := credentials.NewTLS(&tls.Config{MinVersion: tls.VersionTLS12, ServerName: serverName})
	return renewing{TransportCredentials: named, keys: k}
}

type renewing struct {
	credentials.TransportCredentials
	keys *Keys
}

func (r renewing) ClientHandshake(
	ctx context.Context, authority string, conn net.Conn,
) (net.Conn, credentials.AuthInfo, error) {
	return credentials.NewTLS(r.keys.Client()).ClientHandshake(ctx, authority, conn)
}

func (r renewing) Clone() credentials.TransportCredentials { return r }
