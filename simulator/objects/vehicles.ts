// Cars on a straight road along y. They keep to the right, and each lane has one speed, so none runs into another.
import { LANE_M, lanesOf, type ObjectsConfig, VEHICLE_SPACE_M } from '../../src/config/simulator.js';
import { createRandom, type Random } from '../../src/numerics/random.js';
import { hashOf, STREAMS } from '../hash.js';
import { type Body, type BodySlot, createPose } from './body.js';

const CENTRE_HEIGHT_M = 0.7;
const [WHEEL_RADIUS_M, RIM_RADIUS_M] = [0.32, 0.22];
/** A face that is turned away is seen only under the car and through its windows. */
const HIDDEN_SHARE = 0.1;

/** Around the outline, in half lengths ahead and half widths to the right, with each point's share of the echo. */
const OUTLINE = [-1, 1].flatMap((side) => [
  { ahead: side, right: 0, share: 0.25 },
  ...[-1, 1].map((ahead) => ({ ahead, right: side, share: 0.2 })),
  ...[-0.5, 0, 0.5].map((ahead) => ({ ahead, right: side, share: 0.06 })),
]);
const WHEELS = [-1, 1].flatMap((right) => [-0.6, 0.6].map((ahead) => ({ ahead, right, share: 0.01 })));

/** Where a vehicle's centre is at time 0, and its velocity. */
interface Course {
  xM: number;
  yM: number;
  vyMps: number;
}

/** A vehicle that leaves at one end of the road is followed by a new one at the other, `idStep` ids on. */
export function vehicleSlots(
  config: ObjectsConfig,
  seed: number,
  firstId: number,
  idStep: number,
): BodySlot[] {
  const random = createRandom(seed, STREAMS.lanes);
  const [count, roadM] = [lanesOf(config), config.yM[1] - config.yM[0]];
  const lanes = Array.from({ length: count }, (_, lane) => ({
    xM: (config.xM[0] + config.xM[1]) / 2 + (lane - (count - 1) / 2) * LANE_M,
    vyMps: (lane < count / 2 ? -1 : 1) * random.uniform(...config.vehicleSpeedMps),
    spacingM: roadM / Math.ceil((config.vehicles - lane) / count),
    lead: random.uniform(),
  }));
  return Array.from({ length: config.vehicles }, (_, at) => {
    const { xM, vyMps, spacingM, lead } = lanes[at % count];
    const drivenM =
      (Math.floor(at / count) + lead) * spacingM + random.uniform(0, spacingM - VEHICLE_SPACE_M);
    let vehicle: Body | undefined;
    return (timeSeconds) => {
      const lap = Math.floor(((drivenM % roadM) + Math.abs(vyMps) * timeSeconds) / roadM);
      const id = firstId + at + lap * idStep;
      if (vehicle?.id === id) return vehicle;
      const yM = config.yM[vyMps > 0 ? 0 : 1] + Math.sign(vyMps) * ((drivenM % roadM) - lap * roadM);
      return (vehicle = drawVehicle(id, { xM, yM, vyMps }, createRandom(hashOf(seed, STREAMS.bodies, id))));
    };
  });
}

function drawVehicle(id: number, course: Course, random: Random): Body {
  const [lengthM, widthM] = [random.uniform(3.8, 5), random.uniform(1.7, 1.9)];
  const [xM, crossSectionM2] = [course.xM + random.uniform(-0.3, 0.3), random.uniform(5, 15)];
  const parts = [...OUTLINE, ...WHEELS].map(({ ahead, right, share }, at) => {
    const isWheel = at >= OUTLINE.length;
    const facesRadar = (placeM: number, outward: number): boolean => placeM * outward < 0;
    const ownXM = xM + (right * widthM) / 2;
    const isSeen = ahead === -1 || facesRadar(ownXM, right);
    return {
      xM: ownXM,
      aheadM: (ahead * lengthM) / 2 - Math.sign(ahead) * random.uniform(0, 0.2),
      heightM: isWheel ? WHEEL_RADIUS_M : random.uniform(0.4, 1),
      radiusM: isWheel ? RIM_RADIUS_M : 0,
      phase: random.uniform(0, 2 * Math.PI),
      crossSectionM2: crossSectionM2 * share * random.uniform(0.5, 1.5) * (isSeen ? 1 : HIDDEN_SHARE),
    };
  });
  const pose = createPose(parts.length);
  const sumM2 = parts.reduce((sum, part) => sum + part.crossSectionM2, 0);
  Object.assign(pose.centre, { xM, heightM: CENTRE_HEIGHT_M, crossSectionM2: sumM2 });
  return {
    id,
    kind: 'vehicle',
    lengthM,
    widthM,
    poseAt(timeSeconds) {
      const yM = (pose.centre.yM = course.yM + course.vyMps * timeSeconds);
      for (let at = 0; at < parts.length; at++) {
        const part = parts[at];
        const scatterer = pose.scatterers[at];
        scatterer.xM = part.xM;
        scatterer.yM = yM + part.aheadM;
        scatterer.heightM = part.heightM;
        scatterer.crossSectionM2 = part.crossSectionM2;
        if (part.radiusM === 0) continue;
        const rolled = part.phase + yM / WHEEL_RADIUS_M;
        scatterer.yM += part.radiusM * Math.sin(rolled);
        scatterer.heightM += part.radiusM * Math.cos(rolled);
      }
      return pose;
    },
  };
}
