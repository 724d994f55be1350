// Line plots as SVG, and the parts that other plots share.

const [WIDTH, HEIGHT] = [820, 440];
const BOX = { left: 70, right: 620, top: 56, bottom: 388 };
/** Okabe and Ito's colours, which colour-blind readers can tell apart. */
const COLOURS = ['#0072b2', '#d55e00', '#009e73', '#cc79a7', '#e69f00', '#56b4e9', '#000000', '#888888'];

export interface Point {
  x: number;
  y: number;
  /** A confidence interval. */
  low?: number;
  high?: number;
}

export interface Curve {
  name: string;
  points: Point[];
  /** `points` marks each one and its interval; `stems` draws each up from the axis; `dots` are not joined. */
  style: 'line' | 'points' | 'stems' | 'dots';
}

export interface Plot {
  title: string;
  note?: string;
  xLabel: string;
  yLabel: string;
  /** The first of a run of zeros then shows as an open triangle, at the top of its interval. */
  isLogarithmic?: boolean;
  yRange?: [number, number];
  curves: Curve[];
}

const escaped = (text: string): string =>
  text.replace(/[<>&"]/g, (sign) => `&#${sign.charCodeAt(0)};`).replace(/\p{Cc}/gu, ' ');
export const short = (value: number): number => +value.toFixed(1);
export const label = (x: number, y: number, text: string, more = ''): string =>
  `<text x="${short(x)}" y="${short(y)}" ${more}>${escaped(text)}</text>`;
const extentOf = (values: number[]): [number, number] =>
  values.reduce(([low, high], value) => [Math.min(low, value), Math.max(high, value)], [Infinity, -Infinity]);

export function evenTicks([low, high]: [number, number]): number[] {
  const unit = 10 ** Math.floor(Math.log10((high - low) / 5));
  const step = unit * ([1, 2, 5].find((size) => (high - low) / (size * unit) <= 10) ?? 10);
  const first = Math.ceil(low / step - 1e-9);
  return Array.from(
    { length: Math.floor(high / step + 1e-9) - first + 1 },
    (_, at) => +((first + at) * step).toPrecision(10),
  );
}

export const svgOf = (title: string, [width, height]: [number, number], parts: string[]): string =>
  [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${width} ${height}" font-family="sans-serif" font-size="13" fill="#222">`,
    `<title>${escaped(title)}</title><rect width="${width}" height="${height}" fill="#fff"/>`,
    ...parts,
    '</svg>\n',
  ].join('\n');

export function drawPlot({ title, note = '', xLabel, yLabel, isLogarithmic, yRange, curves }: Plot): string {
  const points = curves.flatMap((curve) => curve.points);
  const height = (value: number): number => (isLogarithmic ? Math.log10(value) : value);
  let [xLow, xHigh] = extentOf(points.map(({ x }) => x));
  if (xLow === xHigh) [xLow, xHigh] = [xLow - 1, xHigh + 1];
  let [yLow, yHigh] =
    yRange ?? extentOf(points.map(({ y, high = y }) => height(y || high)).filter(Number.isFinite));
  if (isLogarithmic) [yLow, yHigh] = [Math.floor(yLow), Math.ceil(yHigh)];
  if (!(yHigh > yLow)) [yLow, yHigh] = [(yLow || 0) - 1, yLow || 0];
  const across = (x: number): number =>
    short(BOX.left + 8 + ((x - xLow) / (xHigh - xLow)) * (BOX.right - BOX.left - 16));
  const up = (level: number): number =>
    short(BOX.bottom - Math.max(0, Math.min(1, (level - yLow) / (yHigh - yLow))) * (BOX.bottom - BOX.top));
  const yOf = (value: number): number => up(height(value));
  const yTicks = evenTicks([yLow, yHigh]).filter((level) => !isLogarithmic || Number.isInteger(level));

  const drawCurve = ({ name, points: own, style }: Curve, index: number): string => {
    const colour = COLOURS[index % COLOURS.length];
    const dashes = index >= COLOURS.length ? ' stroke-dasharray="6 4"' : '';
    const isShown = ({ y }: Point): boolean => !isLogarithmic || y > 0;
    const path = own.map((point, at) =>
      isShown(point) ? `${at > 0 && isShown(own[at - 1]) ? 'L' : 'M'}${across(point.x)} ${yOf(point.y)}` : '',
    );
    const marks = own.map((point, at) => {
      const [x, { y, low = y, high = y }] = [across(point.x), point];
      if (!isShown(point) && at > 0 && !isShown(own[at - 1])) return '';
      if (!isShown(point)) return `<path d="M${x - 4} ${yOf(high)}h8l-4 7z"/>`;
      const [from, to] = style === 'stems' ? [BOX.bottom, yOf(y)] : [yOf(low), yOf(high)];
      return `<path d="M${x} ${from}V${to}" opacity="0.6"/><circle cx="${x}" cy="${yOf(y)}" r="2.5" fill="${colour}"/>`;
    });
    const row = BOX.top + 8 + 22 * index;
    return (
      `<g stroke="${colour}" stroke-width="${style === 'line' ? 1 : 1.6}" fill="none">` +
      `${style === 'stems' || style === 'dots' ? '' : `<path d="${path.join('')}"${dashes}/>`}${style === 'line' ? '' : marks.join('')}` +
      `<path d="M${BOX.right + 14} ${row}h24" stroke-width="2.5"${dashes}/></g>${label(BOX.right + 44, row + 4, name)}`
    );
  };

  return svgOf(
    title,
    [WIDTH, HEIGHT],
    [
      label(BOX.left, 24, title, 'font-size="16" font-weight="bold"'),
      label(BOX.left, 43, note, 'font-size="12" fill="#555"'),
      ...evenTicks([xLow, xHigh]).map(
        (x) =>
          `<path d="M${across(x)} ${BOX.top}V${BOX.bottom}" stroke="#e4e4e4"/>${label(across(x), BOX.bottom + 18, `${x}`, 'text-anchor="middle"')}`,
      ),
      ...yTicks.map(
        (level) =>
          `<path d="M${BOX.left} ${up(level)}H${BOX.right}" stroke="#e4e4e4"/>` +
          label(
            BOX.left - 6,
            up(level) + 4,
            isLogarithmic && level !== 0 ? `1e${level}` : `${isLogarithmic ? 1 : level}`,
            'text-anchor="end"',
          ),
      ),
      label((BOX.left + BOX.right) / 2, HEIGHT - 12, xLabel, 'text-anchor="middle"'),
      label(-(BOX.top + BOX.bottom) / 2, 20, yLabel, 'text-anchor="middle" transform="rotate(-90)"'),
      ...curves.map(drawCurve),
    ],
  );
}
