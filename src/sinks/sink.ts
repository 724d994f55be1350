// What a runner tells its sinks, and the one way in which a run ends.
import { NEVER, type Observable, type ObservableInput, takeUntil } from 'rxjs';
import type { StageTimes } from '../flow.js';
import type { HelloMessage, TopicMessage } from '../protocol/messages.js';
import type { PacketReport, RemoteEvent } from './prometheus/metrics.js';

export type Report =
  /** A frame comes with its stages' times, and with the time from which its latency runs. */
  | {
      kind: 'message';
      message: HelloMessage | TopicMessage;
      stageSeconds?: Partial<StageTimes>;
      dueSeconds?: number;
    }
  /** The counts are those since the last such report. */
  | { kind: 'pulses'; processed: number; dropped: number; packets?: PacketReport }
  | { kind: 'warning' | 'notice' | 'view-failure'; text: string }
  | { kind: 'remote'; event: RemoteEvent };

export interface Sink {
  take(report: Report): void;
}

/** Gives each report to every sink, until the reports end, a sink throws or `stop` emits. */
export const publish = (
  reports: Observable<Report>,
  sinks: (Sink | undefined)[],
  stop: ObservableInput<unknown> = NEVER,
): Promise<void> =>
  reports.pipe(takeUntil(stop)).forEach((report) => sinks.forEach((sink) => sink?.take(report)));

/** Hands something over to be closed when the work ends, and returns it. */
export type Own = <Owned extends { close(): unknown } | undefined>(owned: Owned) => Owned;

/**
 * Does `work`, and then closes all that it owned, however it ended. No closing waits for another or is skipped for
 * another's failure, so a file is finished even if a server hangs. The first failure is thrown.
 */
export async function withClosing<Result>(work: (own: Own) => Promise<Result>): Promise<Result> {
  const all: ({ close(): unknown } | undefined)[] = [];
  const working = work((owned) => (all.unshift(owned), owned));
  await working.catch(() => {});
  const closings = all.map(async (owned) => await owned?.close());
  await Promise.allSettled(closings);
  return (await Promise.all([working, ...closings]))[0];
}
