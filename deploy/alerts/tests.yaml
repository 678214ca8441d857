# Each alert is silent at first, and fires once its series go wrong.
rule_files:
  - rules.yaml
tests:
  - interval: 1m
    input_series:
      - series: 'optverify_panics_total'
        values: 0x20 1x20
    alert_rule_test:
      - {alertname: OptverifyPanics, eval_time: 9m}
      - alertname: OptverifyPanics
        eval_time: 28m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations:
              summary: A check panicked. The log has its place; report it as a bug.
  - interval: 1m
    input_series:
      - series: 'optverify_requests_total{status="OK"}'
        values: 0+100x45
      - series: 'optverify_requests_total{status="UNAVAILABLE"}'
        values: 0x10 0+20x35
    alert_rule_test:
      - {alertname: OptverifyRefusingCalls, eval_time: 9m}
      - alertname: OptverifyRefusingCalls
        eval_time: 28m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: Over 5% of calls are told to retry. Add memory or replicas.
  - interval: 1m
    input_series:
      - series: 'optverify_admission_wait_seconds_sum'
        values: 0x10 0+120x35
    alert_rule_test:
      - {alertname: OptverifySlowAdmission, eval_time: 9m}
      - alertname: OptverifySlowAdmission
        eval_time: 28m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: Calls are waiting for memory all the time. Add memory or replicas.
  - interval: 1m
    input_series:
      - series: 'optverify_stream_places'
        values: 128x45
      - series: 'optverify_stream_places_taken'
        values: 3x10 125x35
    alert_rule_test:
      - {alertname: OptverifyPlacesTaken, eval_time: 9m}
      - alertname: OptverifyPlacesTaken
        eval_time: 28m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: Nearly all slots for waiting calls are taken. Look for callers that do not read their streams.
  - interval: 1m
    input_series:
      - series: 'optverify_memory_budget_bytes'
        values: 400000000x45
      - series: 'optverify_memory_resident_bytes'
        values: 430000000x10 480000000x35
    alert_rule_test:
      - {alertname: OptverifyOverBudget, eval_time: 9m}
      - alertname: OptverifyOverBudget
        eval_time: 28m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations:
              summary: The process holds more than its budget allows, and may be killed.
  - interval: 1m
    input_series:
      - series: 'optverify_stale_secrets'
        values: 0 1 0x9 1x35
    alert_rule_test:
      - {alertname: OptverifyStaleSecret, eval_time: 9m}
      - alertname: OptverifyStaleSecret
        eval_time: 28m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: A certificate or token file has changed and cannot be loaded. The log says why.
  - interval: 1m
    input_series:
      - series: 'optverify_dropped_log_lines_total'
        values: 0x20 9x20
    alert_rule_test:
      - {alertname: OptverifyLogDropped, eval_time: 9m}
      - alertname: OptverifyLogDropped
        eval_time: 28m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: Log lines are being dropped. Check whatever reads the log.
  - interval: 1m
    input_series:
      - series: 'up{job="optverify"}'
        values: 1x10 0x35
    alert_rule_test:
      - {alertname: OptverifyDown, eval_time: 9m}
      - alertname: OptverifyDown
        eval_time: 28m
        exp_alerts:
          - exp_labels: {severity: critical, job: optverify}
            exp_annotations:
              summary: A replica cannot be scraped, or none is known.
  - interval: 1m
    input_series:
      - series: 'optverify_queued_checks'
        values: 0x10 4x35
    alert_rule_test:
      - {alertname: OptverifyChecksQueueing, eval_time: 9m}
      - alertname: OptverifyChecksQueueing
        eval_time: 28m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: Checks are waiting for a core all the time. Add threads or replicas.
  - interval: 1m
    input_series:
      - series: 'optverify_queued_proofs'
        values: 1x10 7x35
      - series: 'optverify_proof_queue_places'
        values: 8x45
    alert_rule_test:
      - {alertname: OptverifyProofsQueueing, eval_time: 9m}
      - alertname: OptverifyProofsQueueing
        eval_time: 28m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: The queue of proofs stays over half full. Raise --max-proofs or add replicas.
  - interval: 1m
    input_series:
      - series: 'optverify_requests_total{status="OK"}'
        values: 0+100x45
      - series: 'optverify_requests_total{status="DEADLINE_EXCEEDED"}'
        values: 0x10 0+20x35
    alert_rule_test:
      - {alertname: OptverifyMissingDeadlines, eval_time: 9m}
      - alertname: OptverifyMissingDeadlines
        eval_time: 28m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: Over 1% of calls pass their deadline or stall.
  - interval: 1m
    input_series:
      - series: 'optverify_failed_handshakes_total'
        values: 0x10 0+120x35
    alert_rule_test:
      - {alertname: OptverifyHandshakesFailing, eval_time: 9m}
      - alertname: OptverifyHandshakesFailing
        eval_time: 28m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: Connections keep failing in TLS or HTTP/2. The debug log has each cause.
  - interval: 1m
    input_series:
      - series: 'optverify_tls_certificate_expiry_timestamp_seconds'
        values: 605400x45
    alert_rule_test:
      - {alertname: OptverifyCertificateExpiring, eval_time: 9m}
      - alertname: OptverifyCertificateExpiring
        eval_time: 28m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: The certificate expires within a week, or has expired.
