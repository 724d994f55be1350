// From scatterers to echoes: the radar equation, and the wall.
import type { ObjectsConfig } from '../../src/config/simulator.js';
import { createRandom } from '../../src/numerics/random.js';
import { STREAMS } from '../hash.js';
import { completeMotion, createMotion, type Motion } from '../target.js';
import type { Body, Scatterer } from './body.js';

const REFERENCE_RANGE_M = 10;
/** An echo grows no stronger within this range, where a body is no longer a set of points. */
export const NEAREST_M = 0.5;
const DIFFERENCE_SECONDS = 1e-4;
const SCATTERERS_PER_PIECE = 6;
const FURNITURE_MARGIN_M = 0.5;
const FURNITURE_MEAN_M2 = 0.1;

/** `motion` is refilled for the next one. The amplitude is over the noise's, in one sample. */
export type EchoVisitor = (amplitude: number, motion: Motion) => void;

export interface ObjectEchoes {
  /** The body as one point at its centre. */
  ofCentre(body: Body, timeSeconds: number, visit: EchoVisitor): void;
  /** Each scatterer, and its image in the wall. */
  ofBody(body: Body, timeSeconds: number, visit: EchoVisitor): void;
  ofFurniture(seed: number, visit: EchoVisitor): void;
}

export function createObjectEchoes(config: ObjectsConfig): ObjectEchoes {
  const { radarHeightM, wall } = config;
  const unitAmplitude = 10 ** (config.snrDb / 20) * REFERENCE_RANGE_M ** 2;
  const wallGain = 10 ** (-(wall?.lossDb ?? 0) / 20);
  const motion = createMotion();
  const later: number[] = [];

  const place = (now: Scatterer, laterXM: number, laterYM: number, laterHeightM: number): void => {
    motion.xM = now.xM;
    motion.yM = now.yM;
    motion.zM = now.heightM - radarHeightM;
    motion.vxMps = (laterXM - now.xM) / DIFFERENCE_SECONDS;
    motion.vyMps = (laterYM - now.yM) / DIFFERENCE_SECONDS;
    motion.vzMps = (laterHeightM - now.heightM) / DIFFERENCE_SECONDS;
  };
  const send = (size: number, visit: EchoVisitor): void => {
    completeMotion(motion);
    visit((unitAmplitude * size) / Math.max(NEAREST_M, motion.rangeM) ** 2, motion);
  };
  const sendWithImage = ({ crossSectionM2 }: Scatterer, visit: EchoVisitor): void => {
    send(Math.sqrt(crossSectionM2), visit);
    // What is behind the wall has no image in it.
    if (!wall || motion.xM / wall.xM >= 1) return;
    motion.xM = 2 * wall.xM - motion.xM;
    motion.vxMps = -motion.vxMps;
    send(wallGain * Math.sqrt(crossSectionM2), visit);
  };

  return {
    ofCentre(body, timeSeconds, visit) {
      const { xM, yM, heightM } = body.poseAt(timeSeconds + DIFFERENCE_SECONDS).centre;
      const { centre } = body.poseAt(timeSeconds);
      place(centre, xM, yM, heightM);
      send(Math.sqrt(centre.crossSectionM2), visit);
    },
    ofBody(body, timeSeconds, visit) {
      let at = 0;
      for (const { xM, yM, heightM } of body.poseAt(timeSeconds + DIFFERENCE_SECONDS).scatterers) {
        later[at++] = xM;
        later[at++] = yM;
        later[at++] = heightM;
      }
      at = 0;
      for (const scatterer of body.poseAt(timeSeconds).scatterers) {
        place(scatterer, later[at++], later[at++], later[at++]);
        sendWithImage(scatterer, visit);
      }
    },
    ofFurniture(seed, visit) {
      for (const scatterer of drawFurniture(config, seed)) {
        place(scatterer, scatterer.xM, scatterer.yM, scatterer.heightM);
        sendWithImage(scatterer, visit);
      }
    },
  };
}

/** Pieces up to a metre across, in and around the area. Their scatterers' sizes are Rayleigh. */
function drawFurniture({ furniture, xM, yM }: ObjectsConfig, seed: number): Scatterer[] {
  const random = createRandom(seed, STREAMS.furniture);
  const near = (placeM: number): number => placeM + random.uniform(-FURNITURE_MARGIN_M, FURNITURE_MARGIN_M);
  let piece = [0, 0];
  return Array.from({ length: furniture }, (_, at) => {
    if (at % SCATTERERS_PER_PIECE === 0)
      piece = [random.uniform(...xM), random.uniform(...yM) + FURNITURE_MARGIN_M];
    return {
      xM: near(piece[0]),
      yM: near(piece[1]),
      heightM: random.uniform(0, 1.8),
      crossSectionM2: -FURNITURE_MEAN_M2 * Math.log(1 - random.uniform()),
    };
  });
}
