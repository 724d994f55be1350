// The HSI headers that a radar puts before each block of chirps when `lvdsStreamCfg` asks for them.
import { InputError } from '../../../input-error.js';
import { type CaptureLayout, chirpsPerBlock, frameBytes, wordsPerSample } from '../capture-layout.js';
import { assemble, type ByteStream, endOf, type Segment, windowOn } from './byte-stream.js';

const HEADER_BYTES = 32;
/** How far into a capture its first record of samples may start, after lost packets or another stream's records. */
const SEARCH_BYTES = 2 ** 17;
const SAMPLES_ID = [0x0adc, 0x0cda];
const OTHER_ID = [0x0cc9, 0x09cc];
const FORMATS = { samples: 1, withParameters: 4 };

interface Header {
  hasSamples: boolean;
  isShuffled: boolean;
  recordBytes: number;
  /** The header's 16-bit word at this byte. */
  word: (at: number) => number;
}

function parseHeader(bytes: Buffer): Header | undefined {
  if (bytes.length < HEADER_BYTES) return undefined;
  const id = [SAMPLES_ID, OTHER_ID].find(([first]) => bytes.readUInt16LE(0) === first);
  if (!id) return undefined;
  const isShuffled = bytes.readUInt16LE(2) === id[0];
  const word = (at: number): number =>
    bytes.readUInt16LE(at + (isShuffled ? [0, 2, -2, 0][(at >> 1) & 3] : 0));
  if (![2, 4, 6].every((at) => word(at) === id[(at >> 1) & 1])) return undefined;
  const recordBytes = 16 + (word(8) & 0xfff) + 0x1000 * (word(10) & 0xfff);
  return { hasSamples: id === SAMPLES_ID, isShuffled, recordBytes, word };
}

/** The header's word counts for more than the settings, but a radar cannot be made from it. */
function layoutFrom({ word, recordBytes, isShuffled }: Header, given: CaptureLayout): CaptureLayout {
  const [isReal, mask, format] = [word(22) >> 8 === 1, word(24) & 0xff, word(24) >> 8];
  if (!Object.values(FORMATS).includes(format))
    throw new InputError(`its HSI headers name format ${format}: only formats 1 and 4 can be read`);
  const chirpThreshold = word(26) || chirpsPerBlock(given);
  const [headerWords, parameterWords] = [word(18), format === FORMATS.samples ? 0 : word(30)];
  const chirpWords = given.samples * wordsPerSample(given);
  const givenMask = given.receivers.reduce((sum, receiver) => sum + (1 << receiver), 0);
  const isSameLength = word(28) === chirpWords || word(28) === chirpWords * chirpThreshold;
  if (isReal !== !!given.isReal || mask !== givenMask || !isSameLength) {
    const describe = (samples: number, real: boolean | undefined, receivers: number): string =>
      `${samples} ${real ? 'real' : 'complex'} samples and receiver mask ${receivers}`;
    throw new InputError(
      `the settings do not fit its HSI headers, which have ${describe(word(28) / (isReal ? 1 : 2), isReal, mask)}, not ${describe(given.samples, given.isReal, givenMask)}`,
    );
  }
  if (
    2 * (headerWords + given.receivers.length * (parameterWords + chirpThreshold * chirpWords)) >
    recordBytes
  )
    throw new InputError(`its HSI records have ${recordBytes} bytes, too few for the samples that they name`);
  const record = { words: recordBytes / 2, headerWords, parameterWords };
  return { ...given, lanes: 2, hasHeaders: true, chirpThreshold, record, isReordered: isReal === isShuffled };
}

/** The records of samples, end to end, and the layout that their headers give. Nothing if there are no headers. */
export function readRecords(
  stream: ByteStream,
  given: CaptureLayout,
): { stream: ByteStream; layout: CaptureLayout } | undefined {
  const read = windowOn(stream);
  let hole = 0;
  const seek = (from: number, to: number): { at: number; header?: Header } => {
    for (let at = from; at < Math.min(to, stream.length); at += 2) {
      while (hole < stream.holes.length && endOf(stream.holes[hole]) <= at) hole++;
      if (stream.holes[hole]?.offset <= at) at = endOf(stream.holes[hole]);
      const header = parseHeader(read(at, HEADER_BYTES));
      if (header && !(stream.holes[hole]?.offset < at + HEADER_BYTES && at < endOf(stream.holes[hole])))
        return { at, header };
    }
    return { at: to };
  };
  const start = stream.holes[0]?.offset === 0 ? stream.holes[0].length : 0;
  // Only after a loss can the first header lie anywhere but at the start.
  let first = seek(start, start + (start > 0 ? SEARCH_BYTES : 1));
  while (first.header && !first.header.hasSamples)
    first = seek(first.at + first.header.recordBytes, start + SEARCH_BYTES);
  if (!first.header) return undefined;
  const layout = layoutFrom(first.header, given);
  const [{ recordBytes }, bytesPerFrame] = [first.header, frameBytes(layout)];
  const place = (hasOthers: boolean): Segment[] => {
    const segments: Segment[] = [];
    let [offset, position, isAdrift] = [0, 0, false];
    for (hole = 0; ;) {
      const { at, header } = seek(offset, Infinity);
      if (!header) break;
      position += recordBytes * Math.floor((at - offset) / recordBytes);
      // The other stream's records vary in length, and one ends each frame. If one was lost, the next gives the place.
      isAdrift ||= hasOthers && (at - offset) % recordBytes !== 0;
      offset = at + header.recordBytes;
      if (!header.hasSamples) {
        if (isAdrift) position -= position % bytesPerFrame;
        if (!hasOthers) return place(true);
        isAdrift = false;
        continue;
      }
      const next = stream.holes[hole + Number(stream.holes[hole]?.offset < at)];
      if (!isAdrift && header.recordBytes === recordBytes && !(next?.offset < offset)) {
        const [last, length] = [segments.at(-1), Math.min(offset, stream.length) - at];
        if (last && endOf(last) === at && last.position + last.length === position) last.length += length;
        else segments.push({ position, offset: at, length });
      }
      position += recordBytes;
    }
    return segments;
  };
  return { stream: assemble(stream, place(false)), layout };
}
