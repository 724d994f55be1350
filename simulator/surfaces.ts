// Walls, hedges and shelves: echoes at rest that are no point.
import type { SimulatorConfig, SurfaceConfig } from '../src/config/simulator.js';
import { createRandom, type Random } from '../src/numerics/random.js';
import type { Radar } from '../src/waveforms/radar.js';
import { hashOf, STREAMS } from './hash.js';
import { createObjectEchoes, type EchoVisitor, NEAREST_M } from './objects/echoes.js';
import { completeMotion, createMotion, farthestRangeM, isInView, type Motion } from './target.js';

/** Visits each scatterer of the furniture and of the surfaces, in view or not. */
export function visitScenery({ seed, objects, surfaces = [] }: SimulatorConfig, visit: EchoVisitor): void {
  if (objects) createObjectEchoes(objects).ofFurniture(seed, visit);
  surfaces.forEach((surface, at) =>
    visitSurface(surface, createRandom(hashOf(seed, STREAMS.surfaces, at)), visit),
  );
}

/** The scenery in view. It is no part of the truth, but a detection on it is no ghost. */
export function sceneryOf(radar: Radar, config: SimulatorConfig): Motion[] {
  const [scenery, farthestM]: [Motion[], number] = [[], farthestRangeM(radar)];
  visitScenery(config, (amplitude, motion) => {
    if (amplitude > 0 && isInView(motion, farthestM)) scenery.push({ ...motion });
  });
  return scenery;
}

function visitSurface(surface: SurfaceConfig, random: Random, visit: EchoVisitor): void {
  const { from, to, zM, roughnessM, scatterers, snrDb, specularShare } = surface;
  const lengthM = Math.hypot(to.xM - from.xM, to.yM - from.yM);
  const [alongX, alongY] = [(to.xM - from.xM) / lengthM, (to.yM - from.yM) / lengthM];
  const pointAt = (alongM: number, outM: number, heightM: number): Motion =>
    completeMotion({
      ...createMotion(),
      xM: from.xM + alongM * alongX - outM * alongY,
      yM: from.yM + alongM * alongY + outM * alongX,
      zM: heightM,
    });
  const points = Array.from({ length: scatterers }, (_, at) =>
    pointAt(
      ((at + random.uniform()) / scatterers) * lengthM,
      roughnessM * random.normal(),
      random.uniform(...zM),
    ),
  );
  // Lambert's law gives the square of the cosine of incidence, which on a plane falls as range does, and the radar
  // equation gives four more powers of range.
  const weights = points.map(({ rangeM }) => Math.max(NEAREST_M, rangeM) ** -6);
  const power = 10 ** (snrDb / 10);
  const scale = ((1 - specularShare) * power) / weights.reduce((sum, weight) => sum + weight);
  points.forEach((point, at) =>
    visit(Math.sqrt(-scale * weights[at] * Math.log(1 - random.uniform())), point),
  );
  // A mirror sends an echo back only from where it faces the radar squarely.
  const footM = -(from.xM * alongX + from.yM * alongY);
  if (footM >= 0 && footM <= lengthM && zM[0] <= 0 && zM[1] >= 0)
    visit(Math.sqrt(specularShare * power), pointAt(footM, 0, 0));
}
