import { closeSync, writeFileSync } from 'node:fs';
import type { Config } from '../../config/schema.js';
import { parseWindow } from '../../config/stages.js';
import { checkFree, openNewFile, refuseStandardOutput } from '../../sinks/files/new-file.js';
import { createRecorder, recordingPaths } from '../../sinks/files/recorder.js';
import { openSimulation } from '../../sources/simulator.js';
import { pulseAt } from '../../waveforms/radar.js';

/** Writes `duration` seconds of a scenario as SigMF, with the truth for each window. */
export async function recordSimulation(
  name: string,
  config: Config,
  { duration, force }: { duration: number; force?: boolean },
  advance: (share: number) => void,
): Promise<{ pulses: number; windows: number; paths: ReturnType<typeof recordingPaths> }> {
  refuseStandardOutput(name, "a recording's three files");
  const simulation = openSimulation(config);
  const plan = parseWindow(simulation.radar, config.window);
  const paths = recordingPaths(name);
  checkFree(Object.values(paths), force);
  const recorder = createRecorder(name, simulation.radar, config, force);
  const truth = openNewFile(paths.truth, force);
  const pulseShare = 1 / (1 + pulseAt(simulation.radar, duration));
  let [pulses, sequence] = [0, 0];
  await simulation.pulses({ durationSeconds: duration, reuseBuffers: true }).forEach((pulse) => {
    recorder.write(pulse);
    advance(pulseShare);
    if (++pulses < plan.firstPulse(sequence) + plan.length) return;
    const time = plan.centreSeconds(sequence);
    const message = { type: 'truth', sequence: sequence++, time, targets: simulation.truthAt(time) };
    writeFileSync(truth, `${JSON.stringify(message)}\n`);
  });
  recorder.close();
  closeSync(truth);
  return { pulses, windows: sequence, paths };
}
