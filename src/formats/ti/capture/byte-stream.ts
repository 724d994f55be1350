// A capture's bytes by their place in the radar's stream, whatever files and headers hold them.
import { type Extent, readFully, sizeOf } from '../../pulse-file.js';
import { withFile } from '../../../text/files.js';

const WINDOW_BYTES = 2 ** 20;

export interface ByteStream {
  length: number;
  /** What never came, in order. */
  holes: Extent[];
  /** Fills `target` from this place on, with zeros for what never came. */
  read: (target: Uint8Array, position: number) => void;
}

/** A stretch of one stream that starts at `position` in another. */
export interface Segment extends Extent {
  position: number;
}

export const endOf = ({ offset, length }: Extent): number => offset + length;

export function joinFiles(paths: string[]): ByteStream {
  const sizes = paths.map(sizeOf);
  return {
    length: sizes.reduce((sum, size) => sum + size, 0),
    holes: [],
    read(target, position) {
      for (let part = 0, start = 0; part < paths.length; start += sizes[part++]) {
        const [from, to] = [
          Math.max(position, start),
          Math.min(position + target.length, start + sizes[part]),
        ];
        if (from >= to) continue;
        const into = target.subarray(from - position, to - position);
        withFile(paths[part], (descriptor) => readFully(paths[part], descriptor, into, from - start));
      }
    },
  };
}

/** Shorter than asked for where the stream ends. */
export function bytesAt(stream: ByteStream, position: number, length: number): Buffer {
  const bytes = Buffer.alloc(Math.max(0, Math.min(length, stream.length - position)));
  stream.read(bytes, position);
  return bytes;
}

/** `bytesAt` for many small reads that move forward. */
export function windowOn(stream: ByteStream): (position: number, length: number) => Buffer {
  let [start, bytes]: [number, Buffer] = [0, Buffer.alloc(0)];
  return (position, length) => {
    if (position < start || Math.min(position + length, stream.length) > start + bytes.length)
      [start, bytes] = [position, bytesAt(stream, position, Math.max(length, WINDOW_BYTES))];
    return bytes.subarray(position - start, position - start + length);
  };
}

/**
 * The stream that these segments make. In `inner`, each has `gap` foreign bytes after every `piece` of its own,
 * so that a run of packets needs only one segment. Where two overlap, the earlier place wins.
 */
export function assemble(inner: ByteStream, given: Segment[], piece = Infinity, gap = 0): ByteStream {
  const segments: Segment[] = [];
  const holes: Extent[] = [];
  let length = 0;
  for (const segment of given.toSorted((a, b) => a.position - b.position)) {
    if (segment.position + segment.length <= length) continue;
    if (segment.position > length) holes.push({ offset: length, length: segment.position - length });
    segments.push(segment);
    length = segment.position + segment.length;
  }
  const spread = (count: number): number => count + gap * Math.floor(count / piece);
  const read: ByteStream['read'] = (target, position) => {
    target.fill(0);
    let low = 0;
    for (let high = segments.length; low < high;) {
      const middle = (low + high) >> 1;
      if (segments[middle].position + segments[middle].length <= position) low = middle + 1;
      else high = middle;
    }
    for (; low < segments.length && segments[low].position < position + target.length; low++) {
      const segment = segments[low];
      const from = Math.max(0, position - segment.position);
      const to = Math.min(segment.length, position + target.length - segment.position);
      const raw = bytesAt(inner, segment.offset + spread(from), spread(to - 1) + 1 - spread(from));
      for (let at = from, count; at < to; at += count) {
        count = Math.min(to - at, piece - (at % piece));
        const source = spread(at) - spread(from);
        raw.copy(target, segment.position + at - position, source, source + count);
      }
    }
  };
  return { length, holes, read };
}
