// Finds a SigMF recording's two parts: as files, or inside an archive.
import { existsSync, readdirSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { decodeText, inFile, readTextFile } from '../../text/files.js';
import { InputError } from '../../input-error.js';
import { type Extent, readExtent, sizeOf } from '../pulse-file.js';
import { listArchive } from './tar.js';

const MAX_META_MEBIBYTES = 16;
const COLLECTION = /\.sigmf-collection$/i;
export const COLLECTION_ADVICE =
  'a SigMF collection (.sigmf-collection), whose recordings are not read together. Name one .sigmf-meta that has every ' +
  'receiver, or interleave their samples in one recording and set core:num_channels';

export interface SigmfFiles {
  metaPath: string;
  text: string;
  /** `dataset` is the data file's name, where the metadata gives one. */
  data(dataset?: string): Extent & { path: string };
}

/** The file of this name in any letter case, or else the name as it is. */
export function inAnyCase(path: string): string {
  if (existsSync(path)) return path;
  try {
    const found = readdirSync(dirname(path)).find(
      (name) => name.toLowerCase() === basename(path).toLowerCase(),
    );
    return found ? join(dirname(path), found) : path;
  } catch (error) {
    // A folder that cannot be listed offers no other spelling. Opening the name then says what is wrong.
    if (error instanceof Error && 'syscall' in error) return path;
    throw error;
  }
}

const sigmfBase = (path: string): string => path.replace(/\.(sigmf(-(meta|data)?)?)?$/i, '');

export function findSigmf(path: string): SigmfFiles {
  const base = sigmfBase(path);
  const [metaPath, archive] = [inAnyCase(`${base}.sigmf-meta`), inAnyCase(`${base}.sigmf`)];
  if (existsSync(archive) && (archive === path || !existsSync(metaPath)))
    return inFile(archive, () => inArchive(archive));
  if (COLLECTION.test(path) || (!existsSync(metaPath) && existsSync(inAnyCase(`${base}.sigmf-collection`))))
    throw new InputError(`${path} is ${COLLECTION_ADVICE}`);
  if (base === path && existsSync(path) && !existsSync(metaPath)) {
    const advice = /\.(gz|xz|zip)$/i.test(path)
      ? 'unpack it first'
      : 'give SigMF, a TI capture (.bin) or a NumPy cube (.npy)';
    throw new InputError(`${path} is not a recording: ${advice}`);
  }
  return {
    metaPath,
    text: readTextFile(metaPath, MAX_META_MEBIBYTES),
    data(dataset) {
      const found = inAnyCase(dataset ? join(dirname(metaPath), dataset) : `${base}.sigmf-data`);
      return { path: found, offset: 0, length: sizeOf(found) };
    },
  };
}

function inArchive(path: string): SigmfFiles {
  const files = listArchive(path);
  // macOS adds a hidden twin of each file.
  const metas = [...files].filter(
    ([name]) => /\.sigmf-meta$/i.test(name) && !basename(name).startsWith('._'),
  );
  if (metas.length !== 1 && [...files.keys()].some((name) => COLLECTION.test(name)))
    throw new InputError(`unpack it first, for it holds ${COLLECTION_ADVICE}`);
  if (metas.length !== 1)
    throw new InputError(`it holds ${metas.length} recordings: unpack it, and name one`);
  const [[name, meta]] = metas;
  if (meta.length > MAX_META_MEBIBYTES * 2 ** 20)
    throw new InputError(`its metadata is larger than ${MAX_META_MEBIBYTES} MiB`);
  return {
    metaPath: path,
    text: decodeText(readExtent(path, meta)),
    data(dataset = `${basename(sigmfBase(name))}.sigmf-data`) {
      const [, extent] =
        [...files].find(([each]) => basename(each).toLowerCase() === dataset.toLowerCase()) ?? [];
      if (!extent) throw new InputError(`it has no ${dataset}`);
      return { path, ...extent };
    },
  };
}
