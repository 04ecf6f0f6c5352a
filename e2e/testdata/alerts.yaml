# Cases for "promtool test rules".
rule_files: [../../deploy/prometheus/alerts.yaml]
evaluation_interval: 5m
tests:
  - name: a gap each day, and a new pod after it
    interval: 5m
    input_series:
      - series: 'scute_last_backup_timestamp_seconds{pod="a"}'
        values: 0x280 stale
      - series: 'scute_last_verify_timestamp_seconds{pod="a"}'
        values: 0x280 stale
      - series: 'scute_last_backup_timestamp_seconds{pod="b"}'
        values: _x283 0x280 stale _ 0x40
      - series: 'scute_last_verify_timestamp_seconds{pod="b"}'
        values: _x283 0x280 stale _ 0x40
    promql_expr_test:
      - expr: count(ALERTS{alertstate="firing", alertname=~"Never.*"})
        eval_time: 25h
        exp_samples: []
      - expr: count(ALERTS{alertstate="firing", alertname=~"Never.*"})
        eval_time: 27h
        exp_samples: [{value: 2}]
      - expr: count(ALERTS{alertstate="firing", alertname=~"Never.*"})
        eval_time: 49h
        exp_samples: [{value: 2}]
  - name: a restore at 30 hours forgets the last backup
    interval: 5m
    input_series:
      - series: 'scute_last_backup_timestamp_seconds{pod="a"}'
        values: 1x360 0x330
      - series: 'scute_last_verify_timestamp_seconds{pod="a"}'
        values: 1x360 0x330
    promql_expr_test:
      - expr: count(ALERTS{alertstate="firing", alertname=~"Never.*"})
        eval_time: 55h
        exp_samples: []
      - expr: count(ALERTS{alertstate="firing", alertname=~"Never.*"})
        eval_time: 57h
        exp_samples: [{value: 2}]
  - name: pods that have ended
    interval: 5m
    input_series:
      - series: 'kube_pod_status_ready{condition="true",namespace="scute",pod="gateway-a"}'
        values: 0x6
      - series: 'kube_pod_status_phase{phase="Failed",namespace="scute",pod="gateway-a"}'
        values: 1x6
      - series: 'kube_pod_status_ready{condition="true",namespace="scute",pod="pva-a"}'
        values: 0x6
      - series: 'kube_pod_status_phase{phase="Succeeded",namespace="scute",pod="pva-a"}'
        values: 1x6
    promql_expr_test:
      - expr: count(ALERTS{alertstate="firing", alertname=~"PodNotReady"})
        eval_time: 20m
        exp_samples: []
  - name: a pod that has not ended
    interval: 5m
    input_series:
      - series: 'kube_pod_status_ready{condition="true",namespace="scute",pod="gateway-a"}'
        values: 0x6
      - series: 'kube_pod_status_phase{phase="Failed",namespace="scute",pod="gateway-a"}'
        values: 0x6
    promql_expr_test:
      - expr: count(ALERTS{alertstate="firing", alertname=~"PodNotReady"})
        eval_time: 20m
        exp_samples: [{value: 1}]
  - name: somebody else's NATS
    interval: 5m
    input_series:
      - series: 'kubelet_volume_stats_used_bytes{namespace="other",persistentvolumeclaim="data-nats-0"}'
        values: 70x5
      - series: 'kubelet_volume_stats_capacity_bytes{namespace="other",persistentvolumeclaim="data-nats-0"}'
        values: 100x5
      - series: 'scute_service_up{namespace="scute"}'
        values: 1x5
    promql_expr_test:
      - expr: count(ALERTS{alertstate="firing", alertname=~"VolumeFilling"})
        eval_time: 20m
        exp_samples: []
  - name: a region in a namespace of any name
    interval: 5m
    input_series:
      - series: 'kubelet_volume_stats_used_bytes{namespace="turtles",persistentvolumeclaim="data-nats-0"}'
        values: 70x5
      - series: 'kubelet_volume_stats_capacity_bytes{namespace="turtles",persistentvolumeclaim="data-nats-0"}'
        values: 100x5
      - series: 'scute_service_up{namespace="turtles"}'
        values: 1x5
    promql_expr_test:
      - expr: count(ALERTS{alertstate="firing", alertname=~"VolumeFilling"})
        eval_time: 20m
        exp_samples: [{value: 1}]
  - name: grown, and then moved to another node
    interval: 5m
    input_series:
      - series: 'kubelet_volume_stats_used_bytes{namespace="scute",node="a",persistentvolumeclaim="data-nats-0"}'
        values: 70x5 stale
      - series: 'kubelet_volume_stats_capacity_bytes{namespace="scute",node="a",persistentvolumeclaim="data-nats-0"}'
        values: 100x5 stale
      - series: 'kubelet_volume_stats_used_bytes{namespace="scute",node="b",persistentvolumeclaim="data-nats-0"}'
        values: _x6 70x12
      - series: 'kubelet_volume_stats_capacity_bytes{namespace="scute",node="b",persistentvolumeclaim="data-nats-0"}'
        values: _x6 200x12
    promql_expr_test:
      - expr: count(ALERTS{alertstate="firing", alertname=~"VolumeFilling"})
        eval_time: 20m
        exp_samples: [{value: 1}]
      - expr: count(ALERTS{alertstate="firing", alertname=~"VolumeFilling"})
        eval_time: 45m
        exp_samples: []
