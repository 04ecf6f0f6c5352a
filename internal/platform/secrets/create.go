package secrets

import (
	"crypto/rand"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/scute-project/scute/internal/platform/access"
)

// The names that the manifests use. No pod reads an authority's Secret: it is kept to renew certificates.
const (
	regionAuthority = "scute-ca"
	natsTLS         = "nats-tls"
	servicesTLS     = "scute-tls"
	natsPassword    = "nats-password"
	linkAuthority   = "link-ca"
	linkTLS         = "link-tls"
	linkPassword    = "link-password"
)

// authorityOf names the authority that signs each certificate.
var authorityOf = map[string]string{natsTLS: regionAuthority, servicesTLS: regionAuthority, linkTLS: linkAuthority}

// Plan says which Secrets to make.
type Plan struct {
	// Namespaces has one for each region.
	Namespaces []string
	// Hosts are further names or addresses for the regions' certificates.
	Hosts []string
	// CertManager leaves the regions' own certificates to cert-manager.
	CertManager bool
	// Hub is the namespace of a new hub, which the regions are linked to.
	Hub string
	// HubHosts are further names or addresses for the hub's certificate.
	HubHosts []string
	// LiveHub has the Secrets of a hub that exists, which the regions are linked to.
	LiveHub []Secret
	// LiveAuthorities exist already, and sign in the place of new ones.
	LiveAuthorities []Secret
	// Only names the Secrets to keep. If it is empty, all are.
	Only []string
}

// Create makes new Secrets.
func Create(plan Plan, now time.Time) ([]Secret, error) {
	var all []Secret
	hub := plan.LiveHub
	if plan.Hub != "" {
		var err error
		hub, err = hubSecrets(plan, now)
		if err != nil {
			return nil, err
		}
		all = append(all, hub...)
	}
	for _, namespace := range plan.Namespaces {
		all = append(all, tokenSecrets(namespace)...)
		if !plan.CertManager {
			certificates, err := regionCertificates(namespace, plan, now)
			if err != nil {
				return nil, err
			}
			all = append(all, certificates...)
		}
		if hub != nil {
			link, err := linkSecrets(namespace, hub, now)
			if err != nil {
				return nil, err
			}
			all = append(all, link...)
		}
		// Pods wait for the password but not for the tokens, so it comes last.
		all = append(all, passwordSecret(namespace, natsPassword, []byte(rand.Text())))
	}
	return plan.choose(all)
}

// choose keeps the Secrets that are asked for. A certificate among them goes to a region that exists,
// whose pods trust no new authority.
func (p Plan) choose(all []Secret) ([]Secret, error) {
	if len(p.Only) == 0 {
		return all, nil
	}
	for _, name := range p.Only {
		if !slices.ContainsFunc(all, named(name)) {
			return nil, fmt.Errorf("--only: there is no Secret %q among %v", name, all)
		}
	}
	live := slices.Concat(p.LiveAuthorities, p.LiveHub)
	var chosen []Secret
	for _, secret := range all {
		if !slices.Contains(p.Only, secret.Metadata.Name) {
			continue
		}
		authority, isCertificate := authorityOf[secret.Metadata.Name]
		if isCertificate && !slices.ContainsFunc(live, secret.isSignedBy) {
			return nil, fmt.Errorf("--only: %s would come from a new authority, which no pod trusts; "+
				"pipe in the Secret %s as JSON, and pass --live-authority", secret, authority)
		}
		chosen = append(chosen, secret)
	}
	return chosen, nil
}

func tokenSecrets(namespace string) []Secret {
	var all []Secret
	for _, holder := range []string{"admin", "reassess", "metrics"} {
		// A token's name is never used twice, and a backup may bring back the tokens of an earlier cluster.
		name := holder + "-" + strings.ToLower(rand.Text()[:6])
		data := map[string][]byte{"token": []byte(access.NewSecret(name))}
		all = append(all, newSecret(namespace, holder+"-token", data))
	}
	return all
}

func passwordSecret(namespace, name string, password []byte) Secret {
	return newSecret(namespace, name, map[string][]byte{"password": password})
}

func regionCertificates(namespace string, plan Plan, now time.Time) ([]Secret, error) {
	authority, err := plan.authority(namespace, regionAuthority, now)
	if err != nil {
		return nil, err
	}
	servers := append([]string{"nats-0.nats", "nats-1.nats", "nats-2.nats"}, plan.Hosts...)
	nats, err := certificateSecret(namespace, natsTLS, servers, authority, now)
	if err != nil {
		return nil, err
	}
	names := append([]string{"gateway", "popmodel", "pva", "controlrule"}, plan.Hosts...)
	services, err := certificateSecret(namespace, servicesTLS, names, authority, now)
	return []Secret{authority, nats, services}, err
}

func hubSecrets(plan Plan, now time.Time) ([]Secret, error) {
	authority, err := plan.authority(plan.Hub, linkAuthority, now)
	if err != nil {
		return nil, err
	}
	hosts := append([]string{"hub." + plan.Hub}, plan.HubHosts...)
	certificate, err := certificateSecret(plan.Hub, linkTLS, hosts, authority, now)
	return []Secret{authority, certificate, passwordSecret(plan.Hub, linkPassword, []byte(rand.Text()))}, err
}

// linkSecrets lets a region dial a hub. Its certificate names no host, so it cannot pass for the hub.
func linkSecrets(namespace string, hub []Secret, now time.Time) ([]Secret, error) {
	authority := slices.IndexFunc(hub, named(linkAuthority))
	password := slices.IndexFunc(hub, named(linkPassword))
	if authority < 0 || password < 0 {
		return nil, errors.New("the hub's Secrets must include " + linkAuthority + " and " + linkPassword)
	}
	certificate, err := certificateSecret(namespace, linkTLS, nil, hub[authority], now)
	return []Secret{certificate, passwordSecret(namespace, linkPassword, hub[password].Data["password"])}, err
}

func named(name string) func(Secret) bool {
	return func(s Secret) bool { return s.Metadata.Name == name }
}

// authority is the live one of a name, or else a new one.
func (p Plan) authority(namespace, name string, now time.Time) (Secret, error) {
	for _, live := range p.LiveAuthorities {
		if live.Metadata.Namespace == namespace && live.Metadata.Name == name {
			return live, nil
		}
	}
	authority, err := newAuthority(name, now)
	if err != nil {
		return Secret{}, err
	}
	data, err := authority.data(authority.certificatePEM())
	return newSecret(namespace, name, data), err
}

func certificateSecret(namespace, name string, hosts []string, authority Secret, now time.Time) (Secret, error) {
	signer, err := authority.keyPair()
	if err != nil {
		return Secret{}, err
	}
	pair, err := signer.issue(name, hosts, now)
	if err != nil {
		return Secret{}, err
	}
	data, err := pair.data(authority.Data[trustedKey])
	return newSecret(namespace, name, data), err
}
