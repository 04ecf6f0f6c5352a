package secrets

import (
	"crypto"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"fmt"
	"net"
	"slices"
	"time"
)

const (
	authorityYears   = 10
	certificateYears = 1
	// clockSkew lets a node whose clock is behind accept a new certificate.
	clockSkew = time.Hour
)

// keyPair is a certificate and its key. An authority is one that can sign others.
type keyPair struct {
	certificate *x509.Certificate
	key         crypto.PrivateKey
}

func newAuthority(name string, now time.Time) (keyPair, error) {
	template := &x509.Certificate{
		// The suffix tells it from the authority that it follows, while both are trusted.
		Subject:               pkix.Name{CommonName: name + " " + rand.Text()[:8]},
		NotBefore:             now.Add(-clockSkew),
		NotAfter:              now.AddDate(authorityYears, 0, 0),
		IsCA:                  true,
		BasicConstraintsValid: true,
		MaxPathLenZero:        true,
		KeyUsage:              x509.KeyUsageCertSign,
	}
	return sign(template, keyPair{certificate: template})
}

// issue makes a certificate for either end of a connection. A host is a DNS name or an IP address.
func (p keyPair) issue(name string, hosts []string, now time.Time) (keyPair, error) {
	template := &x509.Certificate{
		Subject:     pkix.Name{CommonName: name},
		NotBefore:   now.Add(-clockSkew),
		NotAfter:    now.AddDate(certificateYears, 0, 0),
		KeyUsage:    x509.KeyUsageDigitalSignature,
		ExtKeyUsage: []x509.ExtKeyUsage{x509.ExtKeyUsageServerAuth, x509.ExtKeyUsageClientAuth},
	}
	if template.NotAfter.After(p.certificate.NotAfter) {
		return keyPair{}, fmt.Errorf(`the authority ends on %s, before a new certificate would; `+
			`replace it with "scute secrets renew --new-authority"`, p.certificate.NotAfter.Format(time.DateOnly))
	}
	for _, host := range hosts {
		address := net.ParseIP(host)
		if address == nil {
			template.DNSNames = append(template.DNSNames, host)
		} else {
			template.IPAddresses = append(template.IPAddresses, address)
		}
	}
	return sign(template, p)
}

// hosts lists the names that a certificate was issued for.
func (p keyPair) hosts() []string {
	hosts := slices.Clone(p.certificate.DNSNames)
	for _, address := range p.certificate.IPAddresses {
		hosts = append(hosts, address.String())
	}
	return hosts
}

// sign makes a key and its certificate. If the signer has no key, the new one signs.
func sign(template *x509.Certificate, signer keyPair) (keyPair, error) {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		return keyPair{}, err
	}
	if signer.key == nil {
		signer.key = key
	}
	der, err := x509.CreateCertificate(rand.Reader, template, signer.certificate, key.Public(), signer.key)
	if err != nil {
		return keyPair{}, err
	}
	certificate, err := x509.ParseCertificate(der)
	return keyPair{certificate: certificate, key: key}, err
}

func (p keyPair) certificatePEM() []byte {
	return pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: p.certificate.Raw})
}

// data is the pair as a Secret holds it, with the authorities that its holder trusts.
func (p keyPair) data(trusted []byte) (map[string][]byte, error) {
	der, err := x509.MarshalPKCS8PrivateKey(p.key)
	if err != nil {
		return nil, err
	}
	return map[string][]byte{
		certificateKey: p.certificatePEM(),
		privateKey:     pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: der}),
		trustedKey:     trusted,
	}, nil
}

func (s Secret) keyPair() (keyPair, error) {
	pair, err := tls.X509KeyPair(s.Data[certificateKey], s.Data[privateKey])
	if err != nil {
		return keyPair{}, fmt.Errorf("the Secret %s: %w", s, err)
	}
	return keyPair{certificate: pair.Leaf, key: pair.PrivateKey}, nil
}

func (s Secret) isSignedBy(authority Secret) bool {
	pair, err := s.keyPair()
	if err != nil {
		return false
	}
	signer, err := authority.keyPair()
	return err == nil && pair.certificate.CheckSignatureFrom(signer.certificate) == nil
}
