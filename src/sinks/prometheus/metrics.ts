import { collectDefaultMetrics, Counter, Gauge, Histogram, Registry } from 'prom-client';
import type { FrameMessage } from '../../protocol/messages.js';
import { type PacketCounts, STAGE_NAMES, type StageTimes } from '../../flow.js';

/** Six steps a decade from 10 µs, so that a quantile is off by less than half its value. */
const SECONDS_BUCKETS = [-5, -4, -3, -2, -1]
  .flatMap((exponent) => [1, 1.5, 2, 3, 5, 7].map((step) => Number(`${step}e${exponent}`)))
  .concat(1, 2, 5);
const NODE_BUCKETS = [1, 3, 10, 30, 100, 300, 1e3, 3e3, 1e4, 3e4, 1e5, 3e5, 1e6];
/** Gauges named like counters, which `promtool check metrics` rejects. */
const MISNAMED_DEFAULTS = ['handles', 'requests', 'resources'].map((kind) => `nodejs_active_${kind}_total`);

/** A server's series, with the process's own. */
export function createRegistry(): Registry {
  const registry = new Registry();
  collectDefaultMetrics({ register: registry });
  for (const name of MISNAMED_DEFAULTS) registry.removeSingleMetric(name);
  return registry;
}

const IGNORED = ['late', 'foreign', 'malformed'] as const;

export type PacketReport = PacketCounts & { isSilent: boolean };

type Labels = Record<string, string>;

/** Makes one radar's series. Every one exists from the first scrape. */
class Series {
  readonly #removals: (() => void)[] = [];

  /** Radars that share a registry differ in their `radar` label. */
  constructor(
    readonly registry: Registry,
    private readonly labels: Labels = {},
  ) {}

  remove(): void {
    for (const remove of this.#removals) remove();
  }

  counter(name: string, help: string, more: Labels = {}): Counter.Internal {
    const [counter, labels] = this.#series(name, more, (shared) => new Counter({ ...shared, help }));
    counter.inc(labels, 0);
    return counter.labels(labels);
  }

  histogram(
    name: string,
    help: string,
    more: Labels = {},
    buckets = SECONDS_BUCKETS,
  ): Histogram.Internal<string> {
    const [histogram, labels] = this.#series(
      name,
      more,
      (shared) => new Histogram({ ...shared, help, buckets }),
    );
    histogram.zero(labels);
    return histogram.labels(labels);
  }

  gauge(name: string, help: string, first = 0): Gauge.Internal<string> {
    const [gauge, labels] = this.#series(name, {}, (shared) => new Gauge({ ...shared, help }));
    gauge.set(labels, first);
    return gauge.labels(labels);
  }

  #series<Kind extends Counter | Gauge | Histogram>(
    name: string,
    more: Labels,
    create: (shared: { name: string; labelNames: string[]; registers: Registry[] }) => Kind,
  ): [Kind, Labels] {
    const labels = { ...this.labels, ...more };
    const metric =
      (this.registry.getSingleMetric(name) as Kind | undefined) ??
      create({ name, labelNames: ['radar', ...Object.keys(more)], registers: [this.registry] });
    this.#removals.push(() => metric.remove(labels));
    return [metric, labels];
  }
}

