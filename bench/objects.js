// The group tracker on 1,000 points a frame, at 20 frames a second.
import { trackSchema } from '../dist/src/config/stages.js';
import { createRandom } from '../dist/src/numerics/random.js';
import { createFollower, scalesWithoutRadar } from '../dist/src/tracking/follow.js';

const [FRAMES, FRAME_SECONDS, WALKERS, POINTS_EACH, FURNITURE] = [600, 0.05, 20, 40, 200];

export function benchObjects() {
  const random = createRandom(1, 0);
  const detection = (xM, yM, rangeRateMps) => ({
    rangeM: Math.hypot(xM, yM),
    azimuthDeg: (Math.atan2(xM, yM) * 180) / Math.PI,
    sine: xM / Math.hypot(xM, yM),
    rangeRateMps,
    snrDb: 20,
    rangeSigmaM: 0.05,
    sineSigma: 0.02,
    rangeRateSigmaMps: 0.05,
  });
  const furniture = Array.from({ length: FURNITURE }, () =>
    detection(random.uniform(-6, 6), random.uniform(2, 14), 0),
  );
  // Each walks round a circle of a metre's radius.
  const walker = (at, time) => {
    const [sin, cos] = [Math.sin(time + at), Math.cos(time + at)];
    const [xM, yM] = [3 * (at % 4) - 4.5 + cos, 3 * Math.floor(at / 4) + 4 + sin];
    const rateMps = (yM * cos - xM * sin) / Math.hypot(xM, yM);
    const near = (value, by) => value + random.uniform(-by, by);
    return Array.from({ length: POINTS_EACH }, () =>
      detection(near(xM, 0.25), near(yM, 0.25), near(rateMps, 0.5)),
    );
  };
  const settings = trackSchema.parse({ objects: 'people' });
  const follow = createFollower(settings, scalesWithoutRadar(settings));
  let [seconds, count] = [0, 0];
  for (let sequence = 0; sequence < FRAMES; sequence++) {
    const time = sequence * FRAME_SECONDS;
    const detections = furniture.concat(...Array.from({ length: WALKERS }, (_, at) => walker(at, time)));
    const before = process.cpuUsage();
    const { tracks } = follow({ sequence, time, detections });
    const { user, system } = process.cpuUsage(before);
    seconds += (user + system) / 1e6;
    count = tracks.filter(({ status }) => status !== 'tentative').length;
  }
  const share = seconds / (FRAMES * FRAME_SECONDS);
  console.log(
    `${count} tracks of ${WALKERS} walkers, in ${(100 * share).toFixed(1)}% of real time from a cold start`,
  );
}
