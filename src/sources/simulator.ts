import { Observable } from 'rxjs';
import { createSimulator } from '../../simulator/simulator.js';
import { parseConfig, type Settings } from '../config/schema.js';
import { InputError } from '../input-error.js';
import type { Pulse } from '../radar/flow.js';
import { pulseTimeSeconds } from '../radar/radar.js';

const TURN_MS = 10;

export interface SimulateOptions {
  /** Radar time to cover. Without it the stream never ends. */
  durationSeconds?: number;
}

/** Simulated pulses as fast as the subscriber takes them, none lost. Each subscription starts from pulse 0. */
export function simulate(settings: Settings = {}, options: SimulateOptions = {}): Observable<Pulse> {
  const { durationSeconds = Infinity } = options;
  if (!(durationSeconds >= 0)) {
    throw new InputError(`durationSeconds is ${durationSeconds}: give a number of seconds, 0 or more`);
  }
  const simulator = createSimulator(parseConfig(settings));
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
