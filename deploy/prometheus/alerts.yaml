# Rules for Prometheus, which scrapes /metrics of each service with a viewer's token.
#
# Each rule tests every replica, and only then merges them, "without (instance, pod)". So a healthy region
# never hides another's trouble, and the labels that tell regions apart stay on the alert.
groups:
  - name: scute-findings
    rules:
      - alert: StockOverItsLimit
        expr: max without (instance, pod) (scute_stock_level == 4)
        annotations: {summary: "{{ $labels.stock }} is over a binding limit"}
      - alert: StockNearItsLimit
        expr: max without (instance, pod, scope) (scute_limit_share{binding="true"} > 0.9)
        annotations: {summary: "{{ $labels.stock }} has used {{ $value | humanizePercentage }} of {{ $labels.rule }}"}
  - name: scute-operations
    rules:
      - alert: NoGateway
        # Either a region that was seen in the last week is gone, or there is none at all.
        expr: >
          (
            count by (cluster, namespace, job) (last_over_time(scute_service_up[7d]))
            unless count by (cluster, namespace, job) (scute_service_up)
          ) or absent(last_over_time(scute_service_up[7d]))
        for: 2m
        annotations: {summary: No gateway can be scraped}
      - alert: ServiceDown
        # The Prometheus Operator takes the label "service" for itself, so the name is also in "model".
        expr: max without (instance, pod) (scute_service_up == 0)
        for: 2m
        annotations: {summary: "No replica of {{ $labels.model }} answers"}
      - alert: NotReady
        expr: scute_ready == 0
        for: 10m
        annotations: {summary: "{{ or $labels.pod $labels.instance }} is not ready; its /readyz says why"}
      - alert: PodNotReady
        # This also covers NATS, the hub, and a service that does not run at all.
        # A pod that has ended, such as an evicted one, stays listed after another has taken its place.
        expr: >
          kube_pod_status_ready{
            condition="true", namespace=~"scute.*", pod=~"(gateway|popmodel|pva|controlrule|nats|hub)-.+"
          } == 0
          unless on (cluster, namespace, pod) kube_pod_status_phase{phase=~"Failed|Succeeded"} == 1
        for: 10m
        annotations: {summary: "{{ $labels.pod }} is not ready"}
      - alert: RegionStale
        # If the target has a label "region" too, Prometheus renames Scute's.
        expr: max without (instance, pod) (scute_region_stale == 1)
        for: 10m
        annotations: {summary: "Take recorded in {{ or $labels.exported_region $labels.region }} may be missing here"}
      - alert: StatusSlow
        expr: max without (instance, pod) (histogram_quantile(0.99, rate(scute_status_delay_seconds_bucket[10m])) > 5)
        for: 10m
        annotations: {summary: The status trails the ledger by more than 5 seconds}
      - alert: QueueStuck
        # The offset leaves out a replica that is too young to tell.
        expr: >
          max without (instance, pod) (
            scute_consumer_lag > 0 and scute_consumer_lag offset 15m and changes(scute_consumer_lag[15m]) == 0
          )
        annotations: {summary: "The queue {{ $labels.queue }} has not moved for 15 minutes"}
      - alert: WritesRefused
        expr: >
          sum without (instance, pod, method) (
            rate(scute_refusals_total{method=~".*/(Put|Stream|Import)Records?"}[10m]) > 0
          )
        for: 30m
        annotations: {summary: "Writes keep ending in {{ $labels.code }}, so take may be going unrecorded"}
      - alert: CertificateExpiring
        # cert-manager renews a certificate of 90 days when 30 are left.
        expr: min without (instance, pod) (scute_certificate_expiry_timestamp_seconds - time() < 21 * 86400)
        annotations: {summary: "The certificate {{ $labels.certificate }} has under 21 days left"}
  - name: scute-data
    rules:
      - alert: DamageFound
        expr: max without (instance, pod) (scute_damage_found == 1)
        annotations: {summary: Stored data is damaged; "scute verify" says where}
      - alert: LedgerHasHoles
        expr: max without (instance, pod) (scute_ledger_holes > 0)
        annotations: {summary: "Ledger entries are lost, and no admin has settled that"}
      - alert: BackupOld
        expr: max without (instance, pod) (time() - (scute_last_backup_timestamp_seconds > 0) > 36 * 3600)
        annotations: {summary: The last backup is over 36 hours old}
      - alert: NeverBackedUp
        # The region was there 26 hours ago, and has shown none since. A "for" would start again at each gap.
        expr: >
          max without (instance, pod) (scute_last_backup_timestamp_seconds == 0)
          and max without (instance, pod) (last_over_time(scute_last_backup_timestamp_seconds[1d] offset 26h))
          unless max without (instance, pod) (max_over_time(scute_last_backup_timestamp_seconds[26h]) > 0)
        annotations: {summary: The region has never been backed up}
      - alert: VerifyOld
        expr: max without (instance, pod) (time() - (scute_last_verify_timestamp_seconds > 0) > 36 * 3600)
        annotations: {summary: The stored data was last verified over 36 hours ago}
      - alert: NeverVerified
        expr: >
          max without (instance, pod) (scute_last_verify_timestamp_seconds == 0)
          and max without (instance, pod) (last_over_time(scute_last_verify_timestamp_seconds[1d] offset 26h))
          unless max without (instance, pod) (max_over_time(scute_last_verify_timestamp_seconds[26h]) > 0)
        annotations: {summary: The stored data has never been verified}
      - alert: StorageFilling
        expr: max without (instance, pod) (scute_storage_used_bytes / (scute_storage_limit_bytes > 0) > 0.8)
        for: 10m
        annotations: {summary: "JetStream has used {{ $value | humanizePercentage }} of its storage"}
      - alert: VolumeFilling
        # NATS refuses writes at 75% of its disk.
        # The backups' claim is measured only while a job runs, so the last day's figure stands.
        # The nodes are merged first, so that a claim's newest figure ends the one from a node that it has left.
        # A namespace counts if it is named for Scute, or has a gateway.
        expr: >
          last_over_time(
            max by (cluster, namespace, persistentvolumeclaim) (
              last_over_time(kubelet_volume_stats_used_bytes{persistentvolumeclaim=~"data-nats-.+|scute-backups"}[5m])
              / last_over_time(
                kubelet_volume_stats_capacity_bytes{persistentvolumeclaim=~"data-nats-.+|scute-backups"}[5m]
              )
            )[25h:5m]
          ) > 0.6
          and on (cluster, namespace) (
            last_over_time(kubelet_volume_stats_used_bytes{namespace=~"scute.*"}[25h])
            or last_over_time(scute_service_up[7d])
          )
        annotations: {summary: "{{ $labels.persistentvolumeclaim }} is {{ $value | humanizePercentage }} full"}
