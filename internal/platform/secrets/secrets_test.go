package secrets

import (
	"bytes"
	"crypto/x509"
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var start = time.Date(2030, 1, 1, 0, 0, 0, 0, time.UTC)

// store is a cluster's Secrets, by namespace and name.
type store map[string]Secret

func create(t *testing.T, plan Plan) store {
	made, err := Create(plan, start)
	require.NoError(t, err)
	return store{}.with(made)
}

func linked(t *testing.T) store {
	return create(t, Plan{
		Namespaces: []string{"east", "west"},
		Hosts:      []string{"scute.example.org"},
		Hub:        "middle",
		HubHosts:   []string{"192.0.2.1"},
	})
}

func (s store) with(changed []Secret) store {
	next := maps.Clone(s)
	for _, secret := range changed {
		next[secret.String()] = secret
	}
	return next
}

func (s store) all() []Secret { return slices.Collect(maps.Values(s)) }

func (s store) renewed(t *testing.T, step Step, now time.Time) store {
	renewal, err := Renew(s.all(), step, Hosts{}, now)
	require.NoError(t, err)
	return s.with(renewal.Changed)
}

// accepts reports whether the holder of one Secret accepts another's certificate, for a host if one is named.
func accepts(t *testing.T, holder, other Secret, host string, now time.Time) bool {
	roots := x509.NewCertPool()
	require.True(t, roots.AppendCertsFromPEM(holder.Data[trustedKey]))
	pair, err := other.keyPair()
	require.NoError(t, err)
	_, err = pair.certificate.Verify(x509.VerifyOptions{Roots: roots, DNSName: host, CurrentTime: now})
	return err == nil
}

// assertLinksWork checks each connection between pods that have one store's files and pods that have another's.
func assertLinksWork(t *testing.T, ours, theirs store, now time.Time) {
	t.Helper()
	for _, link := range []struct{ client, server, host string }{
		{"east/scute-tls", "east/nats-tls", "nats-2.nats"},
		{"east/nats-tls", "east/nats-tls", "nats-0.nats"},
		{"west/scute-tls", "west/scute-tls", "gateway"},
		{"west/scute-tls", "west/scute-tls", "scute.example.org"},
		{"east/link-tls", "middle/link-tls", "hub.middle"},
		{"west/link-tls", "middle/link-tls", "192.0.2.1"},
	} {
		for _, ends := range [][2]store{{ours, theirs}, {theirs, ours}} {
			client, server := ends[0][link.client], ends[1][link.server]
			assert.True(t, accepts(t, client, server, link.host, now), "the client of %v", link)
			assert.True(t, accepts(t, server, client, "", now), "the server of %v", link)
		}
	}
}

func TestRegionsShareOnlyTheirLink(t *testing.T) {
	s := linked(t)
	assertLinksWork(t, s, s, start)
	assert.Equal(t, s["middle/link-password"].Data, s["west/link-password"].Data)

	assert.NotEqual(t, s["east/nats-password"].Data, s["west/nats-password"].Data)
	assert.False(t, accepts(t, s["east/nats-tls"], s["west/scute-tls"], "", start))
	assert.False(t, accepts(t, s["east/nats-tls"], s["east/link-tls"], "", start))
	assert.False(t, accepts(t, s["east/link-tls"], s["west/link-tls"], "hub.middle", start))
}

func TestARegionJoinsAHubThatExists(t *testing.T) {
	old := linked(t)
	hub := []Secret{old["middle/link-ca"], old["middle/link-password"]}
	joined := create(t, Plan{Namespaces: []string{"gulf"}, LiveHub: hub, CertManager: true})
	assert.ElementsMatch(t, []string{
		"gulf/admin-token", "gulf/reassess-token", "gulf/metrics-token",
		"gulf/nats-password", "gulf/link-tls", "gulf/link-password",
	}, slices.Collect(maps.Keys(joined)))
	assert.True(t, accepts(t, old["middle/link-tls"], joined["gulf/link-tls"], "", start))
	assert.Equal(t, old["middle/link-password"].Data, joined["gulf/link-password"].Data)

	_, err := Create(Plan{Namespaces: []string{"gulf"}, LiveHub: hub[:1]}, start)
	assert.ErrorContains(t, err, "must include link-ca and link-password")
}

func TestRenewalKeepsTheHostsAndOutlastsTheOldCertificates(t *testing.T) {
	old := linked(t)
	late := start.AddDate(0, 11, 0)
	renewed := old.renewed(t, Reissue, late)
	assertLinksWork(t, old, renewed, late)

	later := start.AddDate(0, 22, 0)
	assertLinksWork(t, renewed, renewed, later)
	assert.False(t, accepts(t, old["east/scute-tls"], old["east/nats-tls"], "", later))
	assert.Equal(t, old["east/nats-password"], renewed["east/nats-password"])
}

func TestNoStepToANewAuthorityBreaksALink(t *testing.T) {
	first := linked(t)
	before := first
	for _, step := range []Step{AddAuthority, Reissue, DropAuthority} {
		after := before.renewed(t, step, start)
		assertLinksWork(t, before, after, start)
		before = after
	}
	assert.False(t, accepts(t, before["east/nats-tls"], first["east/scute-tls"], "", start))
	assert.False(t, accepts(t, before["middle/link-tls"], first["east/link-tls"], "", start))
}

func TestARegionInAnotherClusterTrustsTheNewAuthorityBeforeItUsesIt(t *testing.T) {
	old := linked(t)
	hub, err := Renew([]Secret{old["middle/link-ca"], old["middle/link-tls"]}, AddAuthority, Hosts{}, start)
	require.NoError(t, err)
	authority := old.with(hub.Changed)["middle/link-ca"]

	east, err := Renew([]Secret{authority, old["east/link-tls"]}, Reissue, Hosts{}, start)
	require.NoError(t, err)
	require.Len(t, east.Changed, 1)
	assert.Equal(t, old["east/link-tls"].Data[certificateKey], east.Changed[0].Data[certificateKey])
	assert.Contains(t, string(east.Changed[0].Data[trustedKey]), string(authority.Data[certificateKey]))
}

func TestALostCertificateComesOnlyFromItsLiveAuthority(t *testing.T) {
	old := linked(t)
	for _, name := range []string{natsTLS, servicesTLS, linkTLS} {
		plan := Plan{
			Namespaces: []string{"east", "west"},
			Hosts:      []string{"scute.example.org"},
			Hub:        "middle",
			HubHosts:   []string{"192.0.2.1"},
			Only:       []string{name, authorityOf[name]},
		}
		_, err := Create(plan, start)
		assert.ErrorContains(t, err, "which no pod trusts", name)

		plan.Only = []string{name}
		plan.LiveAuthorities = []Secret{old["east/scute-ca"]}
		_, err = Create(plan, start)
		assert.ErrorContains(t, err, "which no pod trusts", name)

		plan.LiveAuthorities = old.all()
		assertLinksWork(t, old, old.with(create(t, plan).all()), start)
	}
	joined := create(t, Plan{Namespaces: []string{"east"}, LiveHub: old.all(), Only: []string{linkTLS}})
	assertLinksWork(t, old, old.with(joined.all()), start)
}

func TestALostAuthorityIsReplacedWithoutBreakingALink(t *testing.T) {
	authority := create(t, Plan{Namespaces: []string{"east"}, Only: []string{regionAuthority}})
	before := linked(t).with(authority.all())
	for _, step := range []Step{Reissue, Reissue, DropAuthority} {
		after := before.renewed(t, step, start)
		assertLinksWork(t, before, after, start)
		before = after
	}
}

func TestRenewalAddsHosts(t *testing.T) {
	old := linked(t)
	added := Hosts{Region: []string{"new.example.org"}, Hub: []string{"hub.example.org"}}
	renewal, err := Renew(old.all(), Reissue, added, start)
	require.NoError(t, err)
	renewed := old.with(renewal.Changed)
	assertLinksWork(t, old, renewed, start)
	assert.True(t, accepts(t, old["east/scute-tls"], renewed["east/scute-tls"], "new.example.org", start))
	assert.True(t, accepts(t, old["east/link-tls"], renewed["middle/link-tls"], "hub.example.org", start))
	assert.False(t, accepts(t, old["east/link-tls"], renewed["west/link-tls"], "hub.example.org", start))

	for want, live := range map[string][]Secret{
		"--host: the input has no":    {old["middle/link-ca"], old["middle/link-tls"]},
		"--hub-host: the input lacks": {old["east/scute-ca"], old["east/scute-tls"]},
		"before you add a host":       old.with([]Secret{linked(t)["east/scute-ca"]}).all(),
	} {
		_, err := Renew(live, Reissue, added, start)
		assert.ErrorContains(t, err, want)
	}
}

func TestRenewalRefuses(t *testing.T) {
	s := linked(t)
	foreign := s["east/nats-tls"]
	foreign.Metadata.Labels = nil
	for want, try := range map[string]struct {
		live  []Secret
		step  Step
		years int
	}{
		"is still from an old authority":  {s.renewed(t, AddAuthority, start).all(), DropAuthority, 0},
		"the authority ends on 2040-01":   {s.all(), Reissue, 10},
		"0 authorities for east/nats-tls": {[]Secret{s["west/scute-ca"], s["east/nats-tls"]}, Reissue, 0},
		"has no certificate that":         {[]Secret{s["east/scute-ca"], foreign}, Reissue, 0},
	} {
		_, err := Renew(try.live, try.step, Hosts{}, start.AddDate(try.years, 0, 0))
		assert.ErrorContains(t, err, want)
	}
}

func TestReadTakesSecretsAndListsOfThem(t *testing.T) {
	made := linked(t).all()
	var text bytes.Buffer
	require.NoError(t, Write(&text, made))
	text.WriteString(`{"kind": "List", "items": [{"metadata": {"name": "last"}}]}`)
	read, err := Read(&text)
	require.NoError(t, err)
	assert.Equal(t, append(made, Secret{Metadata: Metadata{Name: "last"}}), read)

	_, err = Read(strings.NewReader("apiVersion: v1"))
	assert.ErrorContains(t, err, "kubectl get secrets -o json")
}
