import { collectDefaultMetrics, Counter, Gauge, Histogram, Registry } from 'prom-client';
import type { FrameMessage } from '../protocol/messages.js';
import { STAGE_NAMES, type StageTimes } from '../radar/flow.js';

/** Six steps a decade from 10 µs, so that a quantile is off by less than half its value. */
const SECONDS_BUCKETS = [-5, -4, -3, -2, -1]
  .flatMap((exponent) => [1, 1.5, 2, 3, 5, 7].map((step) => Number(`${step}e${exponent}`)))
  .concat(1, 2, 5);
const NODE_BUCKETS = [1, 3, 10, 30, 100, 300, 1e3, 3e3, 1e4, 3e4, 1e5, 3e5, 1e6];
/** Gauges named like counters, which `promtool check metrics` rejects. */
const MISNAMED_DEFAULTS = ['handles', 'requests', 'resources'].map((kind) => `nodejs_active_${kind}_total`);

/** The Prometheus series of one server. Every one exists from the first scrape. */
export class Metrics {
  readonly registry = new Registry();
  readonly pulses = this.counter('radar_pulses_total', 'Pulses processed.');
  readonly pulsesDropped = this.counter(
    'radar_pulses_dropped_total',
    'Pulses shed under overload, or unusable.',
  );
  readonly paused = this.gauge('radar_paused', '1 while frames are withheld on purpose.');
  readonly subscribers = this.gauge('radar_subscribers', 'Open WebSocket connections.');
  readonly subscriberFramesDropped = this.counter(
    'radar_subscriber_frames_dropped_total',
    'Frames skipped for subscribers that fell behind.',
  );
  private readonly frames = this.counter('radar_frames_total', 'Frames published.');
  private readonly detections = this.counter('radar_detections_total', 'Detections in all frames.');
  private readonly tracks = this.gauge('radar_tracks', 'Tracks in the latest frame, of any status.');
  private readonly searchNodes = this.histogram(
    'radar_search_nodes',
    'Tree nodes scored for a frame.',
    NODE_BUCKETS,
  );
  private readonly latency = this.histogram(
    'radar_frame_latency_seconds',
    "From when a window's last pulse was due until its frame is handed to the sockets.",
    SECONDS_BUCKETS,
  );
  private readonly stageDuration = this.histogram(
    'radar_stage_duration_seconds',
    'Time that a stage spent on a frame.',
    SECONDS_BUCKETS,
    ['stage'],
  );

  constructor() {
    for (const stage of STAGE_NAMES) this.stageDuration.zero({ stage });
    collectDefaultMetrics({ register: this.registry });
    for (const name of MISNAMED_DEFAULTS) this.registry.removeSingleMetric(name);
  }

  observeFrame({ detections, tracks, searchNodes, latencySeconds }: FrameMessage): void {
    this.frames.inc();
    this.detections.inc(detections.length);
    this.tracks.set(tracks.length);
    if (isMeasured(searchNodes)) this.searchNodes.observe(searchNodes);
    if (isMeasured(latencySeconds)) this.latency.observe(latencySeconds);
  }

  observeStages(seconds: StageTimes): void {
    for (const stage of STAGE_NAMES) {
      if (isMeasured(seconds[stage])) this.stageDuration.observe({ stage }, seconds[stage]);
    }
  }

  async totals(): Promise<Record<'frames' | 'pulses' | 'pulsesDropped', number>> {
    const [frames, pulses, pulsesDropped] = await Promise.all(
      [this.frames, this.pulses, this.pulsesDropped].map(
        async (counter) => (await counter.get()).values[0].value,
      ),
    );
    return { frames, pulses, pulsesDropped };
  }

  private counter(name: string, help: string): Counter {
    return new Counter({ name, help, registers: [this.registry] });
  }

  private gauge(name: string, help: string): Gauge {
    return new Gauge({ name, help, registers: [this.registry] });
  }

  private histogram(name: string, help: string, buckets: number[], labelNames: string[] = []): Histogram {
    return new Histogram({ name, help, buckets, labelNames, registers: [this.registry] });
  }
}

/** A histogram throws on anything else. */
const isMeasured = (value: number | undefined): value is number => Number.isFinite(value);
