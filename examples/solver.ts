// The solver alone: two targets, 0.6° apart, in one snapshot from nine antennas.
import { createSolver } from 'mbmp-radar';

const positions = [0, 3.1, 9.7, 14.2, 22.9, 31.4, 36.8, 44.5, 50];
const phases = (position: number): number[] => [0.3, 0.31].map((sine) => 2 * Math.PI * position * sine);
const part = (of: (radians: number) => number): number[] =>
  positions.map((position) => phases(position).reduce((sum, radians) => sum + of(radians), 0));

const { detections } = createSolver({ positions }).solve({ re: part(Math.cos), im: part(Math.sin) });
console.log(detections.map(({ azimuthDeg }) => azimuthDeg?.toFixed(2)).join(' '));
