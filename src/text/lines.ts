import { createReadStream } from 'node:fs';
import type { Readable } from 'node:stream';
import { decodeText, encodingOf, fileError, filledLines, type TextLine } from './files.js';

const LINE_FEED = 0x0a;

/** `text` is absent if the line was longer than the limit. */
export type Line = Omit<TextLine, 'text'> & { text?: string };

/** The lines of a file, or of standard input for `-`, that are not blank. They are read as they are asked for. */
export async function* readLines(path: string, maxBytes: number): AsyncGenerator<Line> {
  let pieces: Buffer[] = [];
  let bytes = 0;
  let number = 0;
  function* finish(): Generator<Line> {
    const isLong = bytes > maxBytes;
    const text =
      isLong || bytes === 0 ? '' : decodeText(pieces.length > 1 ? Buffer.concat(pieces) : pieces[0]);
    [pieces, bytes] = [[], 0];
    if (isLong) yield { number: ++number };
    else number = yield* filledLines(text, number + 1);
  }
  try {
    for await (const chunk of withoutUtf16(path === '-' ? process.stdin : createReadStream(path))) {
      for (let start = 0; start < chunk.length;) {
        const found = chunk.indexOf(LINE_FEED, start);
        const end = found < 0 ? chunk.length : found;
        bytes += end - start;
        if (end > start && bytes <= maxBytes) pieces.push(chunk.subarray(start, end));
        if (found >= 0 && bytes === 0) number++;
        else if (found >= 0) for (const line of finish()) yield line;
        start = end + 1;
      }
    }
  } catch (error) {
    throw fileError(path, error);
  }
  yield* finish();
}

/** In UTF-16 a line feed's byte also occurs inside other characters, so it becomes UTF-8 first. */
async function* withoutUtf16(input: Readable): AsyncGenerator<Buffer> {
  let decoder: TextDecoder | null | undefined;
  for await (const chunk of input as AsyncIterable<Buffer>) {
    if (decoder === undefined) {
      const encoding = encodingOf(chunk);
      decoder = encoding ? new TextDecoder(encoding) : null;
    }
    yield decoder ? Buffer.from(decoder.decode(chunk, { stream: true })) : chunk;
  }
}
