# Run with `promtool test rules deploy/alerts.test.yml`. Samples are 15 s apart.
rule_files:
  - alerts.yml
evaluation_interval: 15s

tests:
  - name: a healthy server raises nothing
    interval: 15s
    input_series:
      - series: radar_frame_latency_seconds_bucket{job="mbmp-radar", instance="a", le="0.05"}
        values: 0+498x40
      - series: radar_frame_latency_seconds_bucket{job="mbmp-radar", instance="a", le="0.07"}
        values: 0+500x40
      - series: radar_frame_latency_seconds_bucket{job="mbmp-radar", instance="a", le="+Inf"}
        values: 0+500x40
      - series: radar_pulses_dropped_total{job="mbmp-radar", instance="a"}
        values: 0x40
      - series: radar_subscriber_frames_dropped_total{job="mbmp-radar", instance="a"}
        values: 0x40
      - series: radar_frames_total{job="mbmp-radar", instance="a"}
        values: 0+500x40
      - series: radar_paused{job="mbmp-radar", instance="a"}
        values: 0x40
      - series: up{job="mbmp-radar", instance="a"}
        values: 1x40
    alert_rule_test:
      - { eval_time: 10m, alertname: RadarLatencyHigh, exp_alerts: [] }
      - { eval_time: 10m, alertname: RadarPulsesDropped, exp_alerts: [] }
      - { eval_time: 10m, alertname: RadarSubscriberFramesDropped, exp_alerts: [] }
      - { eval_time: 10m, alertname: RadarSourceStalled, exp_alerts: [] }
      - { eval_time: 10m, alertname: RadarTargetDown, exp_alerts: [] }

  - name: two frames in a hundred are slow
    interval: 15s
    input_series:
      - series: radar_frame_latency_seconds_bucket{job="mbmp-radar", instance="a", le="0.05"}
        values: 0+490x40
      - series: radar_frame_latency_seconds_bucket{job="mbmp-radar", instance="a", le="0.07"}
        values: 0+500x40
      - series: radar_frame_latency_seconds_bucket{job="mbmp-radar", instance="a", le="+Inf"}
        values: 0+500x40
    alert_rule_test:
      - { eval_time: 1m, alertname: RadarLatencyHigh, exp_alerts: [] }
      - eval_time: 3m
        alertname: RadarLatencyHigh
        exp_alerts:
          - exp_labels: { job: mbmp-radar, instance: a, severity: warning }
            exp_annotations:
              summary: The 99th percentile of frame latency is above 50 ms.

  - name: drops go on
    interval: 15s
    input_series:
      - series: radar_pulses_dropped_total{job="mbmp-radar", instance="a"}
        values: 0+64x40
      - series: radar_subscriber_frames_dropped_total{job="mbmp-radar", instance="a"}
        values: 0+5x40
    alert_rule_test:
      - eval_time: 3m
        alertname: RadarPulsesDropped
        exp_alerts:
          - exp_labels: { job: mbmp-radar, instance: a, severity: warning }
            exp_annotations:
              summary: Pulses keep being shed, or are unusable.
      - { eval_time: 3m, alertname: RadarSubscriberFramesDropped, exp_alerts: [] }
      - eval_time: 6m
        alertname: RadarSubscriberFramesDropped
        exp_alerts:
          - exp_labels: { job: mbmp-radar, instance: a, severity: warning }
            exp_annotations:
              summary: A subscriber keeps falling behind and missing frames.

  - name: one burst of drops raises nothing
    interval: 15s
    input_series:
      - series: radar_pulses_dropped_total{job="mbmp-radar", instance="a"}
        values: 0x4 640x35
      - series: radar_subscriber_frames_dropped_total{job="mbmp-radar", instance="a"}
        values: 0x4 50x35
    alert_rule_test:
      - { eval_time: 2m, alertname: RadarPulsesDropped, exp_alerts: [] }
      - { eval_time: 3m15s, alertname: RadarPulsesDropped, exp_alerts: [] }
      - { eval_time: 2m, alertname: RadarSubscriberFramesDropped, exp_alerts: [] }
      - { eval_time: 6m15s, alertname: RadarSubscriberFramesDropped, exp_alerts: [] }

  - name: frames stop after a minute
    interval: 15s
    input_series:
      - series: radar_frames_total{job="mbmp-radar", instance="a"}
        values: 0+500x4 2000x35
      - series: radar_paused{job="mbmp-radar", instance="a"}
        values: 0x40
    alert_rule_test:
      - { eval_time: 1m30s, alertname: RadarSourceStalled, exp_alerts: [] }
      - eval_time: 2m15s
        alertname: RadarSourceStalled
        exp_alerts:
          - exp_labels: { job: mbmp-radar, instance: a, severity: critical }
            exp_annotations:
              summary: No frames are published, and the source is not paused.

  - name: a pause is no stall, nor is its end
    interval: 15s
    input_series:
      - series: radar_frames_total{job="mbmp-radar", instance="a"}
        values: 0+500x4 2000x15 2000+500x19
      - series: radar_paused{job="mbmp-radar", instance="a"}
        values: 0x4 1x15 0x19
    alert_rule_test:
      - { eval_time: 4m, alertname: RadarSourceStalled, exp_alerts: [] }
      - { eval_time: 5m15s, alertname: RadarSourceStalled, exp_alerts: [] }
      - { eval_time: 6m, alertname: RadarSourceStalled, exp_alerts: [] }

  - name: a server goes away, which is no stall
    interval: 15s
    input_series:
      - series: up{job="mbmp-radar", instance="a"}
        values: 1x4 0x35
      - series: radar_frames_total{job="mbmp-radar", instance="a"}
        values: 0+500x4 stale
      - series: radar_paused{job="mbmp-radar", instance="a"}
        values: 0x4 stale
    alert_rule_test:
      - { eval_time: 1m30s, alertname: RadarTargetDown, exp_alerts: [] }
      - eval_time: 3m
        alertname: RadarTargetDown
        exp_alerts:
          - exp_labels: { job: mbmp-radar, instance: a, severity: critical }
            exp_annotations:
              summary: Prometheus cannot scrape the server.
      - { eval_time: 3m, alertname: RadarSourceStalled, exp_alerts: [] }

  - name: radars behind one address are judged apart
    interval: 15s
    input_series:
      - series: radar_frame_latency_seconds_bucket{job="mbmp-radar", instance="a", radar="north", le="0.05"}
        values: 0+490x40
      - series: radar_frame_latency_seconds_bucket{job="mbmp-radar", instance="a", radar="north", le="0.07"}
        values: 0+500x40
      - series: radar_frame_latency_seconds_bucket{job="mbmp-radar", instance="a", radar="north", le="+Inf"}
        values: 0+500x40
      - series: radar_frame_latency_seconds_bucket{job="mbmp-radar", instance="a", radar="south", le="0.05"}
        values: 0+500x40
      - series: radar_frame_latency_seconds_bucket{job="mbmp-radar", instance="a", radar="south", le="0.07"}
        values: 0+500x40
      - series: radar_frame_latency_seconds_bucket{job="mbmp-radar", instance="a", radar="south", le="+Inf"}
        values: 0+500x40
      - series: radar_pulses_dropped_total{job="mbmp-radar", instance="a", radar="north"}
        values: 0+64x40
      - series: radar_pulses_dropped_total{job="mbmp-radar", instance="a", radar="south"}
        values: 0x40
      - series: radar_subscriber_frames_dropped_total{job="mbmp-radar", instance="a", radar="north"}
        values: 0+5x40
      - series: radar_subscriber_frames_dropped_total{job="mbmp-radar", instance="a", radar="south"}
        values: 0x40
    alert_rule_test:
      - eval_time: 6m
        alertname: RadarLatencyHigh
        exp_alerts:
          - exp_labels: { job: mbmp-radar, instance: a, radar: north, severity: warning }
            exp_annotations:
              summary: The 99th percentile of frame latency is above 50 ms.
      - eval_time: 6m
        alertname: RadarPulsesDropped
        exp_alerts:
          - exp_labels: { job: mbmp-radar, instance: a, radar: north, severity: warning }
            exp_annotations:
              summary: Pulses keep being shed, or are unusable.
      - eval_time: 6m
        alertname: RadarSubscriberFramesDropped
        exp_alerts:
          - exp_labels: { job: mbmp-radar, instance: a, radar: north, severity: warning }
            exp_annotations:
              summary: A subscriber keeps falling behind and missing frames.

  - name: one radar's pause does not hide another's stall
    interval: 15s
    input_series:
      - series: radar_frames_total{job="mbmp-radar", instance="a", radar="north"}
        values: 2000x40
      - series: radar_paused{job="mbmp-radar", instance="a", radar="north"}
        values: 0x40
      - series: radar_frames_total{job="mbmp-radar", instance="a", radar="south"}
        values: 2000x40
      - series: radar_paused{job="mbmp-radar", instance="a", radar="south"}
        values: 1x40
    alert_rule_test:
      - eval_time: 3m
        alertname: RadarSourceStalled
        exp_alerts:
          - exp_labels: { job: mbmp-radar, instance: a, radar: north, severity: critical }
            exp_annotations:
              summary: No frames are published, and the source is not paused.

  - name: one card keeps losing packets, and another lost some once
    interval: 15s
    input_series:
      - series: radar_packets_lost_total{job="mbmp-radar", instance="a"}
        values: 0+1x40
      - series: radar_packets_lost_total{job="mbmp-radar", instance="b"}
        values: 0x12 500x27
    alert_rule_test:
      - { eval_time: 1m, alertname: RadarPacketsLost, exp_alerts: [] }
      - eval_time: 3m45s
        alertname: RadarPacketsLost
        exp_alerts:
          - exp_labels: { job: mbmp-radar, instance: a, severity: warning }
            exp_annotations:
              summary: Packets from the capture card keep being lost.

  - name: one card falls silent, and another is restarted
    interval: 15s
    input_series:
      - series: radar_card_silent{job="mbmp-radar", instance="a"}
        values: 0x3 1x20
      - series: radar_card_silent{job="mbmp-radar", instance="b"}
        values: 0x7 1 0x15
    alert_rule_test:
      - { eval_time: 1m, alertname: RadarCardSilent, exp_alerts: [] }
      - eval_time: 2m
        alertname: RadarCardSilent
        exp_alerts:
          - exp_labels: { job: mbmp-radar, instance: a, severity: critical }
            exp_annotations:
              summary: No packets come from the capture card.

  - name: one array stays far from its model, and another calibrates itself
    interval: 15s
    input_series:
      - series: radar_manifold_error_db{job="mbmp-radar", instance="a"}
        values: -7x40
      - series: radar_manifold_error_db{job="mbmp-radar", instance="b"}
        values: -7x8 -20x31
    alert_rule_test:
      - { eval_time: 4m, alertname: RadarArrayErrorHigh, exp_alerts: [] }
      - eval_time: 6m
        alertname: RadarArrayErrorHigh
        exp_alerts:
          - exp_labels: { job: mbmp-radar, instance: a, severity: warning }
            exp_annotations:
              summary: The array's model leaves more than a tenth of each strong echo unexplained.

  - name: one radar's samples keep being spoiled in both ways, and another's once
    interval: 15s
    input_series:
      - series: radar_clipped_share{job="mbmp-radar", instance="a"}
        values: 0.006x40
      - series: radar_interfered_share{job="mbmp-radar", instance="a"}
        values: 0.006x40
      - series: radar_clipped_share{job="mbmp-radar", instance="b"}
        values: 0x40
      - series: radar_interfered_share{job="mbmp-radar", instance="b"}
        values: 0x8 0.5 0x30
    alert_rule_test:
      - { eval_time: 1m, alertname: RadarSamplesSpoiled, exp_alerts: [] }
      - eval_time: 3m
        alertname: RadarSamplesSpoiled
        exp_alerts:
          - exp_labels: { job: mbmp-radar, instance: a, severity: warning }
            exp_annotations:
              summary: More than 1% of the samples keep being clipped, or hit by another radar.
