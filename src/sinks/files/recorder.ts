// Writes pulses as SigMF. Whenever it is stopped, what is on the disk opens up to the last whole pulse.
import { renameSync, rmSync, writeFileSync } from 'node:fs';
import { endianness } from 'node:os';
import { type Config, storedSchema } from '../../config/schema.js';
import type { Pulse } from '../../flow.js';
import { centreHz, isReal, type Radar } from '../../waveforms/radar.js';
import { sampleRateOf, samplesPerPulse, valuesPerPulse } from '../../waveforms/range-axis.js';
import { checkFree, openOutput, writeNewFile } from './new-file.js';

/** Of the `mbmp` extension: the oldest that describes the recording, so that older releases open what they can. */
const formatVersion = ({ site }: Config): string => (site ? '1.3.0' : '1.2.0');
/** Each gap is a capture, and the metadata must stay small enough to read. */
const MAX_CAPTURES = 50_000;
/** SigMF's schema has no frequency above this. */
const MAX_SIGMF_HZ = 1e12;

export interface Recorder {
  write: (pulse: Pulse) => void;
  close: () => void;
}

export function recordingPaths(name: string): Record<'meta' | 'data' | 'truth', string> {
  const base = name.replace(/\.sigmf(-meta|-data)?$/i, '');
  return { meta: `${base}.sigmf-meta`, data: `${base}.sigmf-data`, truth: `${base}.truth.jsonl` };
}

export function createRecorder(name: string, radar: Radar, config: Config, force = false): Recorder {
  const paths = recordingPaths(name);
  checkFree([paths.meta, paths.data], force);
  const global = {
    'core:version': '1.2.6',
    'core:datatype': `${isReal(radar) ? 'r' : 'c'}f32_${endianness().toLowerCase()}`,
    'core:num_channels': radar.rxPositions.length,
    'core:sample_rate': sampleRateOf(radar),
    'core:recorder': 'mbmp-radar',
    'core:extensions': [{ name: 'mbmp', version: formatVersion(config), optional: true }],
    'mbmp:radar': radar,
    'mbmp:settings': Object.fromEntries(
      Object.entries(config).filter(([section]) => section in storedSchema.shape),
    ),
  };
  const captureAt = (stored: number, index: number): object => ({
    'core:sample_start': stored * samplesPerPulse(radar),
    'core:global_index': index * samplesPerPulse(radar),
    'core:frequency': centreHz(radar) <= MAX_SIGMF_HZ ? centreHz(radar) : undefined,
  });
  const captures = [captureAt(0, 0)];
  const metaText = (): string => `${JSON.stringify({ global, captures, annotations: [] }, undefined, 2)}\n`;
  // The data goes first, so that new metadata never describes old samples.
  const file = openOutput(paths.data, force);
  writeNewFile(paths.meta, metaText(), force);
  let [stored, expected] = [0, 0];
  const reals = isReal(radar) ? new Float32Array(valuesPerPulse(radar) / 2) : undefined;

  /** The gap is on the disk before any sample after it is. */
  function markGap(index: number): void {
    if (stored === 0) captures.pop();
    if (captures.push(captureAt(stored, index)) > MAX_CAPTURES)
      throw new Error(`cannot write ${paths.meta}: it has ${MAX_CAPTURES} gaps`);
    const draft = `${paths.meta}.${process.pid}.draft`;
    try {
      writeFileSync(draft, metaText());
      renameSync(draft, paths.meta);
    } catch (cause) {
      throw new Error(`cannot write ${paths.meta}: ${(cause as Error).message}`, { cause });
    } finally {
      rmSync(draft, { force: true });
    }
  }

  return {
    write({ index, samples }) {
      if (index < expected) return;
      try {
        if (index > expected) markGap(index);
        for (let at = 0; reals && at < reals.length; at++) reals[at] = samples[2 * at];
        file.write(reals ?? samples);
      } catch (cause) {
        throw new Error(`${(cause as Error).message}; its ${stored} whole pulses can be replayed`, { cause });
      }
      stored++;
      expected = index + 1;
    },
    close: file.close,
  };
}
