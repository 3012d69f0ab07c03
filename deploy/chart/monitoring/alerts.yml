# Example Prometheus alert rules. docs/how-to/monitor.md says what to do about each.
groups:
  - name: tenterhook
    rules:
      - alert: TenterhookUnreachable
        expr: absent(tenterhook_workers)
        for: 3m
        labels: {severity: critical}
        annotations:
          summary: /metrics does not respond, so the web server or the database is down.
      - alert: TenterhookCannotSend
        expr: max by (kind) (tenterhook_outage) == 1
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: Requests are failing on our side, and deliveries wait. /readyz has the cause.
      - alert: TenterhookPartDown
        expr: min by (part) (tenterhook_up{part!="sending"}) == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.part }} is not well. /readyz has the cause."
      - alert: TenterhookStalled
        expr: max(tenterhook_unserved_seconds) > 60
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: Deliveries that could be sent are waiting for a worker.
      - alert: TenterhookBacklogOld
        expr: max(tenterhook_backlog_age_seconds) > 1800
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: An endpoint is more than half an hour behind.
      - alert: TenterhookHostLosses
        expr: max by (kind) (increase(tenterhook_host_losses_total[1h])) > 0
        labels: {severity: warning}
        annotations:
          summary: A watched model's event or a tenant's update was lost. The logger webhooks.host has the cause.
      - alert: TenterhookCapacityLow
        expr: max(avg_over_time(tenterhook_capacity_used_ratio[10m])) > 0.7
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: Most of the workers' slots are in use. The dashboard says by which organizations.
      - alert: TenterhookSnapshotOld
        expr: |
          max(tenterhook_oldest_snapshot_seconds) > 300
            or max(tenterhook_oldest_snapshot_transactions) > 50000
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: An old snapshot keeps PostgreSQL from removing dead rows. The dashboard says what holds it.
      - alert: TenterhookMostAttemptsFail
        expr: |
          sum(rate(tenterhook_attempts_total{outcome="succeeded"}[15m]))
            / sum(rate(tenterhook_attempts_total[15m])) < 0.5
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: Over half of all attempts fail. Check DNS, egress and the CA bundle.
