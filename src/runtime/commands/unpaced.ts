// A file through the runner as fast as the sinks take its frames, without a server.
import { from } from 'rxjs';
import { radarSchema } from '../../config/radar.js';
import type { Config } from '../../config/schema.js';
import type { DetectedWindow } from '../../flow.js';
import type { TableOptions } from '../../formats/tables/detection-columns.js';
import { readDetectionTable } from '../../formats/tables/detections.js';
import type { FrameMessage } from '../../protocol/messages.js';
import { publish, type Sink, withClosing } from '../../sinks/sink.js';
import type { PlayOptions, Recording } from '../../sources/recording.js';
import { mcapSink, type Outputs, tableSink } from '../runner/outputs.js';
import { Runner } from '../runner/runner.js';
import { type Input, Source } from '../runner/source.js';

export interface UnpacedHooks {
  log: (line: string) => void;
  onFrame: (frame: FrameMessage) => void;
  /** The file is held back until this resolves. */
  ready?: () => Promise<unknown>;
  /** Ends the run early, with its files finished. */
  stop?: Promise<unknown>;
}

type Totals = Promise<{ frames: number; rejected: number }>;

/** `inputOf` is given what holds the file back. It gives the counts of frames and of unusable pulses. */
const runUnpaced = (
  inputOf: (ready: () => Promise<unknown>) => Input,
  config: Config,
  outputs: Outputs,
  hooks: UnpacedHooks,
): Totals =>
  withClosing(async (own) => {
    const cluster = config.nats.url === undefined ? undefined : await import('../../cluster/radar-node.js');
    const nats = own(await cluster?.joinUnpaced(config.nats, hooks.log));
    const input = inputOf(() => Promise.all([hooks.ready?.(), nats?.remote.ready()]));
    const runner = new Runner(new Source(input), { config, outputs, remote: nats?.remote });
    const totals = { frames: 0, rejected: 0 };
    const take: Sink['take'] = (report) => {
      if (report.kind === 'warning') hooks.log(`warning: ${report.text}`);
      else if (report.kind === 'notice') hooks.log(report.text);
      else if (report.kind === 'pulses') totals.rejected += report.dropped;
      else if (report.kind === 'message' && report.message.type === 'frame') {
        totals.frames++;
        hooks.onFrame(report.message);
      }
    };
    const files = [own(await mcapSink(outputs, false)), own(tableSink(outputs, config, runner.radar))];
    await publish(runner.reports, [...files, nats, { take }], hooks.stop);
    return totals;
  });

export function replay(
  recording: Recording,
  config: Config,
  part: PlayOptions,
  outputs: Outputs,
  hooks: UnpacedHooks,
): Totals {
  const inputOf = (ready: PlayOptions['ready']): Input => {
    const pulses = recording.pulses({ ...part, ready, reuseBuffers: true });
    return { gives: 'pulses', radar: recording.radar, pulses: () => pulses };
  };
  return runUnpaced(inputOf, config, outputs, hooks);
}

/** Tracks the table of detections at `path`. There is nothing in it for a cluster, whatever `config` says. */
export function trackTable(
  path: string,
  config: Config,
  outputs: Outputs,
  hooks: UnpacedHooks,
  options: TableOptions = {},
): Totals {
  const unfolds = radarSchema.safeParse(config.radar).success;
  async function* scans(ready: () => Promise<unknown>): AsyncGenerator<DetectedWindow> {
    let lack: string | undefined = `${path === '-' ? 'standard input' : path} holds no detection`;
    const warn = (text: string): void => {
      lack = undefined;
      hooks.log(`warning: ${text}`);
    };
    for await (const scan of readDetectionTable(path, warn, { ...options, unfolds })) {
      if (scan.detections.length > 0) lack = undefined;
      yield scan;
      await ready();
    }
    if (lack) hooks.log(`warning: ${lack}`);
  }
  const alone = { ...config, nats: { ...config.nats, url: undefined } };
  return runUnpaced((ready) => ({ gives: 'scans', scans: from(scans(ready)) }), alone, outputs, hooks);
}
