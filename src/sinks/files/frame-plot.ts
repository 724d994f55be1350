// One frame's detections over its range-Doppler map and its range-angle image, as SVG.
import { azimuthDegOf } from '../../array/angles.js';
import { isPlanar } from '../../array/geometry.js';
import { frameImages } from '../../detection/views/images.js';
import type { CellWindow, Detection } from '../../flow.js';
import { modulo } from '../../numerics/phase.js';
import { unambiguousSpeedMps } from '../../waveforms/doppler-axis.js';
import type { Radar } from '../../waveforms/radar.js';
import { rangeAxis } from '../../waveforms/range-axis.js';
import { evenTicks, label, short, svgOf } from './plot.js';
import { indexedPng } from './png.js';

const [WIDTH, HEIGHT] = [1400, 780];
const PANEL = { width: 540, height: 640, top: 84, lefts: [70, 770] };
const BAR = { gap: 14, width: 14 };
const MOST_MARKS = 2000;
/** The room that a speed's label needs from the next, which may face it. */
const LABEL_ROOM = { width: 140, height: 12 };
const LEAST_SPAN_DB = 20;
/** Lightness rises evenly through these, and red and white stand out against all of them. */
const STOPS = [
  [12, 10, 48],
  [48, 70, 135],
  [32, 140, 140],
  [110, 200, 95],
  [252, 235, 60],
];
const SHADES = 128;
const PALETTE = Uint8Array.from({ length: 3 * SHADES }, (_, at) => {
  const place = (Math.floor(at / 3) / SHADES) * (STOPS.length - 1);
  const [from, to] = [0, 1].map((next) => STOPS[Math.floor(place) + next][at % 3]);
  return from + (place % 1) * (to - from);
});

type Span = [low: number, high: number];

interface Panel {
  title: string;
  xLabel: string;
  xSpan: Span;
  xTicks: number[];
  levelsDb: Float32Array;
  xOf: (detection: Detection) => number;
}

const shareOf = (value: number, [low, high]: Span): number =>
  Math.max(0, Math.min(1, (value - low) / (high - low)));
const yOf = (value: number, span: Span): number =>
  short(PANEL.top + (1 - shareOf(value, span)) * PANEL.height);
const ring = (x: number, y: number): string =>
  `<circle cx="${x}" cy="${y}" r="4" fill="none" stroke="#ff3b30" stroke-width="1.4"/>`;
const diamond = (x: number, y: number): string =>
  `<path d="M${x} ${y}m0-6l6 6-6 6-6-6z" fill="#fff" fill-opacity="0.6" stroke="#ff3b30" stroke-width="1.4"/>`;

/** `shares` run from 0 to 1 along the palette, row by row from the bottom. */
function picture(shares: Float32Array, columns: number, left: number, width: number): string {
  const rows = shares.length / columns;
  const pixels = new Uint8Array(shares.length).map(
    (_, at) => (SHADES - 1) * shares[(rows - 1 - Math.floor(at / columns)) * columns + (at % columns)],
  );
  const data = indexedPng(pixels, columns, PALETTE).toString('base64');
  return `<image x="${left}" y="${PANEL.top}" width="${width}" height="${PANEL.height}" preserveAspectRatio="none" href="data:image/png;base64,${data}"/>`;
}

/** The image, its axes and its colour bar. */
function backdrop(
  { title, xLabel, xSpan, xTicks, levelsDb }: Panel,
  left: number,
  rangeSpan: Span,
): string[] {
  const [bottom, middle] = [PANEL.top + PANEL.height, PANEL.top + PANEL.height / 2];
  const barLeft = left + PANEL.width + BAR.gap;
  const dbSpan: Span = [0, levelsDb.reduce((most, level) => Math.max(most, level), LEAST_SPAN_DB)];
  const upright = (x: number, text: string): string =>
    label(-middle, x, text, 'text-anchor="middle" transform="rotate(-90)"');
  const tick = (x: number, y: number, step: string): string =>
    `<path d="M${short(x)} ${y}${step}" stroke="#222"/>`;
  return [
    label(left, PANEL.top - 10, title, 'font-weight="bold"'),
    picture(
      levelsDb.map((level) => shareOf(level, dbSpan)),
      PANEL.width,
      left,
      PANEL.width,
    ),
    ...xTicks.map((value) => {
      const x = left + shareOf(value, xSpan) * PANEL.width;
      return tick(x, bottom, 'v5') + label(x, bottom + 19, `${value}`, 'text-anchor="middle"');
    }),
    label(left + PANEL.width / 2, bottom + 42, xLabel, 'text-anchor="middle"'),
    ...evenTicks(rangeSpan).map(
      (value) =>
        tick(left, yOf(value, rangeSpan), 'h-5') +
        label(left - 8, yOf(value, rangeSpan) + 4, `${value}`, 'text-anchor="end"'),
    ),
    upright(left - 52, 'range, m'),
    picture(
      new Float32Array(SHADES).map((_, shade) => shade / (SHADES - 1)),
      1,
      barLeft,
      BAR.width,
    ),
    ...evenTicks(dbSpan).map(
      (value) =>
        tick(barLeft + BAR.width, yOf(value, dbSpan), 'h4') +
        label(barLeft + BAR.width + 7, yOf(value, dbSpan) + 4, `${value}`),
    ),
    upright(barLeft + BAR.width + 44, 'dB over the median cell'),
  ];
}

