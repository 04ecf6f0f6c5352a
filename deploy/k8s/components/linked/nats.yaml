apiVersion: apps/v1
kind: StatefulSet
metadata: {name: nats}
spec:
  template:
    spec:
      containers:
        - name: main
          args: [--config, /etc/nats/config/linked.conf]
          env:
            - {name: HUB, valueFrom: {configMapKeyRef: {name: hub, key: address}}}
            - {name: LINK_TEXT, valueFrom: {secretKeyRef: {name: link-password, key: password}}}
            - {name: HUB_URL, value: '"tls://link:$(LINK_TEXT)@$(HUB)"'}
          volumeMounts:
            - {name: link, mountPath: /etc/nats/link, readOnly: true}
        - name: reload
          args: [pod, reload-nats, /etc/nats/tls, /etc/nats/link, --pid-file, /var/run/nats/nats.pid]
          volumeMounts:
            - {name: link, mountPath: /etc/nats/link, readOnly: true}
      volumes:
        - {name: link, secret: {secretName: link-tls}}
