apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: scute-west
resources: [../../../base]
components: [../../../components/linked, ../../../components/image]
transformers: [../../../pin-region]
configMapGenerator:
  - name: scute
    behavior: merge
    literals: [SCUTE_REGION=west, SCUTE_PEER=east]
