# The annotations are those of ingress-nginx. docs/kubernetes.md says what any other controller must do.
apiVersion: networking.k8s.io/v1
kind: Ingress
metadata:
  name: scute-https
  annotations:
    nginx.ingress.kubernetes.io/backend-protocol: HTTPS
    nginx.ingress.kubernetes.io/proxy-ssl-secret: scute/scute-tls
    nginx.ingress.kubernetes.io/proxy-ssl-name: gateway
    nginx.ingress.kubernetes.io/proxy-ssl-verify: "on"
    # The dashboard hears of changes through a response that never ends.
    nginx.ingress.kubernetes.io/proxy-buffering: "off"
    nginx.ingress.kubernetes.io/proxy-read-timeout: "3600"
    # The gateway has its own limit.
    nginx.ingress.kubernetes.io/proxy-body-size: "0"
spec:
  ingressClassName: nginx
  tls: [{hosts: [scute.example.org], secretName: public-tls}]
  rules:
    - host: scute.example.org
      http:
        paths:
          - {path: /, pathType: Prefix, backend: {service: {name: gateway, port: {name: https}}}}
---
apiVersion: networking.k8s.io/v1
kind: Ingress
metadata:
  name: scute-grpc
  annotations:
    nginx.ingress.kubernetes.io/backend-protocol: GRPCS
    # A watch or an observer's stream may be quiet for long, and has no size.
    nginx.ingress.kubernetes.io/proxy-read-timeout: "3600"
    nginx.ingress.kubernetes.io/proxy-send-timeout: "3600"
    nginx.ingress.kubernetes.io/proxy-body-size: "0"
spec:
  ingressClassName: nginx
  tls: [{hosts: [grpc.scute.example.org], secretName: public-tls}]
  rules:
    - host: grpc.scute.example.org
      http:
        paths:
          - {path: /, pathType: Prefix, backend: {service: {name: gateway, port: {name: grpc}}}}
