// A stage of one's own, between detection and tracking: it keeps what lies beyond 1 km.
import { demix, detect, type DetectedWindow, openSimulation, subspace, track, window } from 'mbmp-radar';
import { lastValueFrom, map, type MonoTypeOperatorFunction } from 'rxjs';

const beyond = (leastM: number): MonoTypeOperatorFunction<DetectedWindow> =>
  map((found) => ({ ...found, detections: found.detections.filter(({ rangeM }) => rangeM > leastM) }));

const targets = [500, 2000].map((rangeM) => ({ rangeM, azimuthDeg: 10 }));
const simulation = openSimulation({ simulator: { targets } });
const { radar } = simulation;
const frames$ = simulation
  .pulses({ durationSeconds: 0.2 })
  .pipe(demix(radar), window(radar), subspace(), detect(radar), beyond(1000), track(radar));

const { tracks } = await lastValueFrom(frames$);
console.log(tracks.map(({ status, rangeM }) => `${status} ${(rangeM / 1000).toFixed(1)} km`).join());
