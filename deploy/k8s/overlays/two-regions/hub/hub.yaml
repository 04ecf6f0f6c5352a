# One replica is enough: while it is down, each region goes on as if it were cut off.
apiVersion: apps/v1
kind: Deployment
metadata: {name: hub}
spec:
  replicas: 1
  strategy: {type: Recreate}
  selector: {matchLabels: {app: hub}}
  template:
    metadata: {labels: {app: hub}}
    spec:
      # The sidecar signals the server.
      shareProcessNamespace: true
      containers:
        - name: main
          image: nats:2.15.3
          args: [--config, /etc/nats/config/listen.conf]
          env:
            - {name: LINK_TEXT, valueFrom: {secretKeyRef: {name: link-password, key: password}}}
            - {name: LINK_PASSWORD, value: '"$(LINK_TEXT)"'}
          ports:
            - {name: leaf, containerPort: 7422}
            - {name: monitor, containerPort: 8222}
          readinessProbe:
            httpGet: {path: /healthz, port: monitor, scheme: HTTPS}
          livenessProbe:
            httpGet: {path: /healthz, port: monitor, scheme: HTTPS}
          resources:
            requests: {cpu: 100m, memory: 128Mi}
            limits: {memory: 512Mi}
          volumeMounts:
            - {name: config, mountPath: /etc/nats/config, readOnly: true}
            - {name: link, mountPath: /etc/nats/link, readOnly: true}
            - {name: run, mountPath: /var/run/nats}
        - name: reload
          image: scute
          args: [pod, reload-nats, /etc/nats/link, --pid-file, /var/run/nats/nats.pid]
          securityContext: {allowPrivilegeEscalation: false, readOnlyRootFilesystem: true, capabilities: {drop: [ALL]}}
          resources:
            requests: {cpu: 10m, memory: 32Mi}
            limits: {memory: 128Mi}
          volumeMounts:
            - {name: link, mountPath: /etc/nats/link, readOnly: true}
            - {name: run, mountPath: /var/run/nats, readOnly: true}
      volumes:
        - {name: config, configMap: {name: nats-config}}
        - {name: link, secret: {secretName: link-tls}}
        - {name: run, emptyDir: {}}
---
apiVersion: v1
kind: Service
metadata: {name: hub}
spec:
  selector: {app: hub}
  ports: [{name: leaf, port: 7422}]
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata: {name: hub}
spec:
  podSelector: {matchLabels: {app: hub}}
  ingress:
    - ports: [{port: 7422}]
