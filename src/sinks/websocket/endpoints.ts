import { DEFAULT_RADAR_NAME } from '../../config/nats.js';
import { Endpoint } from './endpoint.js';
import { ErrorLog } from '../prometheus/error-log.js';
import { createRegistry, Metrics } from '../prometheus/metrics.js';
import type { Report } from '../sink.js';

const MAX_RADARS = 256;

/** The radars that one server serves. The default one's series have no `radar` label. */
export class Endpoints {
  readonly registry = createRegistry();
  readonly #named = new Map<string, Endpoint>();
  /** Holds a place for early subscribers and scrapes, until it is known which radar comes first. */
  readonly #first = new Endpoint(new Metrics(this.registry));

  readonly errors: ErrorLog;

  constructor(log: (line: string) => void = console.error) {
    this.errors = new ErrorLog(this.registry, log);
  }

  /** Takes the reports of a server's only radar. */
  take(report: Report): void {
    if (report.kind === 'view-failure') this.errors.report('view', report.text);
    else this.#first.take(report);
  }

  /** The one that `find` gives without a name comes first. */
  get names(): string[] {
    const usual = this.find();
    const rank = (name: string): number => Number(this.find(name) !== usual);
    return [...this.#named.keys()].sort((one, other) => rank(one) - rank(other));
  }

  get all(): Endpoint[] {
    return [...new Set([this.#first, ...this.#named.values()])];
  }

  /** Without a name, the first radar that is live, or else the first. */
  find(name?: string | null): Endpoint | undefined {
    if (name) return this.#named.get(name);
    return this.all.find((endpoint) => !endpoint.isFromHistory && endpoint.health().isHealthy) ?? this.#first;
  }

  /** Nothing, if there are too many. */
  open(name: string): Endpoint | undefined {
    const known = this.#named.get(name);
    if (known || this.#named.size === MAX_RADARS) return known;
    const isFirst = this.#named.size === 0;
    if (isFirst) this.#first.metrics.remove();
    const metrics = new Metrics(this.registry, name === DEFAULT_RADAR_NAME ? {} : { radar: name });
    const endpoint = isFirst ? this.#first : new Endpoint(metrics);
    endpoint.metrics = metrics;
    this.#named.set(name, endpoint);
    return endpoint;
  }
}
