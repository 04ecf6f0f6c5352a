apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: scute
resources: [../../base]
# Add newName to say where you pushed the image.
images: [{name: scute, newTag: v0.1.0}]
