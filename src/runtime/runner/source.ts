// What a runner and its source know of each other.
import type { Observable } from 'rxjs';
import type { Config } from '../../config/schema.js';
import type { DetectedWindow, Frame, Pulse } from '../../flow.js';
import { InputError } from '../../input-error.js';
import type { PipelineHooks } from '../../pipeline.js';
import type { StateMessage, TopicMessage } from '../../protocol/messages.js';
import type { Control, Topic } from '../../protocol/requests.js';
import type { Radar } from '../../waveforms/radar.js';
import type { Reading } from './probe.js';

export interface PulseInput {
  gives: 'pulses';
  radar: Radar;
  /** Its pulses cannot wait, so each window's search has a deadline. */
  isLive?: boolean;
  /** `onDropped` is told how many pulses were shed or lost. */
  pulses(onDropped: (count: number) => void): Observable<Pulse>;
  /** Unpaced pulses like the real ones, to warm the stages up on. */
  rehearsal?: Observable<Pulse>;
  /** A spare pulse is counted and recorded, but fills no window. */
  hooks?: Pick<PipelineHooks, 'wrapTrack' | 'afterWindow'> & { isSpare?: (index: number) => boolean };
}

/** Where a source enters the flow. A program that runs the stages itself enters after them, with frames. */
export type Input =
  | PulseInput
  | { gives: 'scans'; scans: Observable<DetectedWindow> }
  | { gives: 'frames'; radar: Radar; frames(take: (reading: Reading) => void): Observable<Frame> };

/** What a source may ask of its runner. */
export interface Run {
  readonly config: Config;
  /** Files hold one radar and one pass of time, so neither can change while they are written. */
  readonly isWriting: boolean;
  /** Changes the search, or with `input` the whole radar. If it throws, nothing has changed. */
  change(config: Config, input?: Input): void;
  /** Starts the stages afresh after a seek. */
  restart(): void;
  /** Ends the run once it has lasted this long by the runner's clock. */
  endAfter(seconds: number): void;
}

/** A source that takes no control. One that does overrides these members. */
export class Source<Given extends Input = Input> {
  /** How long the runner goes on answering viewers after the last frame. */
  lingerSeconds = 0;

  constructor(
    readonly input: Given,
    private readonly name?: StateMessage['source'],
    private readonly durationSeconds = Infinity,
  ) {}

  /** The stages have subscribed to the input by now. */
  start(run: Run): void {
    run.endAfter(this.durationSeconds);
  }

  /** The source's part of the state message. */
  state(_run: Run): Partial<StateMessage> {
    return { source: this.name };
  }

  /** Carries out a control, or throws an InputError that says why not. */
  control(_control: Control, _run: Run): Promise<void> | void {
    throw new InputError(
      `only the simulator and a recording take control, and this source is a ${this.name}`,
    );
  }

  /** The topics that only the source knows. It is called after each frame, and whenever a viewer asks. */
  views(_topics: Topic[], _frame: Frame | undefined, _isAskedFor: boolean): TopicMessage[] {
    return [];
  }
}
