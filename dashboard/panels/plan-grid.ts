import { COLOURS } from '../dom.js';
import { distance, fixed, roundStep } from '../format.js';
import { label, line, type Point, type Surface } from '../surface.js';

const RING_SPACING_PX = 60;

/** Range rings and bearings about `origin`, labelled where they are in view. */
export function drawGrid(
  { context, width, height }: Surface,
  origin: Point,
  pxPerM: number,
  reachM: number,
): void {
  const at = (rangePx: number, azimuthDeg: number): Point => [
    origin[0] + rangePx * Math.sin((azimuthDeg * Math.PI) / 180),
    origin[1] - rangePx * Math.cos((azimuthDeg * Math.PI) / 180),
  ];
  const ring = (rangePx: number): void => {
    context.beginPath();
    context.arc(...origin, rangePx, Math.PI, 2 * Math.PI);
    context.stroke();
  };
  const reachPx = reachM * pxPerM;
  const middlePx = Math.hypot(width / 2 - origin[0], height / 2 - origin[1]);
  const middleDeg = (Math.atan2(width / 2 - origin[0], origin[1] - height / 2) * 180) / Math.PI;
  const radiusPx = Math.hypot(width, height) / 2;
  const isWhole = reachPx < width / 2;

  context.strokeStyle = COLOURS.faint;
  ring(reachPx);
  context.strokeStyle = COLOURS.grid;
  const stepM = roundStep(RING_SPACING_PX / pxPerM);
  const first = Math.max(1, Math.floor((middlePx - radiusPx) / pxPerM / stepM));
  for (
    let rangeM = first * stepM;
    rangeM < Math.min(reachM, (middlePx + radiusPx) / pxPerM);
    rangeM += stepM
  ) {
    ring(rangeM * pxPerM);
    const [x, y] = at(rangeM * pxPerM, isWhole ? 90 : middleDeg);
    label(context, COLOURS.faint, distance(rangeM, stepM), [x, y + 11]);
  }

  // Zoomed in, bearings are labelled on an arc that crosses the view.
  const labelPx = isWhole ? reachPx + 13 : Math.min(reachPx + 13, middlePx + 0.35 * Math.min(width, height));
  const leastDeg = (180 / Math.PI) * (90 / labelPx);
  const stepDeg = leastDeg > 10 ? (leastDeg > 15 ? 30 : 15) : roundStep(Math.max(0.1, leastDeg));
  for (let step = Math.ceil(-90 / stepDeg); step * stepDeg <= 90; step++) {
    const azimuthDeg = step * stepDeg;
    line(context, Math.abs(azimuthDeg) === 90 ? COLOURS.faint : COLOURS.grid, [
      origin,
      at(reachPx, azimuthDeg),
    ]);
    if (Math.abs(azimuthDeg) === 90) continue;
    label(context, COLOURS.faint, `${fixed(azimuthDeg, stepDeg < 1 ? 1 : 0)}°`, at(labelPx, azimuthDeg));
  }
  label(context, COLOURS.text, '▲ radar', [origin[0] - 5, origin[1] + 11], 'left');
}
