# Writes SCUTE_REGION into the NATS pods. Without this they refer to the ConfigMap "scute", whose name
# has a hash of its content, and so every change of a setting restarts them.
# List it under "transformers" in the overlay that sets SCUTE_REGION.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [transformers.yaml]
