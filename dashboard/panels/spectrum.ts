import type { HelloMessage, SearchMessage } from 'mbmp-radar/client';
import { combineLatest } from 'rxjs';
import type uPlot from 'uplot';
import { AZIMUTH_AXIS, createChart } from '../chart.js';
import { COLOURS, element, FONT, setText } from '../dom.js';
import type { Feed } from '../feed.js';
import { counted, degreesOf, digitsFor, fixed, methodName } from '../format.js';
import { label, line } from '../surface.js';

const SPAN_DB = 30;

const NOT_SEARCHED = {
  'below-gate': 'This cell does not rise above the noise, so it was not searched.',
  leakage: 'This cell holds only what stronger cells leak into it, so it was not searched.',
  cut: 'This cell was not searched: the frame had too many.',
};

export function showSpectrum({ client, hello$, search$, chosen$ }: Feed): void {
  let solver = methodName();
  client.state$.subscribe(({ method }) => {
    solver = methodName(method);
    for (const place of document.querySelectorAll('.method')) setText(place, solver);
  });
  let answers: SearchMessage['answers'] = [];
  let topDb = SPAN_DB;
  const chart = createChart(element('spectrum'), {
    x: AZIMUTH_AXIS,
    y: { range: () => [topDb - SPAN_DB - 5, topDb], unit: ' dB', steps: [5, 10, 20] },
    series: [{ stroke: COLOURS.beam, width: 1 }],
    afterDrawing: (drawn) => drawAnswers(drawn, answers),
  });
  element('unselect').addEventListener('click', () => chosen$.next(undefined));
  chosen$.subscribe((chosen) => (element('unselect').hidden = !chosen));
  combineLatest([hello$, search$]).subscribe(([hello, search]) => {
    const spectrum = search?.spectrumDb ?? [];
    answers = search?.answers ?? [];
    // The scale moves only when it must, so that the plot does not jump.
    const wantedDb = Math.max(20, ...spectrum) + 5;
    if (wantedDb > topDb || wantedDb < topDb - 8) topDb = 5 * Math.ceil(wantedDb / 5);
    chart.setData([spectrum.map((_, at) => degreesOf((2 * at) / (spectrum.length - 1) - 1)), spectrum]);
    setText('focus', search ? describeFocus(hello, search) : '');
    setText('verdict', search ? verdictOn(search, solver) : 'Select a track, or a cell of the map.');
  });
}

function describeFocus(hello: HelloMessage, { focus, rangeBin, dopplerBin }: SearchMessage): string {
  const { rangeBinM, unambiguousSpeedMps, window } = hello;
  const binMps = (2 * unambiguousSpeedMps) / window.dopplerBins;
  const range = `${fixed(rangeBin * rangeBinM, digitsFor(rangeBinM))} m`;
  const rate = `${fixed((dopplerBin - (window.dopplerBins >> 1)) * binMps, digitsFor(binMps / 5))} m/s`;
  const cell = `cell at ${range}${window.dopplerBins > 1 ? `, ${rate}` : ''}`;
  return 'trackId' in focus ? `Track ${focus.trackId}, ${cell}` : `The ${cell}`;
}

/** A beamformer's threshold that keeps the weakest target keeps every higher peak too. */
function verdictOn({ outcome, answers, spectrumDb }: SearchMessage, solver: string): string {
  if (outcome !== 'searched') return NOT_SEARCHED[outcome];
  if (answers.length === 0) return `${solver} finds no target in this cell.`;
  const peaks = spectrumDb.filter((value, at) => value > spectrumDb[at - 1] && value >= spectrumDb[at + 1]);
  const levelDb = Math.min(...answers.map(({ snrDb }) => snrDb)) - 10;
  const rivals = peaks.filter((value) => value >= levelDb).length;
  const whose = answers.length > 1 ? 'the weakest' : 'it';
  return `${solver} finds ${counted(answers.length, 'target')}. The beamformer shows ${counted(rivals, 'peak')} above or within 10 dB of ${whose}${rivals > answers.length ? '; the rest are sidelobes' : ''}.`;
}

function drawAnswers(chart: uPlot, answers: SearchMessage['answers']): void {
  const context = chart.ctx;
  const ratio = context.canvas.width / chart.width;
  const floor = (chart.bbox.top + chart.bbox.height) / ratio;
  context.save();
  context.scale(ratio, ratio);
  context.font = FONT;
  context.textBaseline = 'middle';
  const marks = answers
    .map(({ azimuthDeg, snrDb }) => ({
      azimuthDeg,
      x: chart.valToPos(azimuthDeg, 'x', true) / ratio,
      y: Math.min(floor, chart.valToPos(snrDb, 'y', true) / ratio),
    }))
    .sort((one, other) => one.x - other.x);
  const labelWidth = 46;
  // Labels stand in a row along the top, pushed apart where their answers are close.
  const places = marks.map(({ x }) => x);
  for (let pass = 0; pass < 20; pass++) {
    for (let at = 1; at < places.length; at++) {
      const push = Math.max(0, labelWidth - (places[at] - places[at - 1])) / 2;
      places[at - 1] -= push;
      places[at] += push;
    }
  }
  marks.forEach(({ azimuthDeg, x, y }, at) => {
    line(
      context,
      COLOURS.answer,
      [
        [x, floor],
        [x, y],
      ],
      1.5,
    );
    label(context, COLOURS.answer, '▼', [x, y - 5]);
    label(context, COLOURS.answer, `${fixed(azimuthDeg, 1)}°`, [places[at], 8]);
  });
  context.restore();
}
