// Follows the array's gains as the scene goes by: which windows to look at, what to remember, and when to believe it.
import { channelCount } from '../../array/geometry.js';
import type { CellWindow, GatedCell, GatedWindow } from '../../flow.js';
import { waveformOf } from '../../waveforms/index.js';
import type { Radar } from '../../waveforms/radar.js';
import { type CellReader, createCellReader } from '../gate/cell-reader.js';
import { weightOf } from '../gate/channel-noise.js';
import { searchGridOf } from '../grid.js';
import { findDeadChannels } from './dead-channels.js';
import { createEchoReader, type Echo } from './echoes.js';
import { type GainKernels, type Row, startGainKernels } from './kernels.js';
import {
  cleanOf,
  compare,
  directionsOf,
  heldOutShares,
  learn,
  LEAST_ERROR,
  SAME_DIRECTION,
} from './learning.js';
import { strongPeaksOf } from './peaks.js';

/** One or two echoes may each be no point, so they measure nothing. */
const LEAST_MEASURED = 3;
/** Only a window with echoes from this many directions is learned from, and only once so many echoes are remembered. */
export const LEAST_DIRECTIONS = 4;
export const LEAST_ECHOES = 8;
/** The most echoes that are remembered. One look reads as many, or fewer if their searches exceed so many products. */
const MOST_ECHOES = 64;
const MOST_PRODUCTS = 2e7;
/** Each look leaves the older echoes this share of their weight. */
const FORGETTING = 0.5;
/** If this many of the strongest echoes already fit, the others are not read. */
const GLANCE = 5;
/** The array's error is what the cleanest tenth of the echoes leave. */
const ERROR_QUANTILE = 0.1;
/** Windows from one look to the next: fewer while the gains clearly change, and more while they do not. */
const LONGEST_WAIT = 32;
/** Gains are doubted if the error rises by this much, and a given calibration if the scene's gains take as much off. */
const DOUBT_DB = 6;
/** With more error than this, echoes may still be fitted in wrong directions, so they are read up to so many times. */
const MISLEADING_DB = -15;
const MOST_READINGS = 4;
/** With more error than this, even the cleanest echoes form no beam, as under random phases. */
const NO_BEAM_DB = -1.5;
/** So many of the strongest echoes are then tried as the gains. */
const MOST_STARTS = 3;
/** A given calibration is compared with none in so many looks. */
const DOUBTING_LOOKS = 3;

export interface SelfCalibration {
  /** Whether learned gains are used. */
  fromScene: boolean;
  /** If a calibration was given: what it multiplied each channel by, interleaved. */
  correction?: ArrayLike<number>;
  /** Each is called once, with a line: when learned gains are first used, and if the given calibration fits badly. */
  onLearned?: (text: string) => void;
  onDoubt?: (text: string) => void;
}

const decibelsOf = (share: number): number => Math.round(100 * Math.log10(share)) / 10;

export class SelfCalibrator {
  /** Each channel's gain, interleaved, once they are in use. The array is replaced, and never changed. */
  gains?: number[];
  /** The share of a strong echo that the gains in use leave beyond the noise. */
  errorDb?: number;
  /** What the latest look found. */
  verdict: 'few echoes' | 'fits' | 'unclear' | 'learned' = 'few echoes';
  deadChannels: number[] = [];

  readonly #kernels: GainKernels;
  readonly #readEcho;
  readonly #channels: number;
  readonly #oversampling: number;
  readonly #mostRead: number;
  readonly #present: Row;
  readonly #scratch: Row;
  readonly #spareRows: Row[];
  readonly #cells: CellReader;
  #remembered: Echo[] = [];
  #wait = 1;
  #untilLook = 0;
  #peaksAtLook = 0;
  #looks = 0;
  #hasLearned = false;
  #hasDoubted = false;

