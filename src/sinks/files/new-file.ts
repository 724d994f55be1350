// The one place where files are made. Nothing is overwritten unasked.
import {
  closeSync,
  existsSync,
  fstatSync,
  ftruncateSync,
  mkdirSync,
  openSync,
  writeFileSync,
  writeSync,
} from 'node:fs';
import { dirname } from 'node:path';
import { fileError } from '../../text/files.js';
import { InputError } from '../../input-error.js';
import { once } from 'node:events';
import type { Writable } from 'node:stream';

export const STANDARD_OUTPUT = '-';
/** The name of the error that ends a command whose reader has seen enough. Unlike a class, it crosses threads. */
export const READER_LEFT = 'ReaderLeft';
const RETRY_MS = 2;

export interface Output {
  /** Returns once all of it is written. If that fails, a file is left without any of it. */
  write: (data: string | NodeJS.ArrayBufferView) => void;
  close: () => void;
}

/** An output's name in messages. */
export const outputName = (path: string): string => (path === STANDARD_OUTPUT ? 'standard output' : path);

/** For a name that stands for several files, which `what` describes. */
export function refuseStandardOutput(name: string | undefined, what: string): void {
  if (name === STANDARD_OUTPUT)
    throw new InputError(`- is standard output, which cannot hold ${what}: give a name`);
}

const taken = (path: string): InputError =>
  new InputError(`${path} exists: choose another name, or add --force to replace it`);

/** Call it before long work, so that the work is not lost. */
export function checkFree(paths: (string | undefined)[], force = false): void {
  const found = paths.find(
    (path) => path !== undefined && path !== STANDARD_OUTPUT && !force && existsSync(path),
  );
  if (found !== undefined) throw taken(found);
}

/** Makes a file, and its folder, and returns its descriptor. */
function openNewFile(path: string, force = false): number {
  checkFree([path], force);
  try {
    mkdirSync(dirname(path), { recursive: true });
    return openSync(path, force ? 'w' : 'wx');
  } catch (error) {
    const isTaken = (error as NodeJS.ErrnoException).code === 'EEXIST';
    throw isTaken ? taken((error as NodeJS.ErrnoException).path ?? path) : fileError(path, error, 'write');
  }
}

/** A new file, or standard output for `-`. */
export function openOutput(path: string, force = false): Output {
  if (path === STANDARD_OUTPUT) return { write: writeStandardOutput, close: () => {} };
  const file = openNewFile(path, force);
  let wholeBytes = 0;
  const write: Output['write'] = (data) => {
    try {
      writeFileSync(file, data);
      wholeBytes += Buffer.byteLength(data);
    } catch (cause) {
      if (fstatSync(file).isFile()) ftruncateSync(file, wholeBytes);
      throw new Error(`cannot write ${path}: ${(cause as Error).message}`, { cause });
    }
  };
  return { write, close: () => closeSync(file) };
}

/** `process.stdout` would queue without bound for a slow reader. This waits for it, on any thread. */
function writeStandardOutput(data: string | NodeJS.ArrayBufferView): void {
  const bytes = typeof data === 'string' ? Buffer.from(data) : data;
  for (let done = 0; done < bytes.byteLength;) {
    try {
      done += writeSync(1, bytes, done);
    } catch (error) {
      const { code, message } = error as NodeJS.ErrnoException;
      if (code !== 'EAGAIN') {
        const failure = new Error(`cannot write to standard output: ${message}`);
        throw code === 'EPIPE' ? Object.assign(failure, { name: READER_LEFT }) : failure;
      }
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, RETRY_MS);
    }
  }
}

export function writeNewFile(path: string, text: string, force = false): void {
  const { write, close } = openOutput(path, force);
  try {
    write(text);
  } finally {
    close();
  }
}

export interface JsonLines {
  write: (value: unknown) => void;
  /** Resolves once the reader has caught up. Await it between writes, and the buffer stays bounded. */
  ready: () => Promise<void>;
}

/** Writes one JSON value a line. */
export function jsonLines(output: Writable): JsonLines {
  return {
    write: (value) => void output.write(`${JSON.stringify(value)}\n`),
    ready: async () => {
      if (output.writableNeedDrain) await once(output, 'drain');
    },
  };
}
