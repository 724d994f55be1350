// A capture's files to pulses, given what the settings say of their layout.
import { basename } from 'node:path';
import { counted } from '../../../text/phrases.js';
import { inFile } from '../../../text/files.js';
import { InputError } from '../../../input-error.js';
import type { ImportOptions, RecordingLayout } from '../../layout.js';
import type { PulseFile, Run } from '../../pulse-file.js';
import { partsOf } from '../capture-files.js';
import { blockOf, type CaptureLayout, chirpsPerBlock, frameBytes, loopDecoder } from '../capture-layout.js';
import { type ByteStream, bytesAt, endOf, joinFiles } from './byte-stream.js';
import { readRecords } from './hsi.js';
import { MAX_REPAIRED_SHARE, repair } from './repair.js';
import { betterShape, createExcerpt, inferStorage, inferThreshold, looksMirrored } from './sample-checks.js';
import { readPackets } from './stored-packets.js';

const PROBE_BYTES = 2 ** 21;

/** The stretches between the frames that a hole touches, in bytes, and how many such frames there are. */
function soundFrames(stream: ByteStream, size: number): { spans: [number, number][]; dropped: number } {
  const spans: [number, number][] = [];
  let [from, dropped] = [0, 0];
  for (const hole of stream.holes) {
    const [first, end] = [Math.max(from, Math.floor(hole.offset / size)), Math.ceil(endOf(hole) / size)];
    if (first > from) spans.push([from * size, first * size]);
    dropped += end - first;
    from = end;
  }
  if (from * size < stream.length) spans.push([from * size, stream.length]);
  return { spans, dropped };
}

function pulseFileOf(
  path: string,
  stream: ByteStream,
  spans: [number, number][],
  layout: CaptureLayout,
): PulseFile {
  const [block, decodeLoop] = [blockOf(layout), loopDecoder(layout)];
  const runs = spans.map(([from, to]): Run => ({
    firstIndex: (from / block.bytes) * block.pulses,
    extents: [{ offset: from, length: to - from }],
  }));
  return {
    path,
    runs,
    bytesPerPulse: block.bytes,
    pulsesTogether: block.pulses,
    read: stream.read,
    decode: (bytes, byteOffset, values, index = 0) =>
      decodeLoop(new Int16Array(bytes, byteOffset, block.bytes / 2), index % block.pulses, values),
  };
}

function describe(layout: CaptureLayout): string {
  const chirps = layout.lanes === 2 ? chirpsPerBlock(layout) : 1;
  return [
    `TI DCA1000, ${layout.lanes} lanes`,
    layout.isReal ? 'real' : `${layout.isQFirst ? 'Q' : 'I'} first`,
    layout.isComplex2x && 'complex 2x',
    layout.isReordered && 'reordered',
    layout.isUnsigned && 'unsigned',
    chirps > 1 && `chirp threshold ${chirps}`,
    layout.hasHeaders && 'HSI headers',
  ]
    .filter(Boolean)
    .join(', ');
}

