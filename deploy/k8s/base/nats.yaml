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
      # The sidecar signals the server.
      shareProcessNamespace: true
      # Twice the lame_duck_duration in node.conf, which leaves JetStream time to close its files.
      terminationGracePeriodSeconds: 60
      topologySpreadConstraints:
        - topologyKey: topology.kubernetes.io/zone
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector: {matchLabels: {app: nats}}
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
            # ../pin-region puts the name itself here.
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
          lifecycle:
            # The server hands over the streams that it leads, and then lets its clients go one by one.
            preStop: {exec: {command: [/nats-server, --signal, ldm=/var/run/nats/nats.pid]}}
          resources:
            requests: {cpu: 500m, memory: 1Gi}
            limits: {memory: 2Gi}
          volumeMounts:
            - {name: config, mountPath: /etc/nats/config, readOnly: true}
            - {name: tls, mountPath: /etc/nats/tls, readOnly: true}
            - {name: data, mountPath: /var/lib/nats}
            - {name: run, mountPath: /var/run/nats}
        - name: reload
          image: scute
          args: [pod, reload-nats, /etc/nats/tls, --pid-file, /var/run/nats/nats.pid]
          securityContext: {allowPrivilegeEscalation: false, readOnlyRootFilesystem: true, capabilities: {drop: [ALL]}}
          resources:
            requests: {cpu: 10m, memory: 32Mi}
            limits: {memory: 128Mi}
          volumeMounts:
            - {name: tls, mountPath: /etc/nats/tls, readOnly: true}
            - {name: run, mountPath: /var/run/nats, readOnly: true}
      volumes:
        - {name: config, configMap: {name: nats-config}}
        - {name: tls, secret: {secretName: nats-tls}}
        - {name: run, emptyDir: {}}
  # Kubernetes refuses any change to this. docs/kubernetes.md says how to grow the volumes.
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
