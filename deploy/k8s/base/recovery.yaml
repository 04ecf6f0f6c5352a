# A pod to run restore and salvage in, with NATS and the backups at hand. Scale it to 1 when you need it.
apiVersion: apps/v1
kind: Deployment
metadata: {name: recovery}
spec:
  replicas: 0
  # Only one node at a time can mount the backups.
  strategy: {type: Recreate}
  selector: {matchLabels: {app: recovery}}
  template:
    metadata: {labels: {app: recovery, role: upkeep}}
    spec:
      containers:
        - name: main
          image: scute
          args: [pod, idle]
          envFrom:
            - configMapRef: {name: scute}
          env:
            - {name: SCUTE_NATS_PASSWORD, valueFrom: {secretKeyRef: {name: nats-password, key: password}}}
          resources:
            requests: {cpu: 100m, memory: 256Mi}
            # A backup from standard input is held in memory.
            limits: {memory: 4Gi}
          volumeMounts:
            - {name: tls, mountPath: /etc/scute/tls, readOnly: true}
            - {name: identity, mountPath: /etc/scute/identity, readOnly: true}
            - {name: backups, mountPath: /backups}
            - {name: scratch, mountPath: /tmp}
      volumes:
        - {name: tls, secret: {secretName: scute-tls}}
        # The key to encrypted backups, which belongs in the cluster only during a restore.
        - {name: identity, secret: {secretName: backup-identity, optional: true}}
        - {name: backups, persistentVolumeClaim: {claimName: scute-backups}}
        - {name: scratch, emptyDir: {sizeLimit: 2Gi}}
