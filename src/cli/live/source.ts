import type { Observable } from 'rxjs';
import type { Simulator } from '../../../simulator/simulator.js';
import type { Config } from '../../config/schema.js';
import type { Pulse } from '../../radar/flow.js';
import type { Radar } from '../../radar/radar.js';
import type { LiveSimulatorOptions } from '../../sources/simulator-live.js';

export type SourceChoice = { kind: 'simulator'; scenario: string } | { kind: 'recording'; path: string };

/** What the pipeline thread needs of any source. */
export interface LiveSource {
  radar: Radar;
  /** One line each, for the user. */
  warnings: string[];
  /** There if the source is simulated: it gives the truth, and takes control. */
  simulator?: Simulator;
  /** Unpaced pulses like the real ones, to warm up on. */
  rehearsal(): Observable<Pulse>;
  /** The real pulses, on the clock. */
  pulses(options: LiveSimulatorOptions): Observable<Pulse>;
}

export async function openLiveSource(choice: SourceChoice, config: Config): Promise<LiveSource> {
  switch (choice.kind) {
    case 'simulator': {
      const { createSimulator } = await import('../../../simulator/simulator.js');
      const { unpaced } = await import('../../sources/simulator.js');
      const { liveSimulator } = await import('../../sources/simulator-live.js');
      const simulator = createSimulator(config);
      const { radar } = simulator;
      return {
        radar,
        warnings: [],
        simulator,
        rehearsal: () => unpaced(simulator, Infinity),
        // With the positions given, the array is not drawn again.
        pulses: (options) => liveSimulator({ ...config, radar }, options),
      };
    }
    case 'recording': {
      const { openRecording } = await import('../../sources/recording.js');
      const recording = openRecording(choice.path, config.radar);
      return {
        ...recording,
        rehearsal: () => recording.pulses(),
        pulses: () => recording.pulses({ speed: 1 }),
      };
    }
  }
}
