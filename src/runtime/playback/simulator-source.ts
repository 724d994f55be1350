// The simulator on the clock. It takes controls, and knows the truth.
import { BehaviorSubject, takeWhile, tap } from 'rxjs';
import { NO_EDITS, type SceneEdits } from '../../../simulator/edits.js';
import { createSimulator, type Simulator } from '../../../simulator/simulator.js';
import type { Config } from '../../config/schema.js';
import { parseWindow } from '../../config/stages.js';
import type { Frame } from '../../flow.js';
import { InputError } from '../../input-error.js';
import type { StateMessage, TopicMessage } from '../../protocol/messages.js';
import type { Control, Topic } from '../../protocol/requests.js';
import { liveSimulator } from '../../sources/simulator-live.js';
import { unpaced } from '../../sources/simulator.js';
import { pulseAt, pulseTimeSeconds } from '../../waveforms/radar.js';
import { type PulseInput, type Run, Source } from '../runner/source.js';
import { applyControl, checkControl, scenariosOf, type Setup } from './controls.js';
import { Scoreboard } from './scoreboard.js';

/** One simulated radar. Its scene can be edited while it plays, but its array cannot. */
class Scene implements PulseInput {
  readonly gives = 'pulses';
  readonly isLive = true;
  readonly simulator: Simulator;
  readonly radar;
  readonly rehearsal;
  readonly #edits = new BehaviorSubject<SceneEdits>(NO_EDITS);

  /** It plays from the first window after `timeSeconds`, which then follows the latest pulse. */
  constructor(
    public setup: Setup,
    public timeSeconds: number,
    private readonly endSeconds: number,
    readonly warmUpSeconds?: number,
  ) {
    this.simulator = createSimulator(setup.config);
    this.radar = this.simulator.radar;
    this.rehearsal = unpaced(this.simulator, Infinity);
    this.follow(setup);
  }

  follow(setup: Setup): void {
    this.simulator.edit(setup.edits);
    this.#edits.next(setup.edits);
    this.setup = setup;
  }

  pulses(onDropped: (count: number) => void): ReturnType<PulseInput['pulses']> {
    const [{ radar, warmUpSeconds }, { config }] = [this, this.setup];
    const plan = parseWindow(radar, config.window);
    const firstIndex = plan.firstPulse(plan.sequenceFrom(pulseAt(radar, this.timeSeconds)));
    const options = {
      firstIndex,
      edits: this.#edits,
      isPaused: () => this.setup.paused,
      onDropped,
      warmUpSeconds,
    };
    // With the positions given, the array is not drawn again.
    return liveSimulator({ ...config, radar }, options).pipe(
      takeWhile(({ index }) => pulseTimeSeconds(radar, index + 1) < this.endSeconds, true),
      tap(({ index }) => (this.timeSeconds = pulseTimeSeconds(radar, index))),
    );
  }
}

export class SimulatorSource extends Source<Scene> {
  readonly #first = this.input.setup;
  readonly #scoreboard = new Scoreboard(this.#first, this.input.radar);
  #scene = this.input;

  /** `endSeconds` is on the radar's clock, unless a control stops or resets that clock. */
  constructor(
    scenario: string,
    config: Config,
    private readonly endSeconds = Infinity,
    warmUpSeconds?: number,
  ) {
    super(
      new Scene(
        { scenario, config, edits: NO_EDITS, paused: false, addedSoFar: 0 },
        0,
        endSeconds,
        warmUpSeconds,
      ),
    );
  }

  override state(): Partial<StateMessage> {
    const { scenario, edits, paused } = this.#scene.setup;
    const simulator = { scenario, scenarios: scenariosOf(this.#first), snrOffsetDb: edits.snrOffsetDb };
    return { source: 'simulator', controllable: true, simulator, ...(paused && { paused }) };
  }

  override control(control: Control, run: Run): void {
    checkControl(control, 'the simulator');
    const { setup, simulator, radar, timeSeconds } = this.#scene;
    const next = applyControl(setup, this.#first, control, {
      radar,
      timeSeconds,
      truth: simulator.truthAt(timeSeconds),
    });
    const isAnew = next.config.simulator !== setup.config.simulator;
    if (isAnew && run.isWriting)
      throw new InputError('the radar cannot change while files are being written');
    const successor = isAnew
      ? new Scene(next, control.scenario === undefined ? timeSeconds : 0, Infinity, this.#scene.warmUpSeconds)
      : undefined;
    run.change(next.config, successor);
    if (successor) this.#scene = successor;
    else this.#scene.follow(next);
    if (isAnew || next.paused) run.endAfter(this.endSeconds);
    this.#scoreboard.follow(next, this.#scene.radar);
  }

  override views(topics: Topic[], frame: Frame | undefined, isAskedFor: boolean): TopicMessage[] {
    const [wantsTruth, wantsScore] = [topics.includes('truth'), topics.includes('score')];
    const messages: TopicMessage[] = [];
    let isScoreDue = isAskedFor;
    if (frame && (wantsTruth || wantsScore)) {
      const targets = this.#scene.simulator.truthAt(frame.time);
      if (wantsTruth) messages.push({ type: 'truth', sequence: frame.sequence, time: frame.time, targets });
      if (wantsScore) isScoreDue ||= this.#scoreboard.take(frame, targets);
    }
    return wantsScore && isScoreDue ? [...messages, this.#scoreboard.message] : messages;
  }
}
