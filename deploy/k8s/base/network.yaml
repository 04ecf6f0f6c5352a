apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata: {name: nats}
spec:
  podSelector: {matchLabels: {app: nats}}
  ingress:
    - from: [{podSelector: {matchLabels: {role: service}}}, {podSelector: {matchLabels: {role: upkeep}}}]
      ports: [{port: 4222}]
    - from: [{podSelector: {matchLabels: {app: nats}}}]
      ports: [{port: 6222}]
  egress:
    - to: [{podSelector: {matchLabels: {app: nats}}}]
      ports: [{port: 6222}]
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata: {name: services}
spec:
  podSelector: {matchLabels: {role: service}}
  ingress:
    # Give this label to the namespaces of your ingress controller and of Prometheus.
    - from: [{namespaceSelector: {matchLabels: {scute-client: "true"}}}]
      ports: [{port: 7770}, {port: 7771}]
  egress:
    - to: [{podSelector: {matchLabels: {app: nats}}}]
      ports: [{port: 4222}]
    # The OpenID provider, webhooks and an OTLP receiver.
    - ports: [{port: 443}, {port: 4317}]
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata: {name: gateway}
spec:
  podSelector: {matchLabels: {app: gateway}}
  ingress:
    - from: [{podSelector: {matchLabels: {app: reassess}}}]
      ports: [{port: 7770}]
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata: {name: reassess}
spec:
  podSelector: {matchLabels: {app: reassess}}
  egress:
    - to: [{podSelector: {matchLabels: {app: gateway}}}]
      ports: [{port: 7770}]
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata: {name: upkeep}
spec:
  podSelector: {matchLabels: {role: upkeep}}
  egress:
    - to: [{podSelector: {matchLabels: {app: nats}}}]
      ports: [{port: 4222}]
