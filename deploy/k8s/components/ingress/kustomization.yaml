# An example to copy and edit: the hosts, the class, and the namespace in proxy-ssl-secret.
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component
resources: [ingress.yaml]
