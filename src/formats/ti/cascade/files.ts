// Where each chip's frames lie in a cascade's `_data.bin` files, as their `_idx.bin` files tell.
import { readdirSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { InputError } from '../../../input-error.js';
import { readExtent, sizeOf } from '../../pulse-file.js';
import { CHIPS } from './radar.js';

const NAME = /^(.*)(master|slave[1-3])_(\d{4})_(data|idx)\.bin$/i;
const [HEADER_BYTES, ENTRY_BYTES] = [24, 48];
const MAX_FRAMES = 2 ** 20;

export interface FramePlace {
  path: string;
  offset: number;
  /** In a unit that is not known, or 0. */
  time: number;
}

export const isCascadeFile = (path: string): boolean => NAME.test(basename(path));

/** For each chip, its frames by their numbers. `path` is any one of the capture's files. */
export function findFrames(path: string, frameBytes: number, warnings: string[]): Map<number, FramePlace>[] {
  const folder = dirname(path);
  const [, prefix, , part] = NAME.exec(basename(path)) ?? [];
  if (!part) throw new InputError(`${path} is not named like a cascade's file, such as master_0000_data.bin`);
  const names = new Map(readdirSync(folder).map((name) => [name.toLowerCase(), name]));
  const nameOf = (chip: string, part: number, kind: string): string =>
    `${prefix}${chip}_${String(part).padStart(4, '0')}_${kind}.bin`;
  const find = (name: string): string | undefined => {
    const found = names.get(name.toLowerCase());
    return found && join(folder, found);
  };
  const exists = (part: number): boolean => CHIPS.some((chip) => find(nameOf(chip, part, 'data')));
  let [first, last] = [Number(part), Number(part)];
  while (exists(first - 1)) first--;
  while (exists(last + 1)) last++;
  const stray = [...names.values()].find((name) => {
    const [, own, , number] = NAME.exec(name) ?? [];
    return own === prefix && (Number(number) < first || Number(number) > last);
  });
  if (stray) warnings.push(`${join(folder, stray)} is left out: a part of the capture is missing in between`);

  const frames = CHIPS.map((chip) =>
    Array.from({ length: last - first + 1 }, (_, at) => {
      const name = nameOf(chip, first + at, 'data');
      const data = find(name);
      if (!data) throw new InputError(`${join(folder, name)} is missing: each of the four chips has a file`);
      return framesIn(data, find(nameOf(chip, first + at, 'idx')), frameBytes, warnings);
    }).flat(),
  );
  if (frames.some(({ length }) => length !== frames[0].length)) {
    const counts = frames.map(({ length }) => length).join(', ');
    warnings.push(`the chips have ${counts} frames: only those that all four have are read`);
  }
  return frames.map(numbered);
}

function framesIn(
  path: string,
  index: string | undefined,
  frameBytes: number,
  warnings: string[],
): FramePlace[] {
  const size = sizeOf(path);
  if (!index) {
    warnings.push(`${path} has no _idx.bin file, so all of it is taken for frames`);
    const length = Math.min(MAX_FRAMES, Math.floor(size / frameBytes));
    return Array.from({ length }, (_, at) => ({ path, offset: at * frameBytes, time: 0 }));
  }
  const bytes = readExtent(index, { offset: 0, length: HEADER_BYTES + MAX_FRAMES * ENTRY_BYTES });
  if (bytes.length < HEADER_BYTES) throw new InputError(`${index} ends inside its header: was it cut short?`);
  const [count, validBytes] = [bytes.readUInt32LE(12), Number(bytes.readBigUInt64LE(16))];
  if (count > MAX_FRAMES) throw new InputError(`${index} counts ${count} frames: the limit is ${MAX_FRAMES}`);
  const frames = Array.from({ length: count }, (_, at) => {
    const entry = bytes.subarray(HEADER_BYTES + at * ENTRY_BYTES);
    const isListed = entry.length >= ENTRY_BYTES && entry.readUInt32LE(28) > 0;
    const length = isListed ? entry.readUInt32LE(28) : validBytes / count;
    if (length !== frameBytes) {
      throw new InputError(
        `${index} has a frame of ${length} bytes, but the settings give ${frameBytes}: are they this capture's?`,
      );
    }
    return isListed
      ? { path, offset: Number(entry.readBigUInt64LE(40)), time: Number(entry.readBigUInt64LE(32)) }
      : { path, offset: at * frameBytes, time: 0 };
  }).filter(({ offset }) => offset + frameBytes <= size);
  if (frames.length < count)
    warnings.push(`${path} holds ${frames.length} of the ${count} frames in its index: was it cut short?`);
  return frames;
}

/** The usual step between the frames' times is one frame, whatever their unit. A longer one passes over lost frames. */
function numbered(frames: FramePlace[]): Map<number, FramePlace> {
  const steps = frames.map(({ time }, at) =>
    at > 0 && frames[at - 1].time > 0 ? time - frames[at - 1].time : 0,
  );
  const forward = steps.filter((step) => step > 0).sort((a, b) => a - b);
  const usual = forward[(forward.length - 1) >> 1] ?? Infinity;
  let number = -1;
  return new Map(
    frames.map((frame, at) => {
      const passed = Math.round(steps[at] / usual);
      number += passed > 1 && passed < MAX_FRAMES ? passed : 1;
      return [number, frame];
    }),
  );
}
