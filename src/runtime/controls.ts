// What each control message does to the settings, and which source takes it.
import { NO_EDITS, type SceneEdits } from '../../simulator/edits.js';
import { checkInReach } from '../../simulator/scene.js';
import type { TrueTarget } from '../../simulator/simulator.js';
import { check } from '../config/check.js';
import { mergeSettings } from '../config/load.js';
import { oneOf, show } from '../text/phrases.js';
import { presets } from '../config/presets.js';
import { type Config, parseConfig } from '../config/schema.js';
import { methodSchema } from '../config/search.js';
import { targetSchema } from '../config/simulator.js';
import { InputError } from '../input-error.js';
import type { Control } from '../protocol/requests.js';
import type { Radar } from '../waveforms/radar.js';
import type { SourceChoice } from './source.js';

const MAX_ADDED_TARGETS = 100;
/** Above the ids that a scene gives its own targets. */
const FIRST_ADDED_ID = 2 ** 31;

export interface Setup {
  scenario: string;
  config: Config;
  edits: SceneEdits;
  paused: boolean;
  addedSoFar: number;
}

/** The running simulator. */
export interface SimulatorState {
  radar: Radar;
  timeSeconds: number;
  truth: TrueTarget[];
}

export const scenariosOf = (first: Setup): string[] => [
  ...new Set([first.scenario, ...Object.keys(presets)]),
];

const SIMULATOR_KEYS = ['scenario', 'snrOffsetDb', 'addTarget', 'removeTarget', 'newArray', 'transmitters', 'receivers'] as const; // prettier-ignore
const RECORDING_KEYS = ['seekSeconds', 'step', 'speed'] as const;

/** Refuses a control that is for another kind of source. */
export function checkControl(control: Control, source: SourceChoice['kind']): void {
  if (source !== 'simulator' && source !== 'recording')
    throw new InputError(`only the simulator and a recording take control, and this source is a ${source}`);
  const [keys, fitting, present] =
    source === 'simulator'
      ? [RECORDING_KEYS, 'a recording', 'the simulator']
      : [SIMULATOR_KEYS, 'the simulator', 'a recording'];
  const misfit = keys.find((key) => control[key] !== undefined);
  if (misfit) throw new InputError(`${misfit} is for ${fitting}, and this source is ${present}`);
}

/** `config.radar` and `config.simulator` stay the same objects unless the simulator must start anew. */
export function applyControl(setup: Setup, first: Setup, control: Control, present: SimulatorState): Setup {
  const { scenario, paused = setup.paused, branches, newArray, transmitters, receivers } = control;
  let next =
    scenario === undefined
      ? setup
      : { ...setup, scenario, edits: NO_EDITS, config: scenarioConfig(scenario, setup, first) };
  if (newArray || transmitters || receivers) {
    const radar = scenario === undefined ? present.radar : undefined;
    next = { ...next, config: redrawn(next.config, control, radar) };
  }
  if (branches) {
    const detect = { ...next.config.detect, branches: branches === 'adaptive' ? undefined : branches };
    next = { ...next, config: { ...next.config, detect } };
  }
  if (control.method) {
    const detect = { ...next.config.detect, method: check(methodSchema, control.method, 'method') };
    next = { ...next, config: { ...next.config, detect } };
  }
  return {
    ...edited(next, control, scenario === undefined ? present : { ...present, timeSeconds: 0, truth: [] }),
    paused,
  };
}

function scenarioConfig(name: string, { config }: Setup, first: Setup): Config {
  const names = scenariosOf(first);
  if (!names.includes(name)) throw new InputError(`scenario is ${show(name)}: give ${oneOf(names)}`);
  const { seed } = first.config.simulator;
  const { radar, simulator, window, detect, track } =
    name === first.scenario
      ? first.config
      : parseConfig(mergeSettings(presets[name as keyof typeof presets], { simulator: { seed } }));
  const calibration = name === first.scenario ? first.config.calibration : {};
  // The search has controls of its own, which stay as they were set.
  const { method, branches } = config.detect;
  return {
    ...config,
    radar,
    simulator: { ...simulator },
    window,
    detect: { ...detect, method, branches },
    track,
    calibration,
  };
}

function redrawn(config: Config, control: Control, radar?: Radar): Config {
  const { array, seed } = config.simulator;
  const transmitters = control.transmitters ?? radar?.txPositions.length ?? array.transmitters;
  const receivers = control.receivers ?? radar?.rxPositions.length ?? array.receivers;
  if (transmitters * receivers < 2)
    throw new InputError('one transmitter and one receiver see no direction: give more');
  const drawn = control.newArray
    ? { kind: 'random' as const, seed: ((array.seed ?? seed) + 1) % 2 ** 32 }
    : {};
  return {
    ...config,
    calibration: {},
    radar: {
      ...config.radar,
      txPositions: undefined,
      rxPositions: undefined,
      txHeights: undefined,
      rxHeights: undefined,
      rxSigns: undefined,
    },
    simulator: { ...config.simulator, array: { ...array, ...drawn, transmitters, receivers } },
  };
}

function edited(
  setup: Setup,
  { snrOffsetDb, addTarget, removeTarget }: Control,
  { radar, timeSeconds, truth }: SimulatorState,
): Setup {
  let { added, removed } = setup.edits;
  let { addedSoFar } = setup;
  if (removeTarget) {
    const gapM = ({ xM, yM }: TrueTarget): number => Math.hypot(xM - removeTarget.xM, yM - removeTarget.yM);
    const [nearest] = truth.toSorted((one, other) => gapM(one) - gapM(other));
    if (!nearest) throw new InputError('there is no target to remove');
    if (nearest.id < FIRST_ADDED_ID) removed = [...removed, nearest.id];
    added = added.filter(({ id }) => id !== nearest.id);
  }
  if (addTarget) {
    // Those that have flown out of view make room.
    if (added.length === MAX_ADDED_TARGETS)
      added = added.filter(({ id }) => truth.some((seen) => seen.id === id));
    if (added.length === MAX_ADDED_TARGETS)
      throw new InputError(`${MAX_ADDED_TARGETS} targets are added: remove one first`);
    const target = check(targetSchema, { ...addTarget, appearSeconds: timeSeconds }, 'addTarget');
    checkInReach(radar, target, 'addTarget');
    added = [...added, { id: FIRST_ADDED_ID + addedSoFar++, target }];
  }
  return {
    ...setup,
    addedSoFar,
    edits: { snrOffsetDb: snrOffsetDb ?? setup.edits.snrOffsetDb, added, removed },
  };
}
