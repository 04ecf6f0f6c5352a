# One region, whose certificates cert-manager issues and renews.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: scute
resources: [../../base]
components: [../../components/cert-manager, ../../components/image]
transformers: [../../pin-region]
