# Has the Prometheus Operator scrape the four services, with the viewer's token in the Secret metrics-token.
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component
resources: [pod-monitor.yaml]
