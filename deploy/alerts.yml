# No rule aggregates, so an alert keeps every label of its series, such as `instance` and `radar`.
groups:
  - name: mbmp-radar
    rules:
      - alert: RadarLatencyHigh
        expr: histogram_quantile(0.99, rate(radar_frame_latency_seconds_bucket{job="mbmp-radar"}[1m])) > 0.05
        for: 2m
        labels:
          severity: warning
        annotations:
          summary: The 99th percentile of frame latency is above 50 ms.

      # `for` outlasts the range here and below, so that a single burst does not fire.
      - alert: RadarPulsesDropped
        expr: rate(radar_pulses_dropped_total{job="mbmp-radar"}[1m]) > 0
        for: 2m
        labels:
          severity: warning
        annotations:
          summary: Pulses keep being shed, or are unusable.

      - alert: RadarPacketsLost
        expr: rate(radar_packets_lost_total{job="mbmp-radar"}[1m]) > 0
        for: 2m
        labels:
          severity: warning
        annotations:
          summary: Packets from the capture card keep being lost.

      - alert: RadarCardSilent
        expr: radar_card_silent{job="mbmp-radar"} == 1
        for: 30s
        labels:
          severity: critical
        annotations:
          summary: No packets come from the capture card.

      - alert: RadarSubscriberFramesDropped
        expr: rate(radar_subscriber_frames_dropped_total{job="mbmp-radar"}[1m]) > 0
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: A subscriber keeps falling behind and missing frames.

      # The gauge is NaN while the scene has too few strong echoes, and NaN fires nothing.
      - alert: RadarArrayErrorHigh
        expr: radar_manifold_error_db{job="mbmp-radar"} > -10
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: The array's model leaves more than a tenth of each strong echo unexplained.

      - alert: RadarSamplesSpoiled
        expr: |
          avg_over_time(radar_clipped_share{job="mbmp-radar"}[1m])
          + avg_over_time(radar_interfered_share{job="mbmp-radar"}[1m]) > 0.01
        for: 2m
        labels:
          severity: warning
        annotations:
          summary: More than 1% of the samples keep being clipped, or hit by another radar.

      - alert: RadarSourceStalled
        expr: |
          rate(radar_frames_total{job="mbmp-radar"}[30s]) == 0
          unless max_over_time(radar_paused{job="mbmp-radar"}[30s]) == 1
        for: 30s
        labels:
          severity: critical
        annotations:
          summary: No frames are published, and the source is not paused.

      - alert: RadarTargetDown
        expr: up{job="mbmp-radar"} == 0
        for: 1m
        labels:
          severity: critical
        annotations:
          summary: Prometheus cannot scrape the server.
