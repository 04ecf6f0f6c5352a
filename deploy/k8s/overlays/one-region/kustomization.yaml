apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: scute
resources: [../../base]
components: [../../components/image]
transformers: [../../pin-region]
