// A radar's connections to a cluster.
import type { NatsConfig } from '../config/nats.js';
import type { RemoteEvent } from '../sinks/prometheus/metrics.js';
import type { Sink } from '../sinks/sink.js';
import { NatsLink } from './link.js';
import { Publisher } from './publisher.js';
import { RemoteDetector } from './remote-detect.js';

type Log = (line: string) => void;
type Count = (event: RemoteEvent) => void;
type NatsSink = Sink & { link: NatsLink; publisher: Publisher; close(): Promise<void> };

/** Publishes a runner's reports for gateways. */
export async function joinGateways(config: NatsConfig, log: Log, count: Count): Promise<NatsSink> {
  const link = await NatsLink.open(config, log);
  link.lost$.subscribe(() => count({ kind: 'disconnect' }));
  const publisher = await Publisher.open(link, config.name, () => count({ kind: 'unpublished' }));
  return {
    link,
    publisher,
    take: (report) => (report.kind === 'remote' ? count(report.event) : publisher.publish(report)),
    close: () => (publisher.close(), link.close()),
  };
}

/** The connection of a live runner's thread. The main thread's tells of the server's comings and goings. */
export async function reachWorkers(config: NatsConfig, log: Log, count: Count): Promise<RemoteDetector> {
  const link = await NatsLink.open(
    config,
    () => {},
    (text) => log(`warning: ${text}`),
  );
  return new RemoteDetector(link, config, true, count);
}

/** Both on one connection, for a run that has no metrics. Its counts go to the log. */
export async function joinUnpaced(
  config: NatsConfig,
  log: Log,
): Promise<NatsSink & { remote: RemoteDetector }> {
  const counts = { answered: 0, failed: 0, local: 0, unpublished: 0, disconnect: 0 };
  const count: Count = (event) =>
    counts[event.kind !== 'request' ? event.kind : event.outcome === 'answered' ? 'answered' : 'failed']++;
  const sink = await joinGateways(config, log, count);
  return {
    ...sink,
    remote: new RemoteDetector(sink.link, config, false, count),
    async close() {
      await sink.close();
      const { answered, local, failed, unpublished } = counts;
      log(
        `Workers solved ${answered} windows and ${local} were solved here; ${failed} requests failed; ${unpublished} frames were not published.`,
      );
    },
  };
}
