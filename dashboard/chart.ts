import uPlot from 'uplot';
import { COLOURS, FONT } from './dom.js';
import { digitsFor, fixed } from './format.js';
import { sizeOf } from './surface.js';

interface Axis {
  range: uPlot.Scale.Range;
  /** Written after each tick's number. */
  unit: string;
  /** Stands in for `unit` from 1,000 up, where the number would not fit. */
  thousandUnit?: string;
  steps?: number[];
  isLogarithmic?: boolean;
}

export interface ChartOptions {
  x: Axis;
  y: Axis;
  series: uPlot.Series[];
  afterDrawing?: (chart: uPlot) => void;
}

/** A line chart that fills its container. */
export function createChart(container: HTMLElement, { x, y, series, afterDrawing }: ChartOptions): uPlot {
  const axis = (
    { unit, thousandUnit, steps, isLogarithmic }: Axis,
    size: number,
    space: number,
  ): uPlot.Axis => ({
    stroke: COLOURS.faint,
    font: FONT,
    grid: { stroke: COLOURS.grid, width: 1 },
    ticks: { show: false },
    size,
    space,
    ...(steps && { incrs: steps }),
    ...(isLogarithmic && {
      filter: (_chart, ticks) => ticks.map((tick) => (/^[13]e/.test(tick.toExponential()) ? tick : null)),
    }),
    values: (_chart, ticks: (number | null)[], _axis, _space, step) =>
      ticks.map((tick) => {
        if (tick === null) return '';
        if (thousandUnit && tick >= 1000) return fixed(tick / 1000) + thousandUnit;
        return fixed(tick, digitsFor(isLogarithmic ? tick : step)) + unit;
      }),
  });
  const chart = new uPlot(
    {
      width: container.clientWidth,
      height: container.clientHeight,
      padding: [8, 16, 0, 0],
      legend: { show: false },
      cursor: { show: false },
      scales: {
        x: { time: false, range: x.range },
        y: { range: y.range, ...(y.isLogarithmic && { distr: 3 }) },
      },
      axes: [axis(x, 22, 48), axis(y, y.isLogarithmic ? 64 : 56, 24)],
      series: [{}, ...series.map((line) => ({ points: { show: false }, ...line }))],
      hooks: { draw: afterDrawing ? [afterDrawing] : [] },
    },
    [[], ...series.map(() => [])],
    container,
  );
  sizeOf(container).subscribe((size) => chart.setSize(size));
  return chart;
}

export const AZIMUTH_AXIS: Axis = { range: [-90, 90], unit: '°', steps: [15, 30, 45, 90] };
