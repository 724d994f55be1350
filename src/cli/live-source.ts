import type { Observable } from 'rxjs';
import type { Pulse } from '../radar/flow.js';
import type { Radar } from '../radar/radar.js';
import type { Job } from './pipeline-thread.js';

/** What the pipeline thread needs of any source. */
export interface LiveSource {
  radar: Radar;
  /** One line each, for the user. */
  warnings: string[];
  /** Unpaced pulses like the real ones, to warm up on. */
  rehearsal(): Observable<Pulse>;
  /** The real pulses, on the clock. */
  pulses(onDropped: (count: number) => void): Observable<Pulse>;
}

export async function openLiveSource({ config, source }: Job): Promise<LiveSource> {
  switch (source.kind) {
    case 'simulator': {
      const { resolveRadar } = await import('../../simulator/array.js');
      const { openSimulation } = await import('../sources/simulator.js');
      const { liveSimulator } = await import('../sources/simulator-live.js');
      return {
        radar: resolveRadar(config),
        warnings: [],
        rehearsal: () => openSimulation(config).pulses(),
        pulses: (onDropped) => liveSimulator(config, { onDropped }),
      };
    }
    case 'recording': {
      const { openRecording } = await import('../sources/recording.js');
      const recording = openRecording(source.path, config.radar);
      return {
        ...recording,
        rehearsal: () => recording.pulses(),
        pulses: () => recording.pulses({ speed: 1 }),
      };
    }
  }
}
