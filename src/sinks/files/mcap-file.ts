// Frames as ROS 2 messages in MCAP. Whenever it is stopped, what is on the disk reads up to the last chunk.
import { McapEncoder } from '../../formats/ros/mcap.js';
import { Stamps } from '../../formats/ros/conventions.js';
import { rosChannels } from '../../formats/ros/topics.js';
import type { FrameMessage, HelloMessage, ServerMessage } from '../../protocol/messages.js';
import { openOutput, type Output, STANDARD_OUTPUT } from './new-file.js';

/** A chunk ends at whichever comes first. */
const CHUNK_BYTES = 2 ** 20;
const CHUNK_MS = 1000;
/** Markers outlive a late frame, and go once the file has ended. */
const LIFETIME_SECONDS = 1;
const LIFETIME_FRAMES = 4;

export class McapFile {
  readonly #channels = rosChannels();
  readonly #stamps: Stamps;
  #open?: { file: Output; encoder: McapEncoder; hello: HelloMessage };
  #timer?: NodeJS.Timeout;
  /** After a failed write no offset is known, so nothing more is written. */
  #failure?: Error;

  /** A live radar's stamps are Unix times, and a recording's are its own. */
  constructor(
    private readonly path: string,
    private readonly options: { force?: boolean; isLive?: boolean } = {},
  ) {
    this.#stamps = new Stamps(options.isLive ? Date.now : undefined);
  }

  /** The first hello makes the file. Only frames are written. */
  take(message: ServerMessage): void {
    if (message.type === 'frame') this.#add(message);
    else if (message.type === 'hello' && this.#open) this.#open.hello = message;
    else if (message.type === 'hello') {
      const file = openOutput(this.path, this.options.force);
      const encoder = new McapEncoder(this.#channels, (bytes) => this.#write(file, bytes));
      this.#open = { file, encoder, hello: message };
    }
    if (this.#failure) throw this.#failure;
  }

  close(): void {
    if (!this.#open) return;
    clearTimeout(this.#timer);
    this.#open.encoder.end();
    this.#open.file.close();
    this.#open = undefined;
    if (this.#failure) throw this.#failure;
  }

  #add(frame: FrameMessage): void {
    if (!this.#open) throw new Error('a frame came before its hello');
    const { encoder, hello } = this.#open;
    const stampNs = this.#stamps.next(frame, hello);
    const frameSeconds = 1 / Math.min(hello.frameRateHz, hello.radar.burstRateHz ?? Infinity);
    const lifetimeSeconds = Math.max(LIFETIME_SECONDS, LIFETIME_FRAMES * frameSeconds);
    const style = { rangeBinM: hello.rangeBinM, lifetimeSeconds };
    if (encoder.chunkBytes === 0) {
      clearTimeout(this.#timer);
      this.#timer = setTimeout(() => encoder.endChunk(), CHUNK_MS).unref();
    }
    for (const { id, encode } of this.#channels)
      encoder.add(id, frame.sequence, stampNs, encode(frame, stampNs, style));
    if (encoder.chunkBytes >= CHUNK_BYTES) encoder.endChunk();
  }

  /** It may run from the timer, so its error waits for the next caller. */
  #write(file: Output, bytes: Uint8Array): void {
    if (this.#failure) return;
    try {
      file.write(bytes);
    } catch (cause) {
      const text = `${(cause as Error).message}; its whole chunks can be read`;
      this.#failure = this.path === STANDARD_OUTPUT ? (cause as Error) : new Error(text, { cause });
    }
  }
}