export class Metrics extends Series {
  readonly totals = { frames: 0, pulses: 0, pulsesDropped: 0, packetsLost: 0 };
  readonly #pulses = this.counter('radar_pulses_total', 'Pulses processed.');
  readonly #pulsesDropped = this.counter(
    'radar_pulses_dropped_total',
    'Pulses shed under overload, lost or unusable.',
  );
  readonly #packets = this.counter('radar_packets_total', "A capture card's packets that came in time.");
  readonly #packetsLost = this.counter(
    'radar_packets_lost_total',
    "A capture card's packets that never came.",
  );
  readonly #ignored = IGNORED.map((reason) =>
    this.counter('radar_datagrams_ignored_total', "Datagrams at the card's port that were not used.", {
      reason,
    }),
  );
  readonly #cardSilent = this.gauge('radar_card_silent', '1 while a capture card sends no packets.');
  readonly paused = this.gauge('radar_paused', '1 while frames are withheld on purpose.');
  readonly subscribers = this.gauge('radar_subscribers', 'Open WebSocket connections.');
  readonly subscriberFramesDropped = this.counter(
    'radar_subscriber_frames_dropped_total',
    'Frames skipped for subscribers that fell behind.',
  );
  readonly #frames = this.counter('radar_frames_total', 'Frames published.');
  readonly #narrowed = this.counter(
    'radar_frames_narrowed_total',
    "Frames whose search a live run's deadline narrowed or cut short.",
  );
  readonly #detections = this.counter('radar_detections_total', 'Detections in all frames.');
  readonly #tracks = this.gauge('radar_tracks', 'Tracks in the latest frame, of any status.');
  readonly #manifoldError = this.gauge(
    'radar_manifold_error_db',
    "The share of a strong echo that the array's model leaves unexplained. NaN while nothing measures it.",
    NaN,
  );
  readonly #clipped = this.gauge(
    'radar_clipped_share',
    "The share of the latest frame's samples that were clipped.",
  );
  readonly #interfered = this.gauge(
    'radar_interfered_share',
    "The share of the latest frame's samples that another radar or a glitch spoiled.",
  );
  readonly #searchNodes = this.histogram(
    'radar_search_nodes',
    'Tree nodes scored for a frame.',
    {},
    NODE_BUCKETS,
  );
  readonly #latency = this.histogram(
    'radar_frame_latency_seconds',
    "From when a window's last pulse was due until its frame is handed to the sockets.",
  );
  readonly #stages = STAGE_NAMES.map((stage) =>
    this.histogram('radar_stage_duration_seconds', 'Time that a stage spent on a frame.', { stage }),
  );

  observePulses(processed: number, dropped: number): void {
    this.totals.pulses += processed;
    this.totals.pulsesDropped += dropped;
    this.#pulses.inc(processed);
    this.#pulsesDropped.inc(dropped);
  }

  observePackets(report: PacketReport): void {
    this.totals.packetsLost += report.lost;
    this.#packets.inc(report.received);
    this.#packetsLost.inc(report.lost);
    IGNORED.forEach((reason, at) => this.#ignored[at].inc(report[reason]));
    this.#cardSilent.set(report.isSilent ? 1 : 0);
  }

  observeFrame(frame: FrameMessage): void {
    const { detections, tracks, searchNodes, latencySeconds, health } = frame;
    this.totals.frames++;
    this.#frames.inc();
    if (frame.isNarrowed) this.#narrowed.inc();
    this.#detections.inc(detections.length);
    this.#tracks.set(tracks.length);
    this.#manifoldError.set(isMeasured(health?.manifoldErrorDb) ? health.manifoldErrorDb : NaN);
    this.#clipped.set(isMeasured(health?.clippedShare) ? health.clippedShare : 0);
    this.#interfered.set(isMeasured(health?.interferedShare) ? health.interferedShare : 0);
    if (isMeasured(searchNodes)) this.#searchNodes.observe(searchNodes);
    if (isMeasured(latencySeconds)) this.#latency.observe(latencySeconds);
  }

  observeStages(times: Partial<StageTimes>): void {
    STAGE_NAMES.forEach((stage, at) => {
      const seconds = times[stage];
      if (isMeasured(seconds)) this.#stages[at].observe(seconds);
    });
  }
}

/** A series throws on anything else, and a gateway's frames come from elsewhere. */
const isMeasured = (value: number | undefined): value is number => Number.isFinite(value);

const OUTCOMES = ['answered', 'timeout', 'no_worker', 'disconnected', 'refused'] as const;

export type RemoteEvent =
  | { kind: 'request'; outcome: (typeof OUTCOMES)[number]; seconds: number }
  | { kind: 'local' | 'unpublished' | 'disconnect' };

/** The series that `--nats` adds. */
export function createRemoteMetrics(metrics: Metrics): (event: RemoteEvent) => void {
  const requests = OUTCOMES.map((outcome) =>
    metrics.counter('radar_nats_requests_total', 'Requests to workers, retries included.', { outcome }),
  );
  const duration = metrics.histogram('radar_nats_request_duration_seconds', 'From a request to its answer.');
  const counters = {
    local: metrics.counter('radar_nats_local_windows_total', 'Windows solved here for want of a worker.'),
    unpublished: metrics.counter(
      'radar_nats_unpublished_frames_total',
      'Frames that gateways could not be sent.',
    ),
    disconnect: metrics.counter('radar_nats_disconnects_total', 'Times that the NATS server was lost.'),
  };
  return (event) => {
    if (event.kind !== 'request') return counters[event.kind].inc();
    requests[OUTCOMES.indexOf(event.outcome)].inc();
    if (event.outcome === 'answered') duration.observe(event.seconds);
  };
}
