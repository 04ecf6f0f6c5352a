# What differs between the two daily jobs. upkeep-job.yaml has what they share.
apiVersion: batch/v1
kind: CronJob
metadata: {name: backup}
spec:
  schedule: "0 2 * * *"
  jobTemplate:
    spec:
      template:
        metadata: {labels: {app: backup, role: upkeep}}
        spec:
          containers:
            - name: main
              # SCUTE_RECIPIENT in the ConfigMap "scute" has the backups encrypted.
              args: [backup, --dir, /backups, --keep, "14"]
              volumeMounts:
                - {name: backups, mountPath: /backups}
          volumes:
            - {name: backups, persistentVolumeClaim: {claimName: scute-backups}}
---
apiVersion: batch/v1
kind: CronJob
metadata: {name: verify}
spec:
  schedule: "0 4 * * *"
  jobTemplate:
    spec:
      template:
        metadata: {labels: {app: verify, role: upkeep}}
        spec:
          containers:
            - name: main
              args: [verify]
---
apiVersion: v1
kind: PersistentVolumeClaim
metadata: {name: scute-backups}
spec:
  accessModes: [ReadWriteOnce]
  resources: {requests: {storage: 50Gi}}