  constructor(
    private readonly radar: Radar,
    shape: CellWindow,
    private readonly settings: SelfCalibration,
  ) {
    const grid = searchGridOf(radar);
    const kernels = (this.#kernels = startGainKernels(radar, grid, shape));
    this.#cells = createCellReader(shape);
    this.#channels = channelCount(radar);
    this.#oversampling = waveformOf(radar).oversampling;
    this.#readEcho = createEchoReader(kernels, this.#oversampling);
    const affordable = Math.floor(MOST_PRODUCTS / (grid.directions.length * this.#channels));
    this.#mostRead = Math.max(2 * LEAST_ECHOES, Math.min(MOST_ECHOES, affordable));
    [this.#present, this.#scratch] = [kernels.claimRow(), kernels.claimRow()];
    this.#spareRows = Array.from({ length: MOST_ECHOES + 2 * this.#mostRead + 1 }, () => kernels.claimRow());
    this.#startAfresh();
  }

  /** Looks at a window if one is due, or if the scene has become much richer. Every window must have the same shape. */
  observe(window: GatedWindow): void {
    const isDue = --this.#untilLook <= 0;
    if (!isDue && (this.#peaksAtLook >= 2 * LEAST_ECHOES || window.gated.length < LEAST_ECHOES)) return;
    const peaks = strongPeaksOf(window, this.#kernels.patchReach(), this.#mostRead);
    if (!isDue && peaks.length < Math.max(LEAST_ECHOES, 2 * this.#peaksAtLook)) return;
    if (peaks.length < LEAST_MEASURED) {
      this.errorDb = undefined;
      return;
    }
    this.#weighChannels(window);
    const hasChanged = this.#look(window, peaks);
    const wait = hasChanged
      ? this.#wait / 4
      : this.#wait * (this.verdict === 'fits' && !this.#hasLearned ? 8 : 2);
    this.#untilLook = this.#wait = Math.max(1, Math.min(LONGEST_WAIT, Math.floor(wait)));
    this.#peaksAtLook = peaks.length;
    this.#looks++;
  }

  #weighChannels(window: GatedWindow): void {
    this.deadChannels = findDeadChannels(window, this.radar.txPositions.length, this.#cells);
    for (let channel = 0; channel < this.#channels; channel++) {
      const weight = weightOf(window.channelNoise?.[channel] ?? 1);
      this.#kernels.weigh(channel, this.deadChannels.includes(channel) ? 0 : weight);
    }
  }

  /** Gives whether the gains have clearly changed. */
  #look(window: GatedWindow, peaks: GatedCell[]): boolean {
    const { fromScene, correction } = this.settings;
    let echoes = this.#read(window, peaks.slice(0, GLANCE));
    // After a sudden change, gains that are worse than none would mislead every fit.
    if (
      this.gains &&
      this.#errorDbOf(echoes) > (this.errorDb ?? -Infinity) + DOUBT_DB &&
      this.#betterUnder(undefined, window, peaks, echoes)
    ) {
      this.#release(echoes);
      this.#startAfresh();
      echoes = this.#read(window, peaks.slice(0, GLANCE));
    }
    const isFitting = echoes.filter((echo) => this.#isFitting(echo)).length > echoes.length / 2;
    if (!isFitting) echoes.push(...this.#read(window, peaks.slice(GLANCE)));
    this.errorDb = this.#errorDbOf(echoes);
    const isDoubting = correction !== undefined && !this.#hasDoubted && !isFitting;
    // An array that needed no correction would now have the correction itself as its gains.
    const without =
      isDoubting &&
      !this.gains &&
      this.#looks < DOUBTING_LOOKS &&
      this.#betterUnder(correction, window, peaks, echoes);
    if (without) this.#doubt('makes things worse', `${this.#errorDbOf(without)} dB without it`);
    const isBeamless = echoes.length >= LEAST_ECHOES && this.errorDb > NO_BEAM_DB;
    if (isDoubting && !fromScene && isBeamless)
      this.#doubt('does not fit this array', 'no echo forms a beam');
    const isVaried = Math.max(...directionsOf(this.#kernels, echoes)) + 1 >= LEAST_DIRECTIONS;
    this.verdict = isFitting && isVaried && peaks.length >= LEAST_ECHOES ? 'fits' : 'few echoes';
    if (isFitting || !isVaried || !(fromScene || isDoubting)) {
      this.#release(echoes);
      return false;
    }
    if (fromScene && !this.gains && isBeamless && this.#startFromOne(window, peaks, echoes)) {
      this.#release(echoes);
      return true;
    }
    for (const older of this.#remembered) older.weight *= FORGETTING;
    this.#remember(echoes);
    return this.#remembered.length >= LEAST_ECHOES && this.#learn(window, peaks);
  }

  #learn(window: GatedWindow, peaks: GatedCell[]): boolean {
    const [kernels, echoes] = [this.#kernels, this.#remembered];
    const present = echoes.map(({ row }) => kernels.align(row, this.#present));
    const heldOut = heldOutShares(kernels, echoes, this.#present, this.#scratch);
    // Gains in use were learned from the older echoes, so the newest ones judge them.
    const fresh = echoes.filter(({ weight }) => weight === 1).length;
    const judges = this.gains ? echoes.slice(0, Math.max(fresh, LEAST_ECHOES)) : echoes;
    const { ratio, isClear } = compare(present.slice(0, judges.length), heldOut.slice(0, judges.length));
    const [before, after] = [present, heldOut].map((shares) => this.#errorDbOf(judges, shares));
    this.verdict = 'unclear';
    if (!(this.gains ? ratio > 1 : isClear)) return false;
    if (!this.settings.fromScene) {
      if (before > after + DOUBT_DB)
        this.#doubt('does not fit this array', `${after} dB with gains from the scene`);
      return false;
    }
    learn(kernels, echoes, this.#present);
    this.#adopt(before, isClear ? this.#readAgain(window, peaks) : after);
    return isClear;
  }

  /** Where no echo forms a beam, none has a direction to learn from. But one clean echo is itself the gains, turned. */
  #startFromOne(window: GatedWindow, peaks: GatedCell[], echoes: Echo[]): boolean {
    for (const { row } of echoes.slice(0, MOST_STARTS)) {
      this.#kernels.addEcho(row, this.#present, 1);
      this.#kernels.copyRow(this.#scratch, this.#present);
      this.#kernels.solveGains(this.#scratch);
      const gains = this.#valuesOf(this.#scratch);
      if (!this.#betterUnder(gains, window, peaks, echoes)) continue;
      this.#write(this.#present, gains);
      this.#release(this.#remembered);
      this.#remembered = [];
      this.#adopt(this.errorDb!, this.#readAgain(window, peaks));
      return true;
    }
    return false;
  }

  #adopt(beforeDb: number, afterDb: number): void {
    if (!this.#hasLearned)
      this.settings.onLearned?.(
        `Self-calibrated from ${this.#remembered.length} echoes: the array's error falls from ${beforeDb} to ${afterDb} dB.`,
      );
    [this.verdict, this.errorDb, this.#hasLearned] = ['learned', afterDb, true];
    this.gains = this.#valuesOf(this.#present);
  }

  /**
   * Better gains tell a better direction or Doppler alias for some echoes, which in turn give better gains. Gives the
   * error that those leave.
   */
  #readAgain(window: GatedWindow, peaks: GatedCell[]): number {
    for (let reading = 0, last = Infinity; reading < MOST_READINGS; reading++) {
      this.#release(this.#remembered.filter(({ weight }) => weight === 1));
      this.#remembered = this.#remembered.filter(({ weight }) => weight < 1);
      const echoes = this.#read(window, peaks);
      const errorDb = this.#errorDbOf(echoes);
      this.#remember(echoes);
      learn(this.#kernels, this.#remembered, this.#present);
      if (errorDb < MISLEADING_DB || errorDb > last - 1) break;
      last = errorDb;
    }
    return this.#errorDbOf(
      this.#remembered,
      heldOutShares(this.#kernels, this.#remembered, this.#present, this.#scratch),
    );
  }

  /** The same peaks under other gains, if those leave clearly less of them. */
  #betterUnder(
    gains: ArrayLike<number> | undefined,
    window: GatedWindow,
    peaks: GatedCell[],
    echoes: Echo[],
  ): Echo[] | undefined {
    this.#write(this.#scratch, gains);
    const others = echoes.map((_, at) =>
      this.#readEcho(window, peaks[at], this.#scratch, this.#spareRows[0]),
    );
    const [before, after] = [echoes, others].map((each) => each.map(({ unexplained }) => unexplained));
    return compare(before, after).isClear ? others : undefined;
  }

  #startAfresh(): void {
    this.#release(this.#remembered);
    [this.#remembered, this.gains] = [[], undefined];
    this.#write(this.#present);
  }

  #valuesOf(row: Row): number[] {
    return Array.from({ length: 2 * this.#channels }, (_, at) =>
      this.#kernels.read(row, at >> 1, at % 2 === 1),
    );
  }

  #write(row: Row, gains?: ArrayLike<number>): void {
    for (let channel = 0; channel < this.#channels; channel++)
      this.#kernels.write(row, channel, gains?.[2 * channel] ?? 1, gains?.[2 * channel + 1] ?? 0);
  }

  #doubt(finding: string, otherwise: string): void {
    if (!this.#hasDoubted)
      this.settings.onDoubt?.(
        `the calibration ${finding}: the array's error is ${this.errorDb} dB with it, and ${otherwise}. Is it another board's? Calibrate again, or leave it out`,
      );
    this.#hasDoubted = true;
  }

  #read(window: GatedWindow, peaks: GatedCell[]): Echo[] {
    return peaks.map((peak) => this.#readEcho(window, peak, this.#present, this.#spareRows.pop()!));
  }

  #release(echoes: Echo[]): void {
    for (const { row } of echoes) this.#spareRows.push(row);
  }

  /** The newest come first. An echo that is seen again in the same place counts once. */
  #remember(echoes: Echo[]): void {
    const kept: Echo[] = [];
    for (const echo of [...echoes, ...this.#remembered]) {
      const isKnown = kept.some(
        ({ peak, x, z }) =>
          Math.abs(peak - echo.peak) < this.#oversampling &&
          this.#kernels.radiansApart(x - echo.x, z - echo.z) < SAME_DIRECTION,
      );
      if (isKnown || kept.length === MOST_ECHOES) this.#release([echo]);
      else kept.push(echo);
    }
    this.#remembered = kept;
  }

  /** The standard deviation that noise gives an echo's unexplained share. */
  #noiseSigmaOf({ noiseShare }: Echo): number {
    return noiseShare / Math.sqrt(this.#channels);
  }

  #isFitting(echo: Echo): boolean {
    return echo.unexplained < echo.noiseShare + this.#noiseSigmaOf(echo) + LEAST_ERROR;
  }

  #errorDbOf(echoes: Echo[], shares = echoes.map(({ unexplained }) => unexplained)): number {
    return decibelsOf(
      cleanOf(
        echoes.map((echo, at) => Math.max(shares[at] - echo.noiseShare, this.#noiseSigmaOf(echo), 1e-6)),
        ERROR_QUANTILE,
      ),
    );
  }
}
