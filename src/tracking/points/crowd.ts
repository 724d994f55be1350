import type { Detection } from '../../flow.js';

/** Bodies give this many moving detections within this distance, which point targets and their ghosts seldom do. */
const CROWD = 5;
const NEAR_M = 1.5;
const MOVING_MPS = 0.2;
/** Only the first of a window's moving detections are compared, as the work grows with their square. */
const MOST_COMPARED = 48;
/** Windows with a crowd must outnumber those without by this many. */
const CROWDED_WINDOWS = 5;

const ADVICE =
  'many moving detections lie close together, as those of people or vehicles do: ' +
  'for one track each, use --objects people or --objects vehicles';

/** Watches the detections of a point tracker, and advises once if they look like whole objects. */
export function createCrowdWatch(advise: (text: string) => void): (detections: Detection[]) => void {
  let lead = 0;
  return (detections) => {
    if (lead >= CROWDED_WINDOWS) return;
    lead = Math.max(0, lead + (hasCrowd(detections) ? 1 : -1));
    if (lead === CROWDED_WINDOWS) advise(ADVICE);
  };
}

function hasCrowd(detections: Detection[]): boolean {
  const moving = detections
    .filter(({ rangeRateMps }) => Math.abs(rangeRateMps) > MOVING_MPS)
    .slice(0, MOST_COMPARED);
  return moving.some(({ rangeM, sine }) => {
    let near = 0;
    for (const other of moving)
      if ((other.rangeM - rangeM) ** 2 + (rangeM * (other.sine - sine)) ** 2 < NEAR_M ** 2) near++;
    return near >= CROWD;
  });
}
