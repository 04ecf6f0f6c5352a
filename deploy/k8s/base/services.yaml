# What differs between the four services. service-pod.yaml has what they share.
apiVersion: apps/v1
kind: Deployment
metadata: {name: gateway}
spec:
  selector: {matchLabels: {app: gateway}}
  template:
    metadata: {labels: {app: gateway, role: service}}
    spec:
      initContainers:
        - name: tokens
          image: scute
          # Neither a missing token nor a bad one may keep the gateway down. It waits for NATS, and logs why.
          args: [token, register, --keep-going]
          envFrom:
            - configMapRef: {name: scute}
          env:
            - {name: SCUTE_NATS_PASSWORD, valueFrom: {secretKeyRef: {name: nats-password, key: password}}}
            - {name: SCUTE_ADMIN_TOKEN, valueFrom: {secretKeyRef: {name: admin-token, key: token, optional: true}}}
            - {name: SCUTE_ANALYST_TOKEN, valueFrom: {secretKeyRef: {name: reassess-token, key: token, optional: true}}}
            - {name: SCUTE_VIEWER_TOKEN, valueFrom: {secretKeyRef: {name: metrics-token, key: token, optional: true}}}
          securityContext: {allowPrivilegeEscalation: false, readOnlyRootFilesystem: true, capabilities: {drop: [ALL]}}
          resources:
            requests: {cpu: 50m, memory: 64Mi}
            limits: {memory: 256Mi}
          volumeMounts:
            - {name: tls, mountPath: /etc/scute/tls, readOnly: true}
      containers:
        - name: main
          args: [serve, gateway]
          resources:
            requests: {cpu: 250m, memory: 512Mi}
            limits: {memory: 2Gi}
---
apiVersion: v1
kind: Service
metadata: {name: gateway}
spec:
  selector: {app: gateway}
  ports: [{name: grpc, port: 7770}, {name: https, port: 7771}]
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata: {name: gateway}
spec:
  maxUnavailable: 1
  selector: {matchLabels: {app: gateway}}
---
apiVersion: apps/v1
kind: Deployment
metadata: {name: popmodel}
spec:
  selector: {matchLabels: {app: popmodel}}
  template:
    metadata: {labels: {app: popmodel, role: service}}
    spec:
      containers:
        - name: main
          args: [serve, popmodel, --tls-client-ca, /etc/scute/tls/ca.crt]
          resources:
            requests: {cpu: 250m, memory: 512Mi}
            limits: {memory: 2Gi}
---
apiVersion: v1
kind: Service
metadata: {name: popmodel}
spec:
  selector: {app: popmodel}
  ports: [{name: grpc, port: 7770}, {name: https, port: 7771}]
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata: {name: popmodel}
spec:
  maxUnavailable: 1
  selector: {matchLabels: {app: popmodel}}
---
apiVersion: apps/v1
kind: Deployment
metadata: {name: pva}
spec:
  selector: {matchLabels: {app: pva}}
  template:
    metadata: {labels: {app: pva, role: service}}
    spec:
      containers:
        - name: main
          args: [serve, pva, --tls-client-ca, /etc/scute/tls/ca.crt]
          resources:
            requests: {cpu: 250m, memory: 128Mi}
            limits: {memory: 1Gi}
---
apiVersion: v1
kind: Service
metadata: {name: pva}
spec:
  selector: {app: pva}
  ports: [{name: grpc, port: 7770}, {name: https, port: 7771}]
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata: {name: pva}
spec:
  maxUnavailable: 1
  selector: {matchLabels: {app: pva}}
---
apiVersion: apps/v1
kind: Deployment
metadata: {name: controlrule}
spec:
  selector: {matchLabels: {app: controlrule}}
  template:
    metadata: {labels: {app: controlrule, role: service}}
    spec:
      containers:
        - name: main
          args: [serve, controlrule, --tls-client-ca, /etc/scute/tls/ca.crt]
          resources:
            requests: {cpu: 250m, memory: 128Mi}
            limits: {memory: 1Gi}
---
apiVersion: v1
kind: Service
metadata: {name: controlrule}
spec:
  selector: {app: controlrule}
  ports: [{name: grpc, port: 7770}, {name: https, port: 7771}]
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata: {name: controlrule}
spec:
  maxUnavailable: 1
  selector: {matchLabels: {app: controlrule}}