export function framePlotSvg(
  radar: Radar,
  window: CellWindow,
  detections: Detection[],
  name: string,
): string {
  const { rangeBins, dopplerBins, sequence, time } = window;
  const { rangeDoppler, rangeAngle, isCut } = frameImages(radar, window, PANEL);
  const [{ binM }, fastestMps] = [rangeAxis(radar), unambiguousSpeedMps(radar)];
  const rangeSpan: Span = [-binM / 2, (rangeBins - 0.5) * binM];
  const lowestMps = (-((dopplerBins >> 1) + 0.5) * 2 * fastestMps) / dopplerBins;
  const speedSpan: Span = [lowestMps, lowestMps + 2 * fastestMps];
  const panels: Panel[] = [
    {
      title: 'Range-Doppler map',
      xLabel: 'range rate, m/s (positive when receding)',
      xSpan: speedSpan,
      xTicks: evenTicks(speedSpan),
      levelsDb: rangeDoppler,
      xOf: ({ rangeRateMps }) => lowestMps + modulo(rangeRateMps - lowestMps, 2 * fastestMps),
    },
    {
      title: `Range-angle image of a plain beamformer${isCut ? ', without the weakest cells' : ''}`,
      xLabel: isPlanar(radar) ? 'angle from the y-z plane, ° (the azimuth, where level)' : 'azimuth, °',
      xSpan: [-90, 90],
      xTicks: [-90, -60, -30, 0, 30, 60, 90],
      levelsDb: rangeAngle,
      xOf: ({ sine }) => azimuthDegOf(sine),
    },
  ];
  const shown = detections.toSorted((one, other) => other.snrDb - one.snrDb).slice(0, MOST_MARKS);
  const isFolded = ({ rangeRateMps }: Detection): boolean => Math.abs(rangeRateMps) > fastestMps;
  const marksOf = ({ xOf, xSpan }: Panel, left: number): string[] => {
    const labelled: number[][] = [];
    const marks = shown.map((detection) => {
      const share = shareOf(xOf(detection), xSpan);
      const [x, y] = [short(left + share * PANEL.width), yOf(detection.rangeM, rangeSpan)];
      if (!isFolded(detection)) return ring(x, y);
      const isCrowded = labelled.some(
        ([otherX, otherY]) =>
          Math.abs(x - otherX) < LABEL_ROOM.width && Math.abs(y - otherY) < LABEL_ROOM.height,
      );
      if (isCrowded) return diamond(x, y);
      labelled.push([x, y]);
      // The label goes towards the middle, so that it stays on the image.
      const [offset, anchor] = share < 0.5 ? [9, 'start'] : [-9, 'end'];
      const speed = `${detection.rangeRateMps.toFixed(1)} m/s`;
      return (
        diamond(x, y) + label(x + offset, y + 4, speed, `font-size="11" fill="#fff" text-anchor="${anchor}"`)
      );
    });
    // The strongest are drawn last, and so on top.
    return marks.reverse();
  };
  const title = `${name}: frame ${sequence}, at ${+time.toFixed(3)} s`;
  const cut = shown.length < detections.length ? `, of which the strongest ${shown.length} are shown` : '';
  const [left, right] = PANEL.lefts;
  return svgOf(
    title,
    [WIDTH, HEIGHT],
    [
      label(left, 24, title, 'font-size="16" font-weight="bold"'),
      ring(left + 6, 43) + label(left + 18, 47, `detections: ${detections.length}${cut}`),
      diamond(right + 6, 43) +
        label(
          right + 18,
          47,
          `beyond ±${+fastestMps.toPrecision(3)} m/s, and so folded into the map: ${detections.filter(isFolded).length}`,
        ),
      ...panels.flatMap((panel, at) => [
        ...backdrop(panel, PANEL.lefts[at], rangeSpan),
        ...marksOf(panel, PANEL.lefts[at]),
      ]),
    ],
  );
}
