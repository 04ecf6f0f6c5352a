apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: scute-hub
resources: [../../../../nats, hub.yaml]
components: [../../../components/restricted, ../../../components/image]
configMapGenerator:
  - name: nats-config
    behavior: merge
    files: [listen.conf]
