apiVersion: apps/v1
kind: Deployment
metadata: {name: every-service}
spec:
  replicas: 2
  template:
    spec:
      # Each service's replicas go to different zones and nodes, where there are some.
      topologySpreadConstraints:
        - topologyKey: topology.kubernetes.io/zone
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector: {matchLabels: {role: service}}
          matchLabelKeys: [app, pod-template-hash]
        - topologyKey: kubernetes.io/hostname
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector: {matchLabels: {role: service}}
          matchLabelKeys: [app, pod-template-hash]
      containers:
        - name: main
          image: scute
          envFrom:
            - configMapRef: {name: scute}
            # For SCUTE_OIDC_CLIENT_SECRET and SCUTE_WEBHOOK_SECRET.
            - secretRef: {name: scute-secrets, optional: true}
          env:
            - {name: SCUTE_NATS_PASSWORD, valueFrom: {secretKeyRef: {name: nats-password, key: password}}}
          ports:
            - {name: grpc, containerPort: 7770}
            - {name: https, containerPort: 7771}
          startupProbe:
            httpGet: {path: /healthz, port: https, scheme: HTTPS}
            periodSeconds: 2
            failureThreshold: 60
          readinessProbe:
            httpGet: {path: /readyz, port: https, scheme: HTTPS}
            periodSeconds: 5
          livenessProbe:
            httpGet: {path: /healthz, port: https, scheme: HTTPS}
            timeoutSeconds: 5
          volumeMounts:
            - {name: tls, mountPath: /etc/scute/tls, readOnly: true}
            - {name: scratch, mountPath: /tmp}
      volumes:
        - {name: tls, secret: {secretName: scute-tls}}
        - {name: scratch, emptyDir: {sizeLimit: 2Gi}}
