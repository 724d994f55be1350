import { Observable } from 'rxjs';
import { createSimulator, type Simulator, type TrueTarget } from '../../simulator/simulator.js';
import { editableCopy } from '../config/radar.js';
import { parseConfig, type Settings } from '../config/schema.js';
import { InputError } from '../input-error.js';
import type { Pulse, Reuse } from '../flow.js';
import { pulseTimeSeconds, type Radar } from '../waveforms/radar.js';
import { copyUnlessReused } from './pulse-queue.js';

const TURN_MS = 10;

export interface Simulation {
  radar: Radar;
  /** Pulses as fast as the subscriber takes them, none lost. Without a duration of radar time they never end. */
  pulses(options?: { durationSeconds?: number } & Reuse): Observable<Pulse>;
  /** The targets in view at a frame's `time`. */
  truthAt(timeSeconds: number): TrueTarget[];
}

/** The simulator, unpaced. Each subscription starts from pulse 0. */
export function openSimulation(settings: Settings = {}): Simulation {
  const simulator = createSimulator(parseConfig(settings));
  return {
    radar: editableCopy(simulator.radar),
    pulses: ({ durationSeconds = Infinity, ...reuse } = {}) =>
      unpaced(simulator, durationSeconds).pipe(copyUnlessReused(reuse)),
    truthAt: (timeSeconds) => simulator.truthAt(timeSeconds),
  };
}

/** Refills one pulse. */
export function unpaced(simulator: Simulator, durationSeconds: number): Observable<Pulse> {
  if (!(durationSeconds >= 0)) {
    throw new InputError(`durationSeconds is ${durationSeconds}: give a number of seconds, 0 or more`);
  }
  return new Observable((subscriber) => {
    let index = 0;
    const run = (): void => {
      const endMs = performance.now() + TURN_MS;
      while (!subscriber.closed) {
        if (pulseTimeSeconds(simulator.radar, index) >= durationSeconds) return subscriber.complete();
        if (performance.now() > endMs) return void setImmediate(run);
        subscriber.next(simulator.pulse(index++));
      }
    };
    setImmediate(run);
  });
}
