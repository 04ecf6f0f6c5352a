apiVersion: monitoring.coreos.com/v1
kind: PodMonitor
metadata: {name: scute}
spec:
  selector: {matchLabels: {role: service}}
  podMetricsEndpoints:
    - port: https
      scheme: https
      authorization: {credentials: {name: metrics-token, key: token}}
      tlsConfig:
        ca: {secret: {name: scute-tls, key: ca.crt}}
        # The services share one certificate.
        serverName: gateway
