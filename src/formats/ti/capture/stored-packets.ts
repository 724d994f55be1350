// What the card's UDP packets leave in a file: their headers, or zeros where they were lost.
import type { Extent } from '../../pulse-file.js';
import { assemble, type ByteStream, bytesAt, endOf, type Segment, windowOn } from './byte-stream.js';
import { type Packet, PAYLOAD_BYTES } from '../card-protocol.js';

const MAX_PAYLOAD_BYTES = 1472;
/** No packet is overtaken by this many. */
const MAX_LATENESS = 1000;
/** Live samples are never zero for this long, even with three lanes idle. */
const SILENCE = Buffer.alloc(32);

/** A logger's header is the card's own. mmWave Studio's has the payload's length in the middle. */
const HEADER_SIZES = [14, 10];

type Header = Omit<Packet, 'payload'>;

export interface Packets {
  stream: ByteStream;
  lostPackets: number;
  /** Where headers were left in, the size of each. */
  headerBytes?: number;
  /** At the end, after a header that makes no sense. */
  unreadBytes?: number;
}

const headerAt = (bytes: Buffer, at: number, size: number): Header => ({
  sequence: bytes.readUInt32LE(at),
  byteCount: bytes.readUIntLE(at + size - 6, 6),
});

const isInStep = (a: Header, b: Header, payload: number): boolean =>
  b.byteCount - a.byteCount === (b.sequence - a.sequence) * payload;

/** Two headers agree on the payload between them, whichever packets they are. */
function findFraming(stream: ByteStream): { size: number; payload: number } | undefined {
  const bytes = bytesAt(stream, 0, 4 * MAX_PAYLOAD_BYTES);
  for (const size of HEADER_SIZES) {
    for (let payload = 16; payload <= MAX_PAYLOAD_BYTES && payload + 2 * size <= bytes.length; payload += 2) {
      const first = headerAt(bytes, 0, size);
      if (size === 14 && bytes.readUInt32LE(4) !== payload) continue;
      // The first packet may have come twice.
      const next = [size + payload, 2 * (size + payload)]
        .filter((at) => at + size <= bytes.length)
        .map((at) => headerAt(bytes, at, size))
        .find(({ sequence }) => sequence !== first.sequence);
      if (next && isInStep(first, next, payload)) return { size, payload };
    }
  }
  return undefined;
}

function placePackets(file: ByteStream, size: number, payload: number, frameBytes: number): Packets {
  const read = windowOn(file);
  const segments: Segment[] = [];
  let [offset, base, end, highest, hasFirst] = [0, 0, 0, 0, false];
  while (offset + size < file.length) {
    const bytes = read(offset, 2 * size + MAX_PAYLOAD_BYTES);
    const header = headerAt(bytes, 0, size);
    const after = (length: number): Header | undefined =>
      2 * size + length <= bytes.length ? headerAt(bytes, size + length, size) : undefined;
    const endsAt = (length: number): boolean => {
      const next = after(length);
      if (!next) return length === payload;
      const isNext = next.sequence === header.sequence + 1 && next.byteCount === header.byteCount + length;
      return isNext || isInStep(header, next, payload) || (next.sequence === 1 && next.byteCount === 0);
    };
    // A run's last packet is short, and only the next header shows by how much.
    let length = payload;
    if (!endsAt(length)) for (length = 2; length <= MAX_PAYLOAD_BYTES && !endsAt(length);) length += 2;
    if (length > MAX_PAYLOAD_BYTES) break;
    const isRestart = hasFirst ? highest > 2 && after(length)?.sequence === 2 : highest > MAX_LATENESS;
    if (header.byteCount === 0 && isRestart) [base, highest] = [Math.ceil(end / frameBytes) * frameBytes, 0];
    hasFirst ||= header.byteCount === 0;
    highest = Math.max(highest, header.sequence);
    length = Math.min(length, bytes.length - size);
    const [position, last] = [base + header.byteCount, segments.at(-1)];
    const follows = last && last.position + last.length === position && last.length % payload === 0;
    if (follows && length <= payload && endOf(last) + (size * last.length) / payload === offset + size)
      last.length += length;
    else {
      segments.push({ position, offset: offset + size, length: Math.min(length, payload) });
      if (length > payload)
        segments.push({
          position: position + payload,
          offset: offset + size + payload,
          length: length - payload,
        });
    }
    end = Math.max(end, position + length);
    offset += size + length;
  }
  const stream = assemble(file, segments, payload, size);
  const unreadBytes = offset + size < file.length ? file.length - offset : 0;
  return { stream, lostPackets: packetsIn(stream.holes, payload), headerBytes: size, unreadBytes };
}

const packetsIn = (holes: Extent[], payload: number): number =>
  holes.reduce((sum, { length }) => sum + Math.ceil(length / payload), 0);

/** Zeros that start and end with packets. Those of a dead receiver run on past a packet's edge. */
function findZeroFill(file: ByteStream): Extent[] {
  const empty = Buffer.alloc(PAYLOAD_BYTES);
  const bytes = Buffer.alloc(512 * PAYLOAD_BYTES);
  const runs: Extent[] = [];
  for (let start = 0; start < file.length; start += bytes.length) {
    const filled = Math.min(bytes.length, file.length - start);
    file.read(bytes.subarray(0, filled), start);
    for (let at = 0; at + empty.length <= filled; at += empty.length) {
      if (bytes[at] !== 0 || empty.compare(bytes, at, at + empty.length) !== 0) continue;
      const last = runs.at(-1);
      if (last && endOf(last) === start + at) last.length += empty.length;
      else runs.push({ offset: start + at, length: empty.length });
    }
  }
  const isLive = (at: number): boolean => at < 0 || !bytesAt(file, at, SILENCE.length).equals(SILENCE);
  const isLast = (run: Extent): boolean => endOf(run) + empty.length > file.length;
  return runs.filter(
    (run) =>
      !(run.offset === 0 && isLast(run)) &&
      isLive(run.offset - SILENCE.length) &&
      (isLast(run) || isLive(endOf(run))),
  );
}

/** Puts each packet at its byte count. After a restart of the card, the stream goes on at the next frame. */
export function readPackets(file: ByteStream, frameBytes: number): Packets {
  const framing = findFraming(file);
  if (framing) return placePackets(file, framing.size, framing.payload, frameBytes);
  const holes = findZeroFill(file);
  return { stream: { ...file, holes }, lostPackets: packetsIn(holes, PAYLOAD_BYTES) };
}
