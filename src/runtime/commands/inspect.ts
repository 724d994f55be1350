// What a radar can see, and whether a recording of it is sound.
import { takeWhile, tap } from 'rxjs';
import type { Config } from '../../config/schema.js';
import { parseWindow } from '../../config/stages.js';
import { type CellReader, createCellReader } from '../../detection/gate/cell-reader.js';
import { findDeadChannels } from '../../detection/calibration/dead-channels.js';
import { searchGridOf } from '../../detection/grid.js';
import { createLevelMeter } from '../../detection/calibration/levels.js';
import { gridAtoms } from '../../array/atoms.js';
import { gratingLobesOf, patternAt, peakSidelobeDb } from '../../array/grating-lobes.js';
import { azimuthDegOf } from '../../array/angles.js';
import { isReal, type Radar, wavelengthM } from '../../waveforms/radar.js';
import { unambiguousSpeedMps } from '../../waveforms/doppler-axis.js';
import { channelCount, isPlanar, nearField, virtualHeights, virtualPositions } from '../../array/geometry.js';
import { planePeakSidelobeDb } from '../../array/plane-lobes.js';
import { rangeAxis } from '../../waveforms/range-axis.js';
import { waveformOf } from '../../waveforms/index.js';
import type { Recording } from '../../sources/recording.js';
import { subspace } from '../../stages/subspace.js';
import type { Health } from '../../flow.js';
import { plainWindows } from './recordings.js';

/** The samples that health is judged on, from the start. */
const MAX_EXAMINED_VALUES = 2 ** 25;

export interface RadarLimits {
  window: { snapshots: number; dopplerBins: number };
  rangeResolutionM: number;
  unambiguousRangeM: number;
  speedResolutionMps: number;
  unambiguousSpeedMps: number;
  /** Of the virtual array. Height and elevation are absent for a line. */
  widthWavelengths: number;
  heightWavelengths?: number;
  /** At 3 dB. */
  beamwidthDeg: number;
  elevationBeamwidthDeg?: number;
  unambiguousAzimuthDeg: number;
  unambiguousElevationDeg?: number;
  peakSidelobeDb: number;
  nearFieldM: number;
}

/** The array's error is the windows' median, under the recording's calibration and before any that is learned. */
export interface RecordingHealth extends Health {
  /** Pulses. */
  examined: number;
  /** Values. */
  notFinite: number;
  /** Virtual channels. */
  dead: number[];
  /** One for each receiver. */
  levels: ReturnType<ReturnType<typeof createLevelMeter>['read']>;
  warnings: string[];
}

/** The beam pattern through boresight, along the axis on which the channels have these coordinates. */
function cutAlong(
  coordinates: number[],
): Record<'spanWavelengths' | 'beamwidthDeg' | 'unambiguousDeg', number> {
  const atoms = gridAtoms(coordinates);
  const step = 0.002 / (atoms.spreadWavelengths + 0.1);
  let halfWidth = 0;
  while (halfWidth < 1 && patternAt(coordinates, halfWidth) > 0.5) halfWidth += step;
  return {
    spanWavelengths: Math.max(...coordinates) - Math.min(...coordinates),
    beamwidthDeg: 2 * azimuthDegOf(halfWidth),
    unambiguousDeg: azimuthDegOf((gratingLobesOf(atoms)[0]?.offset ?? 2) / 2),
  };
}

export function radarLimits(radar: Radar, config: Config): RadarLimits {
  // It refuses an array that is too large to search, as the pipeline would.
  searchGridOf(radar);
  const { bins, binM } = rangeAxis(radar);
  const { snapshots, dopplerBins } = parseWindow(radar, config.window);
  const across = cutAlong(virtualPositions(radar));
  const up = isPlanar(radar) ? cutAlong(virtualHeights(radar)) : undefined;
  const speedMps = unambiguousSpeedMps(radar);
  return {
    window: { snapshots, dopplerBins },
    rangeResolutionM: binM * waveformOf(radar).oversampling,
    unambiguousRangeM: bins * binM,
    speedResolutionMps: (2 * speedMps) / dopplerBins,
    unambiguousSpeedMps: speedMps,
    widthWavelengths: across.spanWavelengths,
    heightWavelengths: up?.spanWavelengths,
    beamwidthDeg: across.beamwidthDeg,
    elevationBeamwidthDeg: up?.beamwidthDeg,
    unambiguousAzimuthDeg: across.unambiguousDeg,
    unambiguousElevationDeg: up?.unambiguousDeg,
    peakSidelobeDb: up
      ? planePeakSidelobeDb(virtualPositions(radar), virtualHeights(radar))
      : peakSidelobeDb(gridAtoms(virtualPositions(radar))),
    nearFieldM: nearField(radar) * wavelengthM(radar),
  };
}

export async function examineRecording(
  { radar, pulses }: Recording,
  config: Config,
): Promise<RecordingHealth> {
  const meter = createLevelMeter(radar.rxPositions.length, isReal(radar));
  const votes = new Array<number>(channelCount(radar)).fill(0);
  let [values, examined, windows, near, far] = [0, 0, 0, 0, 0];
  let reader: CellReader | undefined;
  const healths: Health[] = [];
  // A calibration of the level transmitters alone does not cover the array that is examined.
  const { gainDb, phaseDeg } = config.calibration;
  const isCovered = (phaseDeg ?? gainDb)?.length === channelCount(radar);
  await pulses({ reuseBuffers: true })
    .pipe(
      takeWhile(({ samples }) => (values += samples.length) < MAX_EXAMINED_VALUES, true),
      tap(({ samples }) => (examined++, meter.add(samples))),
      plainWindows(radar, config, isCovered ? { gainDb, phaseDeg } : undefined),
      subspace({ fromScene: false }),
    )
    .forEach((window) => {
      windows++;
      if (window.health) healths.push(window.health);
      const channels = findDeadChannels(
        window,
        radar.txPositions.length,
        (reader ??= createCellReader(window)),
      );
      for (const channel of channels) votes[channel]++;
      for (const { cell } of window.gated) {
        if (cell < window.power.length / 4) near += window.power[cell];
        if (cell >= (3 * window.power.length) / 4) far += window.power[cell];
      }
    });
  const warnings: string[] = [];
  // Only a whole axis of chirps has negative ranges in its last bins.
  const { waveform } = radar;
  if (waveform.kind === 'fmcw-tdm' && !waveform.real && !waveform.imageBand && near > 0 && far > 10 * near) {
    warnings.push('the strongest echoes lie in the last range bins: are I and Q swapped? Try --conjugate');
  }
  const levels = meter.read();
  const dead = [...votes.keys()].filter(
    (channel) => 2 * votes[channel] > windows || levels[channel % levels.length].isDead,
  );
  return { examined, notFinite: meter.notFinite(), dead, levels, warnings, ...overallOf(healths) };
}

function overallOf(healths: Health[]): Health {
  const meanOf = (key: 'clippedShare' | 'interferedShare'): number =>
    healths.reduce((sum, health) => sum + health[key] / healths.length, 0);
  const errorsDb = healths
    .flatMap(({ manifoldErrorDb }) => manifoldErrorDb ?? [])
    .sort((one, other) => one - other);
  return {
    manifoldErrorDb: errorsDb[errorsDb.length >> 1],
    clippedShare: meanOf('clippedShare'),
    interferedShare: meanOf('interferedShare'),
  };
}
