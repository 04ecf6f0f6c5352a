# All three in one cluster. For a cluster each, apply the folders one by one, and give the regions the hub's address.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [hub, east, west]
