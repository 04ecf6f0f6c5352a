package link_test

import (
	"bytes"
	"crypto/tls"
	"errors"
	"log/slog"
	"net"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"google.golang.org/grpc/credentials"

	"github.com/scute-project/scute/internal/platform/link"
	"github.com/scute-project/scute/internal/platform/linktest"
)

func open(t *testing.T, files link.Files) *link.Keys {
	t.Helper()
	keys, err := files.Open(nil)
	require.NoError(t, err)
	return keys
}

// handshake makes one connection, and returns what either end found wrong.
func handshake(t *testing.T, server *tls.Config, client credentials.TransportCredentials) error {
	t.Helper()
	listener, err := tls.Listen("tcp", "127.0.0.1:0", server)
	require.NoError(t, err)
	defer listener.Close()
	accepted := make(chan error, 1)
	go func() {
		conn, err := listener.Accept()
		if err == nil {
			defer conn.Close()
			err = conn.(*tls.Conn).HandshakeContext(t.Context())
		}
		accepted <- err
	}()
	conn, err := net.Dial("tcp", listener.Addr().String())
	require.NoError(t, err)
	defer conn.Close()
	_, _, err = client.ClientHandshake(t.Context(), "localhost", conn)
	return errors.Join(err, <-accepted)
}

func TestEachEndReadsARenewedAuthorityAndCertificate(t *testing.T) {
	serverFiles, clientFiles := linktest.New(t), linktest.New(t)
	linktest.Replace(t, clientFiles, serverFiles)
	server := open(t, serverFiles).MutualServer("h2")
	client := open(t, clientFiles).GRPC("")
	require.NoError(t, handshake(t, server, client))
	formerClient := linktest.New(t)
	linktest.Replace(t, formerClient, clientFiles)

	renewed := linktest.New(t)
	linktest.Replace(t, serverFiles, renewed)
	assert.ErrorContains(t, handshake(t, server, client), "unknown authority")
	linktest.Replace(t, clientFiles, renewed)
	assert.NoError(t, handshake(t, server, client))

	formerClient.CA = renewed.CA
	assert.Error(t, handshake(t, server, open(t, formerClient).GRPC("")), "the former authority is no longer trusted")
}

func TestABrokenFileLeavesTheLastGoodOneInUse(t *testing.T) {
	other, err := os.ReadFile(linktest.New(t).CA)
	require.NoError(t, err)
	for name, broken := range map[string][]byte{
		"empty":                    nil,
		"half of one":              other[:len(other)/2],
		"one, and half of another": append(bytes.Clone(other), other[:len(other)/2]...),
	} {
		t.Run(name, func(t *testing.T) {
			files := linktest.New(t)
			var log strings.Builder
			keys, err := files.Open(slog.New(slog.NewTextHandler(&log, nil)))
			require.NoError(t, err)
			for _, path := range []string{files.CA, files.Cert, files.Key} {
				require.NoError(t, os.WriteFile(path, broken, 0o600))
				assert.NoError(t, handshake(t, keys.MutualServer("h2"), keys.GRPC("")), path)
			}
			assert.Equal(t, 2, strings.Count(log.String(), "cannot be used"), "once for the CA, once for the pair")
			_, err = files.Open(nil)
			assert.Error(t, err, "a start has no last good one")
		})
	}
}

func TestExpiryIsThatOfTheFirstCertificateToExpire(t *testing.T) {
	soon := time.Now().Add(time.Hour).Truncate(time.Second)
	files := linktest.New(t)
	keys := open(t, files)
	var bundle []byte
	for _, path := range []string{files.CA, linktest.Until(t, soon).CA} {
		text, err := os.ReadFile(path)
		require.NoError(t, err)
		bundle = append(bundle, text...)
	}
	require.NoError(t, os.WriteFile(files.CA, bundle, 0o600))

	cert, ca := keys.Expiry()
	assert.WithinDuration(t, soon, ca, 0)
	assert.True(t, cert.After(soon))
	cert, _ = open(t, link.Files{CA: files.CA}).Expiry()
	assert.Zero(t, cert)
}
