// Bytes on disk to pulses, whatever described them.
import { accessSync, closeSync, constants, openSync, readSync, statSync } from 'node:fs';
import { fileError, withFile } from '../text/files.js';
import { InputError } from '../input-error.js';
import type { PulseDecoder } from './sample-format.js';

/** Small enough to be still in the cache when it is demixed. The kernel does the reading ahead. */
const CHUNK_BYTES = 2 ** 18;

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
  /** Where several pulses share their bytes: how many. `bytesPerPulse` is then theirs together. */
  pulsesTogether?: number;
  decode: PulseDecoder;
  /** For a file whose pulses are interwoven: how many are read at once, and where each starts among those. */
  slab?: { pulses: number; startOf: (pulse: number) => number };
  /** For pulses that are not bytes of `path` as they stand: fills `into` from this offset of the extents. */
  read?: (into: Uint8Array, offset: number) => void;
  /** Sees each stretch of the extents as it is read, in whatever order and however often that is. */
  onRead?: (bytes: Uint8Array, offset: number) => void;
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
  return withFile(path, (file) =>
    bytes.length === 0 ? bytes : bytes.subarray(0, readSync(file, bytes, 0, bytes.length, offset)),
  );
}

export function readFully(path: string, descriptor: number, into: Uint8Array, offset: number): void {
  for (let done = 0, count; done < into.length; done += count) {
    count = readSync(descriptor, into, done, into.length - done, offset + done);
    if (count === 0) throw new InputError(`${path} became shorter while it was being read`);
  }
}

export const bytesIn = ({ extents }: Run): number => extents.reduce((sum, { length }) => sum + length, 0);
export const pulsesIn = (run: Run, { bytesPerPulse, pulsesTogether = 1 }: PulseFile): number =>
  pulsesTogether * Math.floor(bytesIn(run) / bytesPerPulse);

interface Plan extends Omit<Chunk, 'bytes'> {
  extents: Extent[];
}

function* planChunks(file: PulseFile, fromIndex: number, endIndex: number): Generator<Plan, undefined> {
  const { bytesPerPulse, slab, pulsesTogether = 1 } = file;
  for (const run of file.runs) {
    const first = Math.max(0, fromIndex - run.firstIndex);
    const end = Math.min(pulsesIn(run, file), endIndex - run.firstIndex);
    if (slab) {
      for (let at = first, next; at < end; at = next) {
        const start = at - (at % slab.pulses);
        next = Math.min(end, start + slab.pulses);
        const offset = run.extents[0].offset + start * bytesPerPulse;
        yield {
          extents: [{ offset, length: slab.pulses * bytesPerPulse }],
          firstIndex: at,
          pulses: next - at,
          startOf: (pulse) => slab.startOf(at - start + pulse),
        };
      }
      continue;
    }
    const perChunk = pulsesTogether * Math.max(1, Math.floor(CHUNK_BYTES / bytesPerPulse));
    for (let at = first, extent = 0, passed = 0; at < end; at += perChunk) {
      const pulses = Math.min(perChunk, end - at);
      const extents = [];
      const placeOf = (pulse: number): number => bytesPerPulse * Math.floor((at + pulse) / pulsesTogether);
      for (let from = placeOf(0), to = placeOf(pulses - 1) + bytesPerPulse; from < to;) {
        while (from >= passed + run.extents[extent].length) passed += run.extents[extent++].length;
        const length = Math.min(to, passed + run.extents[extent].length) - from;
        extents.push({ offset: run.extents[extent].offset + from - passed, length });
        from += length;
      }
      yield {
        extents,
        firstIndex: run.firstIndex + at,
        pulses,
        startOf: (pulse) => placeOf(pulse) - placeOf(0),
      };
    }
  }
}

export function* readChunks(file: PulseFile, fromIndex: number, endIndex: number): Generator<Chunk> {
  let bytes = new Uint8Array(0);
  sizeOf(file.path);
  const descriptor = openSync(file.path, 'r');
  try {
    for (const plan of planChunks(file, fromIndex, endIndex)) {
      if (bytes.length < bytesIn(plan)) bytes = new Uint8Array(bytesIn(plan));
      let filled = 0;
      for (const { offset, length } of plan.extents) {
        const into = bytes.subarray(filled, (filled += length));
        if (file.read) file.read(into, offset);
        else readFully(file.path, descriptor, into, offset);
        file.onRead?.(into, offset);
      }
      yield { ...plan, bytes: bytes.buffer };
    }
  } finally {
    closeSync(descriptor);
  }
}
