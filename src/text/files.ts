// The one place where users' text files become strings.
import { isUtf8 } from 'node:buffer';
import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { InputError } from '../input-error.js';

const READ_BYTES = 2 ** 16;
const [LINE_FEED, CARRIAGE_RETURN] = [0x0a, 0x0d];
const REASONS: Record<string, string> = {
  ENOENT: 'there is no such file',
  ENOTDIR: 'there is no such file',
  EISDIR: 'it is a folder, not a file',
  EACCES: 'permission is denied',
  EPERM: 'permission is denied',
  ELOOP: 'its links form a loop',
  ENAMETOOLONG: 'its name is too long',
};

/** An InputError for a file that was named wrongly. Any other failure is returned as it is. */
export function fileError(path: string, error: unknown, verb = 'read'): unknown {
  const reason = REASONS[(error as NodeJS.ErrnoException).code ?? ''];
  return reason ? new InputError(`cannot ${verb} ${path}: ${reason}`) : error;
}

/** UTF-8, UTF-16 or else Windows-1252, without its byte-order mark and with every line ended by LF. */
export function decodeText(bytes: Uint8Array): string {
  const encoding = encodingOf(bytes);
  const utf8 = encoding ? Buffer.from(new TextDecoder(encoding).decode(bytes)) : bytes;
  return new TextDecoder(isUtf8(utf8) ? 'utf-8' : 'windows-1252').decode(withLineFeeds(utf8));
}

/** Which UTF-16 the text is in, if any. Without a mark, it shows by the zero half of the first character. */
export function encodingOf([first, second]: Uint8Array): 'utf-16le' | 'utf-16be' | undefined {
  if ((first === 0xff && second === 0xfe) || (first > 0 && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second > 0)) return 'utf-16be';
  return undefined;
}

/** On bytes, since replacing in a string takes memory for each match. */
function withLineFeeds(bytes: Uint8Array): Uint8Array {
  if (!bytes.includes(CARRIAGE_RETURN)) return bytes;
  const ended = Buffer.allocUnsafe(bytes.length);
  let length = 0;
  for (let at = 0; at < bytes.length; at++) {
    if (bytes[at] !== CARRIAGE_RETURN) ended[length++] = bytes[at];
    else if (bytes[at + 1] !== LINE_FEED) ended[length++] = LINE_FEED;
  }
  return ended.subarray(0, length);
}

export interface TextLine {
  /** From 1. */
  number: number;
  text: string;
}

/** The lines that are not blank, one at a time, since a list of them all can take thirty times the text. Returns the last one's number. */
export function* filledLines(whole: string, first = 1): Generator<TextLine, number> {
  for (let start = 0, number = first; ; number++) {
    const found = whole.indexOf('\n', start);
    const text = whole.slice(start, found < 0 ? whole.length : found);
    if (text.trim() !== '') yield { number, text };
    start = found + 1;
    if (found < 0 || start === whole.length) return number;
  }
}

/** Keeps the file open for reading while `read` runs. */
export function withFile<Result>(path: string, read: (descriptor: number) => Result): Result {
  const descriptor = openSync(path, 'r');
  try {
    return read(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

export function readWholeFile(path: string, maxMebibytes: number): Buffer {
  try {
    const bytes = withFile(path, (file) => readUpTo(file, maxMebibytes * 2 ** 20));
    if (bytes) return bytes;
  } catch (error) {
    throw fileError(path, error);
  }
  throw new InputError(`${path} is larger than the limit of ${maxMebibytes} MiB: is it the right file?`);
}

export function readTextFile(path: string, maxMebibytes: number): string {
  const text = decodeText(readWholeFile(path, maxMebibytes));
  if (text.includes('\0')) throw new InputError(`${path} is not text: is it the right file?`);
  return text;
}

/** Nothing if there is more. A pipe has no size to ask for, so the bound is also kept while reading. */
function readUpTo(file: number, maxBytes: number): Buffer | undefined {
  const { size } = fstatSync(file);
  if (size > maxBytes) return undefined;
  let bytes = Buffer.allocUnsafe(Math.max(size + 1, READ_BYTES));
  for (let total = 0; total <= maxBytes;) {
    if (total === bytes.length) bytes = Buffer.concat([bytes], Math.min(2 * total, maxBytes + 1));
    const count = readSync(file, bytes, total, bytes.length - total, null);
    if (count === 0) return bytes.subarray(0, total);
    total += count;
  }
  return undefined;
}

/** Puts the file's name before any fault that `read` finds in it. */
export function inFile<Result>(path: string, read: () => Result): Result {
  try {
    return read();
  } catch (error) {
    throw error instanceof InputError && !error.message.includes(path)
      ? new InputError(`${path}: ${error.message}`)
      : error;
  }
}
