// Package secrets makes and renews the Kubernetes Secrets that the manifests in deploy/k8s refer to.
// It never talks to a cluster: kubectl carries the Secrets both ways, as JSON.
package secrets

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
)

// The label by which the Secrets that Scute made are told from others, such as cert-manager's.
const (
	managerLabel = "app.kubernetes.io/managed-by"
	manager      = "scute"
)

// The keys of a Secret that holds a certificate.
const (
	certificateKey = "tls.crt"
	privateKey     = "tls.key"
	trustedKey     = "ca.crt"
)

// Secret has the fields of a Kubernetes Secret that matter here.
type Secret struct {
	APIVersion string            `json:"apiVersion"`
	Kind       string            `json:"kind"`
	Metadata   Metadata          `json:"metadata"`
	Type       string            `json:"type"`
	Data       map[string][]byte `json:"data"`
}

// Metadata says which Secret it is.
type Metadata struct {
	Name            string            `json:"name"`
	Namespace       string            `json:"namespace"`
	UID             string            `json:"uid,omitempty"`
	ResourceVersion string            `json:"resourceVersion,omitempty"`
	Labels          map[string]string `json:"labels,omitempty"`
	Annotations     map[string]string `json:"annotations,omitempty"`
}

// String names a Secret, and shows none of its data.
func (s Secret) String() string { return s.Metadata.Namespace + "/" + s.Metadata.Name }

// unborn is a uid that no object has. The API server ignores it in a new object, and refuses it in a change.
// So "kubectl apply" and "kubectl replace" cannot put new secrets in the place of a live region's.
const unborn = "00000000-0000-0000-0000-000000000000"

func newSecret(namespace, name string, data map[string][]byte) Secret {
	kind := "Opaque"
	if data[certificateKey] != nil {
		kind = "kubernetes.io/tls"
	}
	return Secret{
		APIVersion: "v1",
		Kind:       "Secret",
		Metadata: Metadata{
			Name:      name,
			Namespace: namespace,
			UID:       unborn,
			Labels:    map[string]string{managerLabel: manager},
		},
		Type: kind,
		Data: data,
	}
}

// Write prints Secrets for "kubectl create -f -" or "kubectl replace -f -".
func Write(w io.Writer, all []Secret) error {
	out := json.NewEncoder(w)
	out.SetIndent("", "  ")
	for _, secret := range all {
		if err := out.Encode(secret); err != nil {
			return err
		}
	}
	return nil
}

// Read takes the output of one or more runs of "kubectl get secrets -o json".
func Read(r io.Reader) ([]Secret, error) {
	var all []Secret
	in := json.NewDecoder(r)
	for {
		var document struct {
			Secret
			Items []Secret `json:"items"`
		}
		err := in.Decode(&document)
		if errors.Is(err, io.EOF) {
			return all, nil
		}
		if err != nil {
			return nil, fmt.Errorf(`the input is not what "kubectl get secrets -o json" prints: %w`, err)
		}
		all = append(all, document.Items...)
		if document.Kind == "Secret" {
			all = append(all, document.Secret)
		}
	}
}
