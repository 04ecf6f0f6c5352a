apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata: {name: nats-to-hub}
spec:
  podSelector: {matchLabels: {app: nats}}
  egress:
    - ports: [{port: 7422}]
