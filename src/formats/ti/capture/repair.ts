// Frames that lack a few packets, made whole from their own other loops.
import type { Extent } from '../../pulse-file.js';
import { assemble, type ByteStream, endOf, type Segment } from './byte-stream.js';

/** A mover's echo is wrong over the patch, which spreads it in Doppler: so only this much of a frame is patched. */
export const MAX_REPAIRED_SHARE = 0.02;

/** The holes of each frame. Of a hole over many frames, only its two ends could be repaired, and it is cut for them. */
function holesByFrame(holes: Extent[], size: number): Map<number, Extent[]> {
  const pieces = holes.flatMap((hole) => {
    const edges = [Math.ceil(hole.offset / size) * size, Math.floor(endOf(hole) / size) * size];
    const cuts = [
      ...new Set([hole.offset, ...edges.filter((at) => at > hole.offset && at < endOf(hole)), endOf(hole)]),
    ];
    return cuts.slice(1).map((end, at) => ({ offset: cuts[at], length: end - cuts[at] }));
  });
  const frames = new Map<number, Extent[]>();
  for (const piece of pieces) {
    const start = Math.floor(piece.offset / size) * size;
    if (!frames.get(start)?.push(piece)) frames.set(start, [piece]);
  }
  return frames;
}

/**
 * Fills holes from the same place in the nearest loops, which repeat every `period` bytes. What is at rest is then
 * right, where zeros would smear it over every speed. Frames of `size` bytes that lack too much keep their holes.
 */
export function repair(
  stream: ByteStream,
  size: number,
  period: number,
): { stream: ByteStream; frames: number } {
  const segments: Segment[] = [];
  const holes: Extent[] = [];
  let [frames, position] = [0, 0];
  for (const [start, own] of holesByFrame(stream.holes, size)) {
    const end = Math.min(start + size, stream.length);
    const donorOf = ({ offset, length }: Extent): number | undefined =>
      [-1, 1]
        .map((side) => offset + side * Math.ceil(length / period) * period)
        .find(
          (at) =>
            at >= start &&
            at + length <= end &&
            own.every((hole) => at >= endOf(hole) || at + length <= hole.offset),
        );
    const isSlight = own.reduce((sum, { length }) => sum + length, 0) <= MAX_REPAIRED_SHARE * size;
    const donors = own.map((hole) => (isSlight ? donorOf(hole) : undefined));
    const isRepaired = !donors.includes(undefined);
    if (isRepaired) frames++;
    own.forEach((hole, at) => {
      if (!isRepaired) return void holes.push(hole);
      segments.push(
        { position, offset: position, length: hole.offset - position },
        { position: hole.offset, offset: donors[at]!, length: hole.length },
      );
      position = endOf(hole);
    });
  }
  segments.push({ position, offset: position, length: stream.length - position });
  return { stream: { ...assemble(stream, segments), holes }, frames };
}
