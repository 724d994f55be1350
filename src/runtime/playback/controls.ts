// What each control message does to the settings, and which source takes it.
import { withChoice } from '../../config/calibration.js';
import { NO_EDITS, type SceneEdits } from '../../../simulator/edits.js';
import { checkInReach } from '../../../simulator/scene.js';
import type { TrueTarget } from '../../../simulator/simulator.js';
import { check } from '../../config/check.js';
import { mergeSettings } from '../../config/merge.js';
import { oneOf, show } from '../../text/phrases.js';
import { presets } from '../../config/presets.js';
import { type Config, parseConfig } from '../../config/schema.js';
import { methodSchema } from '../../config/search.js';
import { targetSchema } from '../../config/simulator.js';
import { InputError } from '../../input-error.js';
import type { Control } from '../../protocol/requests.js';
import type { Radar } from '../../waveforms/radar.js';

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

const OWN_KEYS = {
  'the simulator': [
    'scenario',
    'snrOffsetDb',
    'addTarget',
    'removeTarget',
    'newArray',
    'transmitters',
    'receivers',
  ],
  'a recording': ['seekSeconds', 'step', 'speed'],
} as const;

/** Refuses a control that is for the other source. */
export function checkControl(control: Control, source: keyof typeof OWN_KEYS): void {
  const other = source === 'a recording' ? 'the simulator' : 'a recording';
  const misplaced = OWN_KEYS[other].find((key) => control[key] !== undefined);
  if (misplaced) throw new InputError(`${misplaced} is for ${other}, and this source is ${source}`);
}

/** Returns the same object unless the control sets the method or the branches. */
export function withSearch(config: Config, { method, branches }: Control): Config {
  if (!method && !branches) return config;
  const detect = { ...config.detect };
  if (branches) detect.branches = branches === 'adaptive' ? undefined : branches;
  if (method) detect.method = check(methodSchema, method, 'method');
  return { ...config, detect };
}

/** `config.radar` and `config.simulator` stay the same objects unless the simulator must start anew. */
export function applyControl(setup: Setup, first: Setup, control: Control, present: SimulatorState): Setup {
  const { scenario, paused = setup.paused, newArray, transmitters, receivers } = control;
  let next =
    scenario === undefined
      ? setup
      : { ...setup, scenario, edits: NO_EDITS, config: scenarioConfig(scenario, setup, first) };
  if (newArray || transmitters || receivers) {
    const radar = scenario === undefined ? present.radar : undefined;
    next = { ...next, config: redrawn(next.config, control, radar) };
  }
  next = { ...next, config: withSearch(next.config, control) };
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
  const calibration =
    name === first.scenario ? first.config.calibration : withChoice({}, first.config.calibration);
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
    calibration: withChoice({}, config.calibration),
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
