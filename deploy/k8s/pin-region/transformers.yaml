apiVersion: builtin
kind: PatchTransformer
metadata: {name: drop-reference}
target: {kind: StatefulSet, name: nats}
patch: |
  apiVersion: apps/v1
  kind: StatefulSet
  metadata: {name: nats}
  spec:
    template:
      spec:
        containers:
          - name: main
            env: [{name: REGION_TEXT, value: "unset", valueFrom: null}]
---
apiVersion: builtin
kind: ReplacementTransformer
metadata: {name: copy-region}
replacements:
  - source: {kind: ConfigMap, name: scute, fieldPath: data.SCUTE_REGION}
    targets:
      - select: {kind: StatefulSet, name: nats}
        fieldPaths: ["spec.template.spec.containers.[name=main].env.[name=REGION_TEXT].value"]
