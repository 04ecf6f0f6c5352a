apiVersion: apps/v1
kind: StatefulSet
metadata: {name: nats}
spec:
  serviceName: nats
  replicas: 3
  # None is ready until two have elected a leader.
  podManagementPolicy: Parallel
  selector: {matchLabels: {app: nats}}
  template:
    metadata: {labels: {app: nats}}
    spec:
      affinity:
        podAntiAffinity:
          requiredDuringSchedulingIgnoredDuringExecution:
            - {topologyKey: kubernetes.io/hostname, labelSelector: {matchLabels: {app: nats}}}
      containers:
        - name: main
          image: nats:2.15.3
          args: [--config, /etc/nats/config/node.conf]
          env:
            - {name: POD_NAME, valueFrom: {fieldRef: {fieldPath: metadata.name}}}
            - {name: REGION_TEXT, valueFrom: {configMapKeyRef: {name: scute, key: SCUTE_REGION}}}
            - {name: PASSWORD_TEXT, valueFrom: {secretKeyRef: {name: nats-password, key: password}}}
            # Without quotes, NATS would read a value that starts with a digit as a number.
            - {name: REGION, value: '"$(REGION_TEXT)"'}
            - {name: SCUTE_PASSWORD, value: '"$(PASSWORD_TEXT)"'}
            - {name: NATS_DATA, value: /var/lib/nats}
          ports:
            - {name: client, containerPort: 4222}
            - {name: cluster, containerPort: 6222}
            - {name: monitor, containerPort: 8222}
          startupProbe:
            httpGet: {path: /healthz, port: monitor, scheme: HTTPS}
            failureThreshold: 90
          readinessProbe:
            httpGet: {path: "/healthz?js-server-only=true", port: monitor, scheme: HTTPS}
          livenessProbe:
            httpGet: {path: "/healthz?js-enabled-only=true", port: monitor, scheme: HTTPS}
          resources:
            requests: {cpu: 500m, memory: 1Gi}
            limits: {memory: 2Gi}
          volumeMounts:
            - {name: config, mountPath: /etc/nats/config, readOnly: true}
            - {name: tls, mountPath: /etc/nats/tls, readOnly: true}
            - {name: data, mountPath: /var/lib/nats}
      volumes:
        - {name: config, configMap: {name: nats-config}}
        - {name: tls, secret: {secretName: nats-tls}}
  volumeClaimTemplates:
    - metadata: {name: data}
      spec:
        accessModes: [ReadWriteOnce]
        resources: {requests: {storage: 20Gi}}
---
apiVersion: v1
kind: Service
metadata: {name: nats}
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector: {app: nats}
  ports: [{name: client, port: 4222}, {name: cluster, port: 6222}]
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata: {name: nats}
spec:
  maxUnavailable: 1
  selector: {matchLabels: {app: nats}}
