# These jobs work on NATS directly, so that they need no token, and run while the gateway is down.
apiVersion: batch/v1
kind: CronJob
metadata: {name: every-upkeep-job}
spec:
  timeZone: Etc/UTC
  concurrencyPolicy: Forbid
  jobTemplate:
    spec:
      activeDeadlineSeconds: 7200
      backoffLimit: 2
      template:
        spec:
          restartPolicy: Never
          containers:
            - name: main
              image: scute
              envFrom:
                - configMapRef: {name: scute}
              env:
                - {name: SCUTE_NATS_PASSWORD, valueFrom: {secretKeyRef: {name: nats-password, key: password}}}
              resources:
                requests: {cpu: 100m, memory: 256Mi}
                limits: {memory: 2Gi}
              volumeMounts:
                - {name: tls, mountPath: /etc/scute/tls, readOnly: true}
                - {name: scratch, mountPath: /tmp}
          volumes:
            - {name: tls, secret: {secretName: scute-tls}}
            - {name: scratch, emptyDir: {sizeLimit: 2Gi}}
