// Finds a capture in a folder, and the files into which it was split.
import { existsSync, readdirSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { fileError } from '../../text/files.js';
import { InputError } from '../../input-error.js';

const PART = /^(.*_(?:Raw|hdr_0ADC)_)(\d+)\.bin$/i;
/** Indexes, the cascade's other chips and later files, and the records that hold no samples. */
const COMPANION =
  /^\._|_idx\.bin$|^slave\d_\d+_data\.bin$|^master_(?!0+_)\d+_data\.bin$|_hdr_(?!0ADC)\w{4}_\d+\.bin$/i;
const MAX_LISTED = 8;

export function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder).sort((a, b) => a.localeCompare(b, 'en', { numeric: true }));
  } catch (error) {
    throw fileError(folder, error);
  }
}

const stemOf = (name: string): string | undefined => PART.exec(name)?.[1].toLowerCase();

/** The one recording in a folder. Any other path is returned as it is. */
export function recordingIn(path: string): string {
  // A SigMF recording is named without its ending, and a folder may have that name too.
  if (['.sigmf-meta', '.sigmf'].some((ending) => existsSync(path + ending))) return path;
  try {
    if (!statSync(path, { throwIfNoEntry: false })?.isDirectory()) return path;
  } catch (error) {
    throw fileError(path, error);
  }
  const names = namesIn(path).filter((name) => !COMPANION.test(name));
  // Studio's packet reorder tool writes NAME.bin beside NAME_Raw_0.bin: they are one capture.
  const isTwin = (name: string): boolean =>
    names.some((other) => stemOf(other) === name.toLowerCase().replace(/\.bin$/, '_raw_'));
  const isFirst = (name: string): boolean =>
    !PART.test(name) || name === names.find((other) => stemOf(other) === stemOf(name));
  const captures = names.filter((name) => /\.bin$/i.test(name) && isFirst(name) && !isTwin(name));
  const found = captures.length > 0 ? captures : names.filter((name) => /\.(sigmf(-meta)?|npy)$/i.test(name));
  if (found.length === 1) return join(path, found[0]);
  const collection = names.find((name) => /\.sigmf-collection$/i.test(name));
  if (collection) return join(path, collection);
  throw new InputError(
    found.length === 0
      ? `${path} is a folder with no TI capture (.bin), SigMF recording or NumPy cube in it`
      : `${path} holds ${found.length} recordings, so name one: ${found.slice(0, MAX_LISTED).join(', ')}`,
  );
}

/** Every file of the capture that this one is part of, in order. Only the first starts with a frame. */
export function partsOf(path: string, warnings: string[]): string[] {
  const stem = stemOf(basename(path));
  if (stem === undefined) return [path];
  const names = namesIn(dirname(path)).filter((name) => stemOf(name) === stem);
  const numberOf = (name: string): number => Number(PART.exec(name)?.[2]);
  const parts = names.filter((name, at) => numberOf(name) === at);
  if (!parts.includes(basename(path))) {
    warnings.push(`${path} is read alone, as part ${parts.length} is missing: it may not start with a frame`);
    return [path];
  }
  if (parts.length < names.length)
    warnings.push(
      `part ${parts.length} of ${path} is missing, so ${names[parts.length]} and any after it are left out`,
    );
  return parts.map((name) => join(dirname(path), name));
}
