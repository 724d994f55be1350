// Bytes on disk to pulses, whatever described them.
import { accessSync, closeSync, constants, openSync, readSync, statSync } from 'node:fs';
import { type FileHandle, open } from 'node:fs/promises';
import { fileError } from '../config/text-file.js';
import { InputError } from '../input-error.js';
import type { PulseDecoder } from './sample-format.js';

const CHUNK_BYTES = 2 ** 20;

/** A stretch of a file. */
export interface Extent {
  offset: number;
  length: number;
}

/** Pulses with no gap between them. Their bytes are the extents, end to end. */
export interface Run {
  firstIndex: number;
  extents: Extent[];
}

export interface PulseFile {
  path: string;
  runs: Run[];
  bytesPerPulse: number;
  decode: PulseDecoder;
  /** For a file whose pulses are interwoven, and which is so read whole: where each one starts. */
  startOf?: (pulse: number) => number;
}

/** Whole pulses. Their bytes last until the next chunk is asked for. */
export interface Chunk {
  bytes: ArrayBuffer;
  firstIndex: number;
  pulses: number;
  startOf: (pulse: number) => number;
}

export function sizeOf(path: string): number {
  try {
    accessSync(path, constants.R_OK);
    const stats = statSync(path);
    if (!stats.isFile()) throw new InputError(`cannot read ${path}: it is not a regular file`);
    return stats.size;
  } catch (error) {
    throw fileError(path, error);
  }
}

/** Shorter than asked for where the file ends. */
export function readExtent(path: string, { offset, length }: Extent): Buffer {
  const bytes = Buffer.alloc(Math.max(0, Math.min(length, sizeOf(path) - offset)));
  const file = openSync(path, 'r');
  try {
    return bytes.length === 0 ? bytes : bytes.subarray(0, readSync(file, bytes, 0, bytes.length, offset));
  } finally {
    closeSync(file);
  }
}

export const bytesIn = ({ extents }: Run): number => extents.reduce((sum, { length }) => sum + length, 0);
export const pulsesIn = (run: Run, { bytesPerPulse }: PulseFile): number =>
  Math.floor(bytesIn(run) / bytesPerPulse);

interface Plan extends Omit<Chunk, 'bytes'> {
  extents: Extent[];
}

function* planChunks(file: PulseFile, fromIndex: number, endIndex: number): Generator<Plan, undefined> {
  const { bytesPerPulse, startOf } = file;
  for (const run of file.runs) {
    const first = Math.max(0, fromIndex - run.firstIndex);
    const end = Math.min(pulsesIn(run, file), endIndex - run.firstIndex);
    if (startOf && first < end) {
      yield {
        extents: run.extents,
        firstIndex: first,
        pulses: end - first,
        startOf: (pulse) => startOf(first + pulse),
      };
      continue;
    }
    const perChunk = Math.max(1, Math.floor(CHUNK_BYTES / bytesPerPulse));
    for (let at = first, extent = 0, passed = 0; at < end; at += perChunk) {
      const pulses = Math.min(perChunk, end - at);
      const extents = [];
      for (let from = at * bytesPerPulse, to = from + pulses * bytesPerPulse; from < to;) {
        while (from >= passed + run.extents[extent].length) passed += run.extents[extent++].length;
        const length = Math.min(to, passed + run.extents[extent].length) - from;
        extents.push({ offset: run.extents[extent].offset + from - passed, length });
        from += length;
      }
      yield { extents, firstIndex: run.firstIndex + at, pulses, startOf: (pulse) => pulse * bytesPerPulse };
    }
  }
}

/** Two buffers take turns, so the disk fills one while the caller works on the other. */
export async function* readChunks(
  file: PulseFile,
  fromIndex: number,
  endIndex: number,
): AsyncGenerator<Chunk> {
  const buffers = [new ArrayBuffer(0), new ArrayBuffer(0)];
  const plans = planChunks(file, fromIndex, endIndex);
  const handle = await open(file.path).catch((error) => {
    throw fileError(file.path, error);
  });
  const readNext = (): Promise<Chunk> | undefined => {
    const plan = plans.next().value;
    if (!plan) return undefined;
    const length = bytesIn(plan);
    if (buffers.reverse()[0].byteLength < length) buffers[0] = new ArrayBuffer(length);
    const filled = fill(handle, file.path, plan, buffers[0]);
    // A read ahead may fail before it is awaited, or never be awaited.
    filled.catch(() => undefined);
    return filled;
  };
  try {
    for (let ahead = readNext(); ahead;) {
      const chunk = await ahead;
      ahead = readNext();
      yield chunk;
    }
  } finally {
    await handle.close();
  }
}

async function fill(handle: FileHandle, path: string, plan: Plan, bytes: ArrayBuffer): Promise<Chunk> {
  const target = new Uint8Array(bytes);
  let filled = 0;
  for (const { offset, length } of plan.extents) {
    for (let done = 0; done < length;) {
      const { bytesRead } = await handle.read(target, filled + done, length - done, offset + done);
      if (bytesRead === 0) throw new InputError(`${path} became shorter while it was being read`);
      done += bytesRead;
    }
    filled += length;
  }
  return { ...plan, bytes };
}
