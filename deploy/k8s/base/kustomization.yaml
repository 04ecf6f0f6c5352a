# One region. docs/kubernetes.md lists the Secrets that it refers to.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [../../nats, nats.yaml, services.yaml, reassess.yaml, backup.yaml, recovery.yaml, network.yaml]
components: [../components/restricted]
configMapGenerator:
  - name: nats-config
    behavior: merge
    files: [node.conf]
  # Every flag of "scute serve" can be set here, as SCUTE_*.
  - name: scute
    literals:
      - SCUTE_REGION=local
      - SCUTE_NATS=tls://nats-0.nats:4222,tls://nats-1.nats:4222,tls://nats-2.nats:4222
      - SCUTE_NATS_REPLICAS=3
      - SCUTE_NATS_CA=/etc/scute/tls/ca.crt
      - SCUTE_NATS_CERT=/etc/scute/tls/tls.crt
      - SCUTE_NATS_KEY=/etc/scute/tls/tls.key
      - SCUTE_GRPC=0.0.0.0:7770
      - SCUTE_HTTP=0.0.0.0:7771
      - SCUTE_TLS_CERT=/etc/scute/tls/tls.crt
      - SCUTE_TLS_KEY=/etc/scute/tls/tls.key
      - SCUTE_AUTH=true
      - SCUTE_LOG_FORMAT=json
patches:
  - path: service-pod.yaml
    target: {kind: Deployment, name: gateway|popmodel|pva|controlrule}
  - path: upkeep-job.yaml
    target: {kind: CronJob, name: backup|verify}
