# Example rules for Prometheus. It scrapes /metrics of each service, with a viewer's token.
groups:
  - name: scute-findings
    rules:
      - alert: StockOverItsLimit
        expr: max by (stock) (scute_stock_level) == 4
        annotations: {summary: "{{ $labels.stock }} is over a binding limit"}
      - alert: StockNearItsLimit
        expr: max by (stock, rule) (scute_limit_share{binding="true"}) > 0.9
        annotations: {summary: "{{ $labels.stock }} has used {{ $value | humanizePercentage }} of {{ $labels.rule }}"}
  - name: scute-operations
    rules:
      - alert: NoGateway
        expr: absent(scute_service_up)
        for: 2m
        annotations: {summary: No gateway can be scraped}
      - alert: ServiceDown
        expr: max by (service) (scute_service_up) == 0
        for: 2m
        annotations: {summary: "No replica of {{ $labels.service }} answers"}
      - alert: RegionStale
        expr: min by (region) (scute_region_stale) == 1
        for: 10m
        annotations: {summary: "Take recorded in {{ $labels.region }} may be missing here"}
      - alert: StatusSlow
        expr: histogram_quantile(0.99, sum by (le) (rate(scute_status_delay_seconds_bucket[10m]))) > 5
        for: 10m
        annotations: {summary: The status trails the ledger by more than 5 seconds}
      - alert: QueueStuck
        expr: max by (queue) (min_over_time(scute_consumer_lag[15m])) > 0 and max by (queue) (changes(scute_consumer_lag[15m])) == 0
        annotations: {summary: "The queue {{ $labels.queue }} has not moved for 15 minutes"}
      - alert: WritesRefused
        expr: sum by (code) (rate(scute_refusals_total{method=~".*/(Put|Stream|Import)Records?"}[10m])) > 0
        for: 30m
        annotations: {summary: "Writes keep ending in {{ $labels.code }}, so take may be going unrecorded"}
