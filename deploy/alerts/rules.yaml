# Prometheus alert rules. `promtool test rules tests.yaml` tests them. The scrape job is taken to be `optverify`.
groups:
  - name: optverify
    rules:
      - alert: OptverifyPanics
        expr: increase(optverify_panics_total[10m]) > 0
        labels:
          severity: critical
        annotations:
          summary: A check panicked. The log has its place; report it as a bug.
      - alert: OptverifyRefusingCalls
        expr: >-
          sum by (job, instance) (rate(optverify_requests_total{status="UNAVAILABLE"}[5m]))
          / sum by (job, instance) (rate(optverify_requests_total[5m])) > 0.05
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: Over 5% of calls are told to retry. Add memory or replicas.
      - alert: OptverifySlowAdmission
        expr: rate(optverify_admission_wait_seconds_sum[5m]) > 1
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: Calls are waiting for memory all the time. Add memory or replicas.
      - alert: OptverifyPlacesTaken
        expr: optverify_stream_places_taken / optverify_stream_places > 0.9
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: Nearly all slots for waiting calls are taken. Look for callers that do not read their streams.
      - alert: OptverifyOverBudget
        expr: optverify_memory_resident_bytes > optverify_memory_budget_bytes + 64 * 1024 * 1024
        for: 1m
        labels:
          severity: critical
        annotations:
          summary: The process holds more than its budget allows, and may be killed.
      - alert: OptverifyStaleSecret
        expr: optverify_stale_secrets > 0
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: A certificate or token file has changed and cannot be loaded. The log says why.
      - alert: OptverifyLogDropped
        expr: increase(optverify_dropped_log_lines_total[10m]) > 0
        labels:
          severity: warning
        annotations:
          summary: Log lines are being dropped. Check whatever reads the log.
      - alert: OptverifyDown
        expr: up{job="optverify"} == 0 or absent(up{job="optverify"})
        for: 2m
        labels:
          severity: critical
        annotations:
          summary: A replica cannot be scraped, or none is known.
      - alert: OptverifyChecksQueueing
        expr: optverify_queued_checks > 0
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: Checks are waiting for a core all the time. Add threads or replicas.
      - alert: OptverifyProofsQueueing
        expr: optverify_queued_proofs / optverify_proof_queue_places > 0.5
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: The queue of proofs stays over half full. Raise --max-proofs or add replicas.
      - alert: OptverifyMissingDeadlines
        expr: >-
          sum by (job, instance) (rate(optverify_requests_total{status="DEADLINE_EXCEEDED"}[5m]))
          / sum by (job, instance) (rate(optverify_requests_total[5m])) > 0.01
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: Over 1% of calls pass their deadline or stall.
      - alert: OptverifyHandshakesFailing
        expr: rate(optverify_failed_handshakes_total[5m]) > 0.5
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: Connections keep failing in TLS or HTTP/2. The debug log has each cause.
      - alert: OptverifyCertificateExpiring
        expr: optverify_tls_certificate_expiry_timestamp_seconds - time() < 7 * 24 * 3600
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: The certificate expires within a week, or has expired.
