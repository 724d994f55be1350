// The files that a runner's commands can write.
import { existsSync, realpathSync } from 'node:fs';
import { resolve } from 'node:path';
import { identity, type OperatorFunction, tap } from 'rxjs';
import { isPlanar } from '../../array/geometry.js';
import type { Config } from '../../config/schema.js';
import type { Pulse } from '../../flow.js';
import type { Radar } from '../../waveforms/radar.js';
import type { HelloMessage, TopicMessage } from '../../protocol/messages.js';
import type { Sink } from '../../sinks/sink.js';
import { checkFree, outputName, refuseStandardOutput, STANDARD_OUTPUT } from '../../sinks/files/new-file.js';
import { createRecorder, recordingPaths } from '../../sinks/files/recorder.js';
import { openTables, type TablePaths, type Tables } from '../../sinks/files/tables.js';
import { InputError } from '../../input-error.js';

export interface Outputs extends TablePaths {
  record?: string;
  mcap?: string;
}

/** The names of those that were asked for. */
export const namesOf = ({ record, detections, tracks, mcap }: Outputs): string[] =>
  [record, detections, tracks, mcap].filter((name) => name !== undefined).map(outputName);

/** Refuses, before any work, what would overwrite a file unasked, or the `input` at all. */
export function checkOutputs(
  { record, detections, tracks, mcap, plot, force }: Outputs & { plot?: string },
  input?: string,
): Outputs {
  refuseStandardOutput(record, "a recording's two files");
  const recording = record === undefined ? [] : [recordingPaths(record).meta, recordingPaths(record).data];
  const paths = [...recording, detections, tracks, mcap, plot].filter((path) => path !== undefined);
  const inputs = input === undefined || input === '-' ? [] : [input, ...Object.values(recordingPaths(input))];
  const all = [...paths, ...new Set(inputs)].map((path) =>
    path === STANDARD_OUTPUT ? path : existsSync(path) ? realpathSync(path) : resolve(path),
  );
  const twice = paths.find((_, at) => all.lastIndexOf(all[at]) !== at);
  if (twice !== undefined)
    throw new InputError(`${outputName(twice)} is already being read or written: choose another name`);
  checkFree(paths, force);
  return { record, detections, tracks, mcap, force };
}

type PulseOperator = OperatorFunction<Pulse, Pulse>;
type FileSink = Sink & { close(): void };

/** A file is finished when the source ends, and takes nothing that a held recording plays again. */
function untilEnded(file: { take(message: HelloMessage | TopicMessage): void; close(): void }): FileSink {
  let isOpen = true;
  const close = (): void => {
    if (!isOpen) return;
    isOpen = false;
    file.close();
  };
  return {
    take(report) {
      if (!isOpen || report.kind !== 'message') return;
      file.take(report.message);
      if (report.message.type === 'state' && report.message.ended) close();
    },
    close,
  };
}

/** ROS's libraries are loaded only for this. Use it on the main thread, which outlives Ctrl-C and can write the index. */
export async function mcapSink({ mcap, force }: Outputs, isLive: boolean): Promise<FileSink | undefined> {
  if (mcap === undefined) return undefined;
  const { McapFile } = await import('../../sinks/files/mcap-file.js');
  const file = new McapFile(mcap, { force, isLive });
  return untilEnded(file);
}

/** Without a radar, the first detections tell whether the tables have columns for elevation. */
export function tableSink(paths: TablePaths, { track, site }: Config, radar?: Radar): FileSink {
  const open = (hasElevation: boolean): Tables =>
    openTables(paths, hasElevation, track.objects !== 'points', !!site?.mounts?.length);
  let tables = radar && open(isPlanar(radar));
  return untilEnded({
    take(message) {
      if (message.type === 'state' && message.ended) tables ??= open(false);
      if (message.type !== 'frame') return;
      const { detections } = message;
      if (detections.length > 0)
        tables ??= open(detections.some(({ elevationDeg }) => elevationDeg !== undefined));
      tables?.write(message);
    },
    close: () => tables?.close(),
  });
}

export function recordPulses(radar: Radar, config: Config, outputs: Outputs = {}): PulseOperator {
  if (outputs.record === undefined) return identity;
  const { write, close } = createRecorder(outputs.record, radar, config, outputs.force);
  return tap({ next: write, finalize: close });
}
