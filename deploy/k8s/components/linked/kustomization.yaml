# Joins a region to the hub. The overlay sets SCUTE_REGION and SCUTE_PEER in "scute", and the address in "hub".
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component
resources: [network.yaml]
configMapGenerator:
  - name: nats-config
    behavior: merge
    files: [linked.conf]
  - name: hub
    literals: ["address=hub.scute-hub:7422"]
patches:
  - path: nats.yaml