export function readCapture(
  path: string,
  { isStreamOff = false, ...given }: CaptureLayout & { isStreamOff?: boolean },
  options: ImportOptions,
): Required<Pick<RecordingLayout, 'format' | 'file' | 'warnings' | 'found' | 'assumed'>> {
  const warnings: string[] = [];
  const say = (line: string): void => void warnings.push(`${path}: ${line}`);
  const parts = partsOf(path, warnings);
  const files = joinFiles(parts);
  const packets = readPackets(
    files,
    inFile(path, () => frameBytes(given)),
  );
  const { stream: stored, layout: framed } = inFile(path, () => readRecords(packets.stream, given)) ?? {
    stream: packets.stream,
    layout: { ...given, hasHeaders: false },
  };
  if (given.hasHeaders && !framed.hasHeaders) say('it has no HSI headers, though its settings ask for them');
  if (packets.unreadBytes)
    say(`its last ${packets.unreadBytes} bytes are left out: their packet headers make no sense`);

  const size = inFile(path, () => frameBytes(framed));
  // A patched frame is worse than a sound one, so it is kept only where sound ones are scarce.
  const isLossy = 2 * soundFrames(stored, size).dropped > stored.length / size;
  const { stream, frames: repaired } = isLossy
    ? repair(stored, size, blockOf(framed).bytes)
    : { stream: stored, frames: 0 };
  const { spans, dropped } = soundFrames(stream, size);
  const loss =
    packets.lostPackets > 0
      ? `${counted(packets.lostPackets, 'packet')} never came`
      : 'HSI records are missing';
  if (spans.length === 0 && dropped > 0)
    throw new InputError(
      `${path} has no whole frame: ${loss}, and a frame is repaired only if it lacks at most ${100 * MAX_REPAIRED_SHARE}%. ` +
        'Capture again with the card on a gigabit port of its own, and a longer packet delay or fewer frames a second',
    );
  if (repaired > 0)
    say(
      `${loss}, in most of its frames: in ${counted(repaired, 'frame')} the gaps are filled from the nearest loop, so strong movers may have ghosts`,
    );
  if (dropped > 0) say(`${loss}, which leaves out ${counted(dropped, 'frame')}; the others keep their times`);
  if (spans.length === 0) spans.push([0, 0]);

  const [from, to] = spans.find(([from, to]) => to - from >= 4 * size) ?? spans[0];
  const excerpt = createExcerpt(bytesAt(stream, from, Math.min(PROBE_BYTES, to - from)));
  const layout = inferThreshold(excerpt, inferStorage(excerpt, framed, options, say), isStreamOff);
  if (isStreamOff && !options.iqOrder && !layout.isReal) {
    if (looksMirrored(excerpt, layout, options.conjugate)) layout.isQFirst = !layout.isQFirst;
    const isPlain = looksMirrored(excerpt, layout, !options.conjugate);
    say(
      `lvdsStreamCfg streams nothing, so adcbufCfg may not have governed it: ${layout.isQFirst ? 'Q' : 'I'} is taken to come first, ` +
        `${isPlain ? 'as its samples suggest' : 'as that line has it'}; --iq-order overrides that`,
    );
  }
  // Headers have said what shape the data has.
  const better = layout.hasHeaders ? undefined : betterShape(excerpt, layout, stream.length);
  if (better) say(`the settings do not fit its samples, which suggest ${better}`);
  else if (looksMirrored(excerpt, layout, options.conjugate)) {
    say(
      `the I/Q order does not fit its samples, whose echoes lie in the last range bins: try --iq-order ${layout.isQFirst ? 'iq' : 'qi'}`,
    );
  }

  const frames = spans.reduce((sum, [from, to]) => sum + Math.floor((to - from) / size), 0);
  const found = [
    parts.length > 1
      ? `${parts.length} files, ${basename(parts[0])} to ${basename(parts[parts.length - 1])}`
      : basename(path),
    ...(packets.headerBytes ? [`packet headers of ${packets.headerBytes} bytes`] : []),
    `${counted(frames, 'whole frame')}, ${repaired ? `${repaired} of them repaired, ` : ''}${dropped} left out, ${counted(packets.lostPackets, 'packet')} lost`,
  ];
  const assumed = [
    ...(options.reordered === undefined
      ? [`${layout.isReordered ? '' : 'not '}reordered, by its samples`]
      : []),
    `${layout.isUnsigned ? 'unsigned' : 'signed'} values, by its samples`,
    ...(framed.chirpThreshold === 0 && layout.lanes === 2
      ? [`a chirp threshold of 0 means ${chirpsPerBlock(layout)}`]
      : []),
  ];
  return {
    format: describe(layout),
    file: pulseFileOf(parts[0], stream, spans, layout),
    warnings,
    found,
    assumed,
  };
}
