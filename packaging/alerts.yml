# Sample Prometheus alert rules for groupsd. They expect a scrape job named
# groupsd and nightly syncs. The rules of a feature that is off never fire.
groups:
  - name: groupsd
    rules:
      - alert: GroupsdDown
        expr: up{job="groupsd"} == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} does not answer."

      # 51 is busy, 52 unavailable and 80 other. The other codes are answers.
      - alert: GroupsdLDAPFailing
        expr: |
          sum by (instance) (rate(groupsd_ldap_operations_total{code=~"51|52|80"}[5m]))
            / sum by (instance) (rate(groupsd_ldap_operations_total[5m])) > 0.01
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} fails {{ $value | humanizePercentage }} of LDAP operations. Its log has the cause."

      - alert: GroupsdComparesSlow
        expr: |
          histogram_quantile(0.99, sum by (instance, le)
            (rate(groupsd_ldap_operation_duration_seconds_bucket{operation="compare"}[5m]))) > 0.1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "Compares on {{ $labels.instance }} are slow, and web logins wait for them."

      - alert: GroupsdBindsRefused
        expr: sum by (instance) (rate(groupsd_ldap_operations_total{operation="bind", code="49"}[5m])) > 5
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} refuses many binds: an application has an old secret, or someone is guessing."

      - alert: GroupsdHTTPFailing
        expr: sum by (instance) (rate(groupsd_http_requests_total{status=~"5.."}[5m])) > 0.1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "The pages or the API on {{ $labels.instance }} are failing. Its log has the cause."

      - alert: GroupsdConnectionsNearLimit
        expr: groupsd_ldap_connections / groupsd_ldap_max_connections > 0.8
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} is near [ldap] max_connections."

      - alert: GroupsdOpenFilesNearLimit
        expr: process_open_fds{job="groupsd"} / process_max_fds{job="groupsd"} > 0.8
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} is near its limit on open files."

      - alert: GroupsdCertificateExpiring
        expr: groupsd_certificate_expiry_timestamp_seconds - time() < 21 * 86400
        for: 1h
        labels: {severity: warning}
        annotations:
          summary: "The {{ $labels.certificate }} certificate of {{ $labels.instance }} ends within three weeks."

      - alert: GroupsdSyncHeld
        expr: max by (job, sync) (groupsd_sync_held) == 1
        labels: {severity: warning}
        annotations:
          summary: "The {{ $labels.sync }} sync is held. Run: groupsd held show {{ $labels.sync }}"

      - alert: GroupsdSyncFailed
        expr: max by (job, sync) (groupsd_sync_failed) == 1
        labels: {severity: warning}
        annotations:
          summary: "The {{ $labels.sync }} sync failed. Run: groupsd status"

      - alert: GroupsdSyncStale
        expr: min by (job, sync) (groupsd_sync_age_seconds) > 50 * 3600
        labels: {severity: critical}
        annotations:
          summary: "The {{ $labels.sync }} sync has had no good run for {{ $value | humanizeDuration }}."

      - alert: GroupsdFeedStale
        expr: min by (job, feed) (groupsd_feed_age_seconds) > max by (job, feed) (groupsd_feed_max_age_seconds)
        labels: {severity: critical}
        annotations:
          summary: "The {{ $labels.feed }} feed is {{ $value | humanizeDuration }} old. Has its export stopped?"

      # One node of a cluster takes the events.
      - alert: GroupsdEventsDisconnected
        expr: max by (job) (groupsd_events_connected) == 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "No node is receiving enrollment events."

      - alert: GroupsdEventsLate
        expr: groupsd_events_lag_seconds > 60
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "Enrollment events on {{ $labels.instance }} are {{ $value | humanizeDuration }} late."

      - alert: GroupsdEventsMalformed
        expr: increase(groupsd_events_total{outcome="set_aside"}[1h]) > 0
        labels: {severity: warning}
        annotations:
          summary: "Malformed enrollment events have come. Run: groupsd events --set-aside"

      - alert: GroupsdNodeNotReady
        expr: groupsd_cluster_ready == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} is not current with its cluster. /readyz tells why."

      - alert: GroupsdNodeBehind
        expr: groupsd_cluster_staleness_seconds > 10
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} may be {{ $value | humanizeDuration }} behind its cluster."

      - alert: GroupsdPushHeld
        expr: max by (job) (groupsd_push_held) == 1
        labels: {severity: warning}
        annotations:
          summary: "Removals from Active Directory are held. Run: groupsd held show push"

      - alert: GroupsdPushLate
        expr: min by (job) (groupsd_push_lag_seconds) > 900
        labels: {severity: warning}
        annotations:
          summary: "Active Directory is {{ $value | humanizeDuration }} behind."
