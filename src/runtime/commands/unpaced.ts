// A file through the runner as fast as the sinks take its frames, without a server.
import { from } from 'rxjs';
import type { Config } from '../../config/schema.js';
import type { DetectedWindow } from '../../flow.js';
import { readDetectionTable } from '../../formats/tables/detections.js';
import type { FrameMessage } from '../../protocol/messages.js';
import { publish, type Sink, withClosing } from '../../sinks/sink.js';
import type { PlayOptions, Recording } from '../../sources/recording.js';
import { mcapSink, type Outputs, tableSink } from '../runner/outputs.js';
import { Runner } from '../runner/runner.js';
import { Source } from '../runner/source.js';

export interface UnpacedHooks {
  log: (line: string) => void;
  onFrame: (frame: FrameMessage) => void;
  /** The file is held back until this resolves. */
  ready?: () => Promise<unknown>;
  /** Ends the run early, with its files finished. */
  stop?: Promise<unknown>;
}

/** Passes frames and warnings to the hooks, and counts the frames and the unusable pulses. */
class Tally implements Sink {
  frames = 0;
  rejected = 0;

  constructor(private readonly hooks: UnpacedHooks) {}

  take: Sink['take'] = (report) => {
    if (report.kind === 'warning') this.hooks.log(`warning: ${report.text}`);
    else if (report.kind === 'pulses') this.rejected += report.dropped;
    else if (report.kind === 'message' && report.message.type === 'frame') {
      this.frames++;
      this.hooks.onFrame(report.message);
    }
  };
}

export const replay = (
  recording: Recording,
  config: Config,
  playback: PlayOptions,
  outputs: Outputs,
  hooks: UnpacedHooks,
): Promise<Tally> =>
  withClosing(async (own) => {
    const [{ radar }, tally] = [recording, new Tally(hooks)];
    const cluster = config.nats.url === undefined ? undefined : await import('../../cluster/radar-node.js');
    const nats = own(await cluster?.joinUnpaced(config.nats, hooks.log));
    const ready = (): Promise<unknown> => Promise.all([hooks.ready?.(), nats?.remote.ready()]);
    const pulses = recording.pulses({ ...playback, ready, reuseBuffers: true });
    const runner = new Runner(new Source({ gives: 'pulses', radar, pulses: () => pulses }), {
      config,
      outputs,
      remote: nats?.remote,
    });
    const files = [own(await mcapSink(outputs, false)), own(tableSink(outputs, config, radar))];
    await publish(runner.reports, [...files, nats, tally], hooks.stop);
    return tally;
  });

/** Tracks the table of detections at `path`. */
export const trackTable = (
  path: string,
  config: Config,
  outputs: Outputs,
  hooks: UnpacedHooks,
): Promise<Tally> =>
  withClosing(async (own) => {
    const tally = new Tally(hooks);
    async function* scans(): AsyncGenerator<DetectedWindow> {
      let lack: string | undefined = `${path === '-' ? 'standard input' : path} holds no detection`;
      for await (const scan of readDetectionTable(path, (text) => (lack = text))) {
        if (scan.detections.length > 0) lack = undefined;
        yield scan;
        await hooks.ready?.();
      }
      if (lack) hooks.log(`warning: ${lack}`);
    }
    const runner = new Runner(new Source({ gives: 'scans', scans: from(scans()) }), { config, outputs });
    await publish(runner.reports, [own(tableSink(outputs, config)), tally], hooks.stop);
    return tally;
  });
