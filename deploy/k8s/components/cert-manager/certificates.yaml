apiVersion: cert-manager.io/v1
kind: Issuer
metadata: {name: self-signed}
spec: {selfSigned: {}}
---
apiVersion: cert-manager.io/v1
kind: Certificate
metadata: {name: scute-ca}
spec:
  secretName: scute-ca
  commonName: scute-ca
  isCA: true
  duration: 87600h
  # cert-manager does not reissue certificates when their authority is renewed. With the same key,
  # the old and the new authority accept the same certificates, until each is renewed in its turn.
  renewBefore: 8760h
  privateKey: {algorithm: ECDSA, size: 256, rotationPolicy: Never}
  issuerRef: {name: self-signed}
---
apiVersion: cert-manager.io/v1
kind: Issuer
metadata: {name: scute-ca}
spec: {ca: {secretName: scute-ca}}
---
apiVersion: cert-manager.io/v1
kind: Certificate
metadata: {name: nats-tls}
spec:
  secretName: nats-tls
  commonName: nats-0.nats
  dnsNames: [nats-0.nats, nats-1.nats, nats-2.nats]
  usages: [digital signature, server auth, client auth]
  privateKey: {algorithm: ECDSA, size: 256, rotationPolicy: Always}
  issuerRef: {name: scute-ca}
---
apiVersion: cert-manager.io/v1
kind: Certificate
metadata: {name: scute-tls}
spec:
  secretName: scute-tls
  commonName: gateway
  dnsNames: [gateway, popmodel, pva, controlrule]
  usages: [digital signature, server auth, client auth]
  privateKey: {algorithm: ECDSA, size: 256, rotationPolicy: Always}
  issuerRef: {name: scute-ca}
