import { basename } from 'node:path';
import type { Config } from '../config/schema.js';
import { InputError } from '../input-error.js';
import type { FrameMessage } from '../protocol/messages.js';
import { outputName, writeNewFile } from '../sinks/files/new-file.js';
import type { PlayOptions, Recording } from '../sources/recording.js';

export interface PlotFlags {
  plot?: string;
  plotFrame?: number;
  force?: boolean;
}

/** Picks the frame for `--plot` out of a replay. */
export class ReplayPlot {
  /** Resolves once the frame has come. */
  readonly found: Promise<void>;
  #onFound!: () => void;
  #frame?: FrameMessage;
  #played?: [first: number, last: number];

  constructor(
    private readonly file: string,
    private readonly flags: PlotFlags,
  ) {
    this.found = new Promise((resolve) => (this.#onFound = resolve));
  }

  take(frame: FrameMessage): void {
    const { sequence } = frame;
    this.#played = [this.#played?.[0] ?? sequence, sequence];
    if (this.#frame || sequence !== (this.flags.plotFrame ?? sequence)) return;
    this.#frame = frame;
    this.#onFound();
  }

  /** Returns a line for the log. */
  async write(path: string, recording: Recording, config: Config, part: PlayOptions): Promise<string> {
    const frame = this.#frame;
    if (!this.#played) throw new InputError('--plot needs a frame, but none was played');
    if (!frame) {
      throw new InputError(
        `--plot-frame is ${this.flags.plotFrame}, which is not among the frames played: they run from ${this.#played.join(' to ')}`,
      );
    }
    const { plotFrame } = await import('../runtime/commands/plot-frame.js');
    writeNewFile(
      this.file,
      await plotFrame(recording, config, part, frame, basename(path)),
      this.flags.force,
    );
    return `Drew frame ${frame.sequence} in ${outputName(this.file)}.`;
  }
}
