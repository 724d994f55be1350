// Bytes on disk to pulses, whatever described them.
import { accessSync, constants, statSync } from 'node:fs';
import { type FileHandle, open } from 'node:fs/promises';
import { fileError } from '../config/text-file.js';
import { InputError } from '../input-error.js';
import type { PulseDecoder } from './sample-format.js';

const CHUNK_BYTES = 2 ** 20;

/** A file of equally long pulses, back to back. */
export interface PulseFile {
  path: string;
  bytesPerPulse: number;
  decode: PulseDecoder;
}

/** Whole pulses, from the start of `bytes`. They last until the next chunk is asked for. */
export interface Chunk {
  bytes: ArrayBuffer;
  pulses: number;
}

export function measure({ path, bytesPerPulse }: PulseFile): { pulseCount: number; spareBytes: number } {
  try {
    accessSync(path, constants.R_OK);
    const stats = statSync(path);
    if (!stats.isFile()) throw new InputError(`cannot read ${path}: it is not a regular file`);
    return { pulseCount: Math.floor(stats.size / bytesPerPulse), spareBytes: stats.size % bytesPerPulse };
  } catch (error) {
    throw fileError(path, error);
  }
}

/** Two buffers take turns, so the disk fills one while the caller works on the other. */
export async function* readChunks(file: PulseFile, pulseCount: number): AsyncGenerator<Chunk> {
  const { path, bytesPerPulse } = file;
  const perChunk = Math.max(1, Math.floor(CHUNK_BYTES / bytesPerPulse));
  const buffers = [0, 1].map(() => new ArrayBuffer(perChunk * bytesPerPulse));
  const handle = await open(path).catch((error) => {
    throw fileError(path, error);
  });
  const read = (first: number): Promise<Chunk> => {
    const chunk = { bytes: buffers[(first / perChunk) % 2], pulses: Math.min(perChunk, pulseCount - first) };
    const filled = fill(handle, file, chunk, first);
    // A read ahead may fail before it is awaited, or never be awaited.
    filled.catch(() => undefined);
    return filled;
  };
  try {
    for (let first = 0, ahead = read(0); first < pulseCount; first += perChunk) {
      const chunk = await ahead;
      if (first + perChunk < pulseCount) ahead = read(first + perChunk);
      yield chunk;
    }
  } finally {
    await handle.close();
  }
}

async function fill(handle: FileHandle, file: PulseFile, chunk: Chunk, first: number): Promise<Chunk> {
  const target = new Uint8Array(chunk.bytes, 0, chunk.pulses * file.bytesPerPulse);
  for (let done = 0; done < target.length;) {
    const position = first * file.bytesPerPulse + done;
    const { bytesRead } = await handle.read(target, done, target.length - done, position);
    if (bytesRead === 0) throw new InputError(`${file.path} became shorter while it was being read`);
    done += bytesRead;
  }
  return chunk;
}
