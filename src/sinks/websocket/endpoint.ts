import { Subject } from 'rxjs';
import type { HelloMessage, StatsMessage, TopicMessage } from '../../protocol/messages.js';
import type { Report } from '../sink.js';
import { Broadcast } from './broadcast.js';
import type { Metrics } from '../prometheus/metrics.js';
import { Stats } from './stats.js';

const STATS_MS = 1000;
/** Frames have stopped once none has come for this long, and for this many of their own periods. */
const STALL_SECONDS = 3;
const STALL_FRAMES = 4;

/** One radar, as a server sees it: its subscribers, its metrics and its health. */
export class Endpoint {
  readonly broadcast: Broadcast;
  readonly stats$ = new Subject<StatsMessage>();
  /** What it last took came from a history, so its radar may have ended. */
  isFromHistory = false;
  /** Its frames ended in an error. */
  hasFailed = false;
  /** In the latest frame. */
  trackCount = 0;
  #hasEnded = false;
  readonly #stats = new Stats();
  readonly #timer = setInterval(() => this.#sendStats(), STATS_MS).unref();
  /** The longest that a radar in good health goes between frames. */
  #periodSeconds?: number;
  #isPaused = false;
  /** A recording that is slowed has its frames further apart. */
  #speed = 1;
  #heardMs = 0;

  constructor(metrics: Metrics) {
    this.broadcast = new Broadcast(metrics);
  }

  get metrics(): Metrics {
    return this.broadcast.metrics;
  }

  set metrics(metrics: Metrics) {
    this.broadcast.metrics = metrics;
    metrics.subscribers.set(this.broadcast.size);
  }

  take(report: Report): void {
    if (report.kind === 'pulses') {
      this.metrics.observePulses(report.processed, report.dropped);
      this.#stats.pulses += report.processed;
      this.#stats.pulsesDropped += report.dropped;
      if (!report.packets) return;
      this.metrics.observePackets(report.packets);
      this.#stats.packetsLost = (this.#stats.packetsLost ?? 0) + report.packets.lost;
      return;
    }
    if (report.kind !== 'message') return;
    this.publish(report.message);
    if (!report.stageSeconds) return;
    this.metrics.observeStages(report.stageSeconds);
    this.#stats.addStages(report.stageSeconds);
  }

  /** Sends a message to the subscribers that want it. The latest hello also greets those who come later. */
  publish(message: HelloMessage | TopicMessage): void {
    if (message.type === 'hello') {
      const { radar, window, frameRateHz } = message;
      const fillSeconds = (window.snapshots * window.dopplerBins) / radar.pulseRateHz;
      this.#periodSeconds = Math.max(1 / frameRateHz, fillSeconds, 1 / (radar.burstRateHz ?? Infinity));
      this.#heardMs = performance.now();
      return this.broadcast.announce(message);
    }
    this.broadcast.publish(message);
    if (message.type === 'frame') {
      this.#heardMs = performance.now();
      this.trackCount = message.tracks.length;
      this.metrics.observeFrame(message);
      this.#stats.addFrame(message.latencySeconds);
    } else if (message.type === 'state') {
      this.#hasEnded = !!message.ended;
      this.#speed = Math.min(1, message.playback?.speed ?? 1);
      if (message.paused === this.#isPaused) return;
      this.#isPaused = message.paused;
      this.#heardMs = performance.now();
      this.metrics.paused.set(message.paused ? 1 : 0);
    }
  }

  health(): { isHealthy: boolean; text: string } {
    if (this.#periodSeconds === undefined) return { isHealthy: false, text: 'starting' };
    if (this.hasFailed) return { isHealthy: false, text: 'failed' };
    if (this.#hasEnded) return { isHealthy: true, text: 'ended' };
    if (this.#isPaused) return { isHealthy: true, text: 'paused' };
    const quietSeconds = (performance.now() - this.#heardMs) / 1000;
    const isHealthy =
      quietSeconds < Math.max(STALL_SECONDS, (STALL_FRAMES * this.#periodSeconds) / this.#speed);
    return { isHealthy, text: isHealthy ? 'ok' : `no frame for ${quietSeconds.toFixed(0)} s` };
  }

  close(): void {
    clearInterval(this.#timer);
    this.broadcast.close();
  }

  #sendStats(): void {
    const stats = this.#stats.read(Math.max(STATS_MS / 2000, this.#periodSeconds ?? 0), this.broadcast.size);
    if (!stats || this.#periodSeconds === undefined) return;
    this.broadcast.publish(stats);
    this.stats$.next(stats);
  }
}
