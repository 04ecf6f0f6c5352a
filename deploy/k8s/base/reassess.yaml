apiVersion: batch/v1
kind: CronJob
metadata: {name: reassess}
spec:
  schedule: "0 6 1 * *"
  timeZone: Etc/UTC
  concurrencyPolicy: Forbid
  jobTemplate:
    spec:
      activeDeadlineSeconds: 3600
      template:
        metadata: {labels: {app: reassess}}
        spec:
          restartPolicy: Never
          containers:
            - name: main
              image: scute
              # Each try of a job has the same name, so they store one assessment between them.
              args: [reassess, --name, $(JOB_NAME), --server, "gateway:7770", --ca, /etc/scute/tls/ca.crt]
              env:
                - {name: JOB_NAME, valueFrom: {fieldRef: {fieldPath: "metadata.labels['batch.kubernetes.io/job-name']"}}}
                - {name: SCUTE_TOKEN, valueFrom: {secretKeyRef: {name: reassess-token, key: token}}}
              resources:
                requests: {cpu: 50m, memory: 64Mi}
                limits: {memory: 256Mi}
              volumeMounts:
                - {name: ca, mountPath: /etc/scute/tls, readOnly: true}
          volumes:
            - {name: ca, secret: {secretName: scute-tls, items: [{key: ca.crt, path: ca.crt}]}}
