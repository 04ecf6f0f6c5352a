# The one place that names Scute's image. Add newName to say where you pushed it.
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component
images: [{name: scute, newTag: v0.2.0}]
