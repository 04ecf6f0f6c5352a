apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: scute-east
resources: [../../../base]
components: [../../../components/linked, ../../../components/image]
transformers: [../../../pin-region]
configMapGenerator:
  - name: scute
    behavior: merge
    literals: [SCUTE_REGION=east, SCUTE_PEER=west]
