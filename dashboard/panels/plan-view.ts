// Which part of the plane the plan view shows, and the gestures that move it.
import { BehaviorSubject } from 'rxjs';
import { element } from '../dom.js';
import { ARROWS, type Point, pointerOn, type Size } from '../surface.js';

const MARGIN_PX = 30;
const MAX_ZOOM = 500;
const ZOOM_STEP = 1.6;
const PAN_STEP_PX = 60;
const DRAG_PX = 5;

/** The centre is in units of the radar's reach, so a view outlasts a change of radar. */
export interface View {
  zoom: number;
  centre: Point;
}

const WHOLE: View = { zoom: 1, centre: [0, 0.5] };

/** Pixels in the radar's reach. */
export const reachPx = ({ zoom }: View, { width, height }: Size): number =>
  zoom * Math.max(20, Math.min(width / 2 - MARGIN_PX / 2, height - 2 * MARGIN_PX));

export function toScreen(view: View, size: Size, [x, y]: Point): Point {
  const scale = reachPx(view, size);
  return [size.width / 2 + (x - view.centre[0]) * scale, size.height / 2 - (y - view.centre[1]) * scale];
}

/** Wheel, drag, pinch, keys and buttons. A press that does not move is a click. */
export function steerableView(
  canvas: HTMLCanvasElement,
  onClick: (at: Point) => void,
): BehaviorSubject<View> {
  const view$ = new BehaviorSubject(WHOLE);
  const size = (): Size => ({ width: canvas.clientWidth, height: canvas.clientHeight });
  const move = (
    factor: number,
    shift: Point,
    [aboutX, aboutY]: Point = [size().width / 2, size().height / 2],
  ): void => {
    const { zoom, centre } = view$.value;
    const next = { zoom: Math.max(1, Math.min(MAX_ZOOM, zoom * factor)), centre };
    const [before, after] = [reachPx(view$.value, size()), reachPx(next, size())];
    const x = centre[0] + (aboutX - size().width / 2) * (1 / before - 1 / after) - shift[0] / after;
    const y = centre[1] - (aboutY - size().height / 2) * (1 / before - 1 / after) + shift[1] / after;
    view$.next({ ...next, centre: [Math.max(-1, Math.min(1, x)), Math.max(0, Math.min(1, y))] });
  };
  view$.subscribe(({ zoom }) => canvas.classList.toggle('zoomed', zoom > 1));

  const zoomIn = (): void => move(ZOOM_STEP, [0, 0]);
  const zoomOut = (): void => move(1 / ZOOM_STEP, [0, 0]);
  const fit = (): void => view$.next(WHOLE);
  element('zoom-in').addEventListener('click', zoomIn);
  element('zoom-out').addEventListener('click', zoomOut);
  element('zoom-reset').addEventListener('click', fit);
  const keys: Record<string, (() => void) | undefined> = { '+': zoomIn, '=': zoomIn, '-': zoomOut, '0': fit };
  canvas.addEventListener('keydown', (event) => {
    const [arrow, action] = [ARROWS[event.key], keys[event.key]];
    if (event.ctrlKey || event.metaKey || event.altKey || !(arrow || action)) return;
    event.preventDefault();
    if (arrow) move(1, [-PAN_STEP_PX * arrow[0], -PAN_STEP_PX * arrow[1]]);
    action?.();
  });
  canvas.addEventListener(
    'wheel',
    (event) => {
      // With nothing left to zoom out of, the page scrolls.
      if (event.deltaY > 0 && view$.value.zoom === 1) return;
      event.preventDefault();
      move(Math.exp(-Math.max(-200, Math.min(200, event.deltaY)) / 400), [0, 0], pointerOn(canvas, event));
    },
    { passive: false },
  );

  const pointers = new Map<number, Point>();
  let travelledPx = 0;
  canvas.addEventListener('pointerdown', (event) => {
    canvas.setPointerCapture(event.pointerId);
    travelledPx = pointers.size > 0 ? Infinity : 0;
    pointers.set(event.pointerId, pointerOn(canvas, event));
  });
  canvas.addEventListener('pointermove', (event) => {
    const [from, to] = [pointers.get(event.pointerId), pointerOn(canvas, event)];
    if (!from) return;
    const other = [...pointers].find(([id]) => id !== event.pointerId)?.[1];
    const apart = (one: Point, two: Point): number => Math.hypot(one[0] - two[0], one[1] - two[1]);
    pointers.set(event.pointerId, to);
    travelledPx += apart(from, to);
    if (other) move(apart(to, other) / (apart(from, other) || 1), [0, 0], other);
    else if (travelledPx > DRAG_PX) move(1, [to[0] - from[0], to[1] - from[1]]);
  });
  canvas.addEventListener('pointerup', (event) => {
    if (pointers.delete(event.pointerId) && travelledPx <= DRAG_PX) onClick(pointerOn(canvas, event));
  });
  canvas.addEventListener('pointercancel', (event) => pointers.delete(event.pointerId));
  return view$;
}
