# The head of a PrometheusRule. alerts.yaml follows it, indented, as docs/kubernetes.md shows.
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata: {name: scute}
spec:
