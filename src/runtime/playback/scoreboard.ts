// The simulator's frames against its truth, for the settings in use and those before them.
import { sceneryOf } from '../../../simulator/surfaces.js';
import type { Config } from '../../config/schema.js';
import { createObjectScorer } from '../../experiments/score-objects.js';
import { createScorer, type Truth } from '../../experiments/score.js';
import { parseWindow } from '../../config/stages.js';
import type { Frame } from '../../flow.js';
import type { ScoredSettings, ScoreMessage, SettingsScore } from '../../protocol/messages.js';
import type { Radar } from '../../waveforms/radar.js';
import type { Setup } from './controls.js';

const MAX_EARLIER = 2;
/** Settings that were scored for less, as while a slider moves, are not kept. */
const LEAST_KEPT_SECONDS = 1;
/** Frames are left out for this long after a change: pulses are made ahead, and objects' tracks need time. */
const SETTLING_SECONDS = { points: 0.2, objects: 1.5 };
const REPORT_SECONDS = 0.25;
/** A scorer remembers every target of a run, so a run is begun anew after this many frames. */
const RUN_FRAMES = 10_000;

interface Tally {
  begin(): (frame: Frame, truth: Truth[]) => void;
  /** The frames, the share that was found, the ghosts in a frame, and the position error in metres. */
  figures(): number[];
}

function pointTally(radar: Radar, config: Config): Tally {
  const windowPulses = parseWindow(radar, config.window).length;
  const scenery = sceneryOf(radar, config.simulator);
  const scorer = createScorer();
  return {
    begin: () => scorer.begin(radar, windowPulses, scenery),
    figures: (all = scorer.score()) => [
      all.frames,
      all.detectionRate,
      all.ghostsPerFrame,
      all.positionErrorM,
    ],
  };
}

function objectTally(radar: Radar): Tally {
  const scorer = createObjectScorer();
  return {
    begin: () => scorer.begin(radar),
    figures: (all = scorer.score()) => [
      all.frames,
      all.trackedRate,
      all.otherTracksPerFrame,
      all.positionErrorM,
    ],
  };
}

export class Scoreboard {
  #settings!: ScoredSettings;
  #of: ScoreMessage['of'] = 'points';
  #tally!: Tally;
  #take!: ReturnType<Tally['begin']>;
  #earlier: SettingsScore[] = [];
  #positions = '';
  #arrays = 0;
  #frames = 0;
  #firstSeconds?: number;
  #scoredSeconds = 0;
  #reportSeconds = 0;

  constructor(setup: Setup, radar: Radar) {
    this.follow(setup, radar);
  }

  /** Starts a new score, if these settings differ from the last. Those of another scenario are no comparison. */
  follow({ scenario, config, edits, addedSoFar }: Setup, radar: Radar): void {
    const isSameScenario = scenario === this.#settings?.scenario;
    const positions = JSON.stringify([radar.txPositions, radar.rxPositions]);
    if (!isSameScenario) this.#arrays = 1;
    else if (positions !== this.#positions) this.#arrays++;
    this.#positions = positions;
    const { method = 'mbmp', branches } = config.detect;
    const settings: ScoredSettings = {
      scenario,
      method,
      branches: method === 'mbmp' ? branches : undefined,
      transmitters: radar.txPositions.length,
      receivers: radar.rxPositions.length,
      array: this.#arrays,
      snrOffsetDb: edits.snrOffsetDb,
      targetsAdded: addedSoFar,
      targetsRemoved: edits.removed.length + addedSoFar - edits.added.length,
    };
    if (JSON.stringify(settings) === JSON.stringify(this.#settings)) return;
    if (!isSameScenario) this.#earlier = [];
    else if (this.#scoredSeconds >= LEAST_KEPT_SECONDS)
      this.#earlier = [this.message.current, ...this.#earlier].slice(0, MAX_EARLIER);
    const { walkers = 0, vehicles = 0 } = config.simulator.objects ?? {};
    this.#of = walkers + vehicles > 0 ? 'objects' : 'points';
    this.#settings = settings;
    this.#tally = this.#of === 'objects' ? objectTally(radar) : pointTally(radar, config);
    this.#firstSeconds = undefined;
    this.#frames = this.#scoredSeconds = this.#reportSeconds = 0;
  }

  /** Says whether a new message is due. */
  take(frame: Frame, truth: Truth[]): boolean {
    // A scenario that starts afresh sets the clock back.
    this.#firstSeconds = Math.min(this.#firstSeconds ?? Infinity, frame.time);
    const seconds = frame.time - this.#firstSeconds - SETTLING_SECONDS[this.#of];
    if (seconds < 0) return false;
    if (this.#frames++ % RUN_FRAMES === 0) this.#take = this.#tally.begin();
    this.#take(frame, truth);
    this.#scoredSeconds = Math.max(this.#scoredSeconds, seconds);
    if (this.#frames > 1 && Math.abs(frame.time - this.#reportSeconds) < REPORT_SECONDS) return false;
    this.#reportSeconds = frame.time;
    return true;
  }

  get message(): ScoreMessage {
    const [frames, ...means] = this.#tally.figures();
    // A share or a mean of nothing is left out.
    const [detectionRate, ghostsPerFrame, positionErrorM] = means.map((mean) =>
      Number.isFinite(mean) ? mean : undefined,
    );
    const current = { settings: this.#settings, frames, detectionRate, ghostsPerFrame, positionErrorM };
    return { type: 'score', of: this.#of, current, earlier: this.#earlier };
  }
}
