# Has cert-manager issue and renew nats-tls and scute-tls, from an authority of the region's own.
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component
resources: [certificates.yaml]
