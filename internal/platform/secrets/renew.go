package secrets

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"
)

// Step is one change to live certificates. To replace an authority takes all three, in order. After each, a pod
// that has the new files and one that still has the old ones accept each other.
type Step int

const (
	// AddAuthority makes a new authority, and has it trusted beside the old.
	AddAuthority Step = iota
	// Reissue makes each certificate anew, for the same hosts, from the newest authority.
	Reissue
	// DropAuthority ends the trust in all but the newest authority.
	DropAuthority
)

// Renewal is the outcome of a step.
type Renewal struct {
	// Changed has the Secrets to replace.
	Changed []Secret
	// Notes tells the operator what was done, a line for each authority.
	Notes []string
}

// Hosts are names or addresses for [Reissue] to add to those that certificates have.
type Hosts struct {
	// Region is for the regions' own certificates.
	Region []string
	// Hub is for the hub's.
	Hub []string
}

// Renew takes a step for each authority among the live Secrets. It leaves alone those that Scute did not make.
func Renew(live []Secret, step Step, added Hosts, now time.Time) (Renewal, error) {
	families, err := groupByAuthority(live)
	if err != nil {
		return Renewal{}, err
	}
	if err := added.check(families); err != nil {
		return Renewal{}, err
	}
	var renewal Renewal
	for _, f := range families {
		var note string
		switch step {
		case AddAuthority:
			note, err = f.addAuthority(now)
			renewal.Changed = append(renewal.Changed, f.authority)
		case Reissue:
			note, err = f.reissue(added, now)
		case DropAuthority:
			note, err = f.dropAuthority()
		}
		if err != nil {
			return Renewal{}, fmt.Errorf("%s: %w", f.authority, err)
		}
		renewal.Changed = append(renewal.Changed, f.certificates...)
		renewal.Notes = append(renewal.Notes, fmt.Sprintf("%s: %s", f.authority, note))
	}
	return renewal, nil
}

// of lists the hosts to add to a certificate. A region's link gets none, so that it cannot pass for the hub.
func (h Hosts) of(certificate Secret) []string {
	if certificate.Metadata.Name != linkTLS {
		return h.Region
	}
	pair, err := certificate.keyPair()
	if err != nil || len(pair.hosts()) == 0 {
		return nil
	}
	return h.Hub
}

func (h Hosts) changes(certificate Secret) bool { return len(h.of(certificate)) > 0 }

// check refuses hosts that no certificate would get.
func (h Hosts) check(families []*family) error {
	var certificates []Secret
	for _, f := range families {
		certificates = append(certificates, f.certificates...)
	}
	if len(h.Region) > 0 && !slices.ContainsFunc(certificates, Hosts{Region: h.Region}.changes) {
		return fmt.Errorf(`--host: the input has no %s or %s that "scute secrets create" made`, servicesTLS, natsTLS)
	}
	if len(h.Hub) > 0 && !slices.ContainsFunc(certificates, Hosts{Hub: h.Hub}.changes) {
		return fmt.Errorf("--hub-host: the input lacks the hub's %s", linkTLS)
	}
	return nil
}

// family is an authority, and the certificates that it signs.
type family struct {
	authority    Secret
	signer       keyPair
	certificates []Secret
}

func groupByAuthority(live []Secret) ([]*family, error) {
	var families []*family
	var certificates []Secret
	for _, secret := range live {
		if secret.Metadata.Labels[managerLabel] != manager {
			continue
		}
		secret.Data = maps.Clone(secret.Data)
		switch secret.Metadata.Name {
		case regionAuthority, linkAuthority:
			signer, err := secret.keyPair()
			if err != nil {
				return nil, err
			}
			families = append(families, &family{authority: secret, signer: signer})
		case natsTLS, servicesTLS, linkTLS:
			certificates = append(certificates, secret)
		}
	}
	if len(certificates) == 0 {
		return nil, errors.New(`the input has no certificate that "scute secrets create" made`)
	}
	for _, secret := range certificates {
		signers := slices.DeleteFunc(slices.Clone(families), func(f *family) bool { return !f.signs(secret) })
		if len(signers) != 1 {
			return nil, fmt.Errorf("the input has %d authorities for %s; give it one: %s of its namespace, "+
				"or the hub's %s for a link", len(signers), secret, regionAuthority, linkAuthority)
		}
		signers[0].certificates = append(signers[0].certificates, secret)
	}
	return slices.DeleteFunc(families, func(f *family) bool { return len(f.certificates) == 0 }), nil
}

func (f *family) signs(certificate Secret) bool {
	authority := f.authority.Metadata
	if certificate.Metadata.Name == linkTLS {
		return authority.Name == linkAuthority
	}
	return authority.Name == regionAuthority && authority.Namespace == certificate.Metadata.Namespace
}

func (f *family) addAuthority(now time.Time) (note string, err error) {
	f.signer, err = newAuthority(f.authority.Metadata.Name, now)
	if err != nil {
		return "", err
	}
	f.authority.Data, err = f.signer.data(f.signer.certificatePEM())
	f.spreadTrust()
	return trustNote, err
}

const trustNote = "the new authority is now trusted beside the old; renew again once every pod has it"

// spreadTrust adds the authority to those that each holder trusts, and reports whether any lacked it.
func (f *family) spreadTrust() (added bool) {
	authority := f.signer.certificatePEM()
	for _, secret := range f.certificates {
		if !bytes.Contains(secret.Data[trustedKey], authority) {
			secret.Data[trustedKey] = slices.Concat(authority, secret.Data[trustedKey])
			added = true
		}
	}
	return added
}

func (f *family) reissue(added Hosts, now time.Time) (note string, err error) {
	// A region in another cluster first hears of the hub's new authority here.
	if f.spreadTrust() {
		if slices.ContainsFunc(f.certificates, added.changes) {
			return "", errors.New("not every pod trusts this authority yet; renew once before you add a host")
		}
		return trustNote, nil
	}
	for i, secret := range f.certificates {
		old, err := secret.keyPair()
		if err != nil {
			return "", err
		}
		hosts := old.hosts()
		for _, host := range added.of(secret) {
			if !slices.Contains(hosts, host) {
				hosts = append(hosts, host)
			}
		}
		pair, err := f.signer.issue(secret.Metadata.Name, hosts, now)
		if err != nil {
			return "", err
		}
		f.certificates[i].Data, err = pair.data(secret.Data[trustedKey])
		if err != nil {
			return "", err
		}
	}
	return "its certificates now last until " + now.AddDate(certificateYears, 0, 0).Format(time.DateOnly), nil
}

func (f *family) dropAuthority() (note string, err error) {
	for _, secret := range f.certificates {
		pair, err := secret.keyPair()
		if err != nil {
			return "", err
		}
		if err := pair.certificate.CheckSignatureFrom(f.signer.certificate); err != nil {
			return "", fmt.Errorf(`%s is still from an old authority; run "scute secrets renew" first`, secret)
		}
		secret.Data[trustedKey] = f.signer.certificatePEM()
	}
	return "no older authority is trusted now", nil
}
