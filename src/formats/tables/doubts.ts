// Signs that a table follows other conventions than it was read by. Each is named once, with its remedy.
import type { DetectedWindow } from '../../flow.js';
import { RangeWalk } from './range-walk.js';

/** The lead that settles the range walk: while the table goes on, and at its end. */
const LEAD = { early: 15, last: 5 };
/** Between these multiples the range walk agrees in size. Long objects overstate it, and winding paths understate it. */
const AGREES = { least: 0.4, most: 20 };
/** Few radars pause this long between frames, and few have a period of fewer milliseconds. */
const LONG_STEP_SECONDS = 5;
/** The steps between times that are judged together: while the table goes on, and at least at its end. */
const STEPS = { early: 100, last: 2, lastSingle: 10 };
/** Most radars' frames are further apart. */
const SHORT_STEP_SECONDS = 0.025;
/** One target's range and range rate scatter by less from frame to frame. */
const JUMP = { rangeM: 0.25, rateMps: 0.5 };
/** Rows are taken for frames if this share of times have one row, and this share of them jump. */
const ROW_BY_ROW = { single: 0.9, jumps: 0.2 };
/** A pause between bursts of rows is at least this many of the usual steps. */
const PAUSE_STEPS = 10;
/** Bursts are frames once this many in a row last alike, to within this share. */
const EVEN_BURSTS = { count: 5, share: 0.1 };
/** No angle ahead of the radar is larger in radians. */
const MOST_RADIANS = 1.6;

/** What the table and the user have said. */
export interface Stated {
  /** For the remedies: the name of the column of times, and what reverses the range rates. */
  timeColumn: string;
  reversal: string;
  hasTimeUnit: boolean;
  hasFramePeriod: boolean;
  /** Whether an azimuth column is read whose unit nothing states. */
  lacksAngleUnit: boolean;
  /** The range rates may be folded, and so may disagree with the ranges. */
  mayFold: boolean;
}

const rounded = (value: number): number => Number(value.toPrecision(2));
const median = (values: number[]): number => [...values].sort((a, b) => a - b)[values.length >> 1];

export class TableDoubts {
  private walk: RangeWalk | undefined = new RangeWalk();
  /** Whether the range walk has vouched for the unit of time, or has already been reported. */
  private isTimeJudged = false;
  private last?: DetectedWindow;
  private steps: { seconds: number; isSingle: boolean; rangeJumps: boolean; rateJumps: boolean }[] = [];
  private hasJudgedSteps = false;
  private burst = { start: NaN, seconds: NaN, lastStepSeconds: NaN, alike: 0 };
  private widestDeg = 0;
  private readonly said = new Set<string>();

  constructor(
    private readonly stated: Stated,
    private readonly warn: (text: string) => void,
  ) {}

  take(frame: DetectedWindow): void {
    this.walk?.take(frame);
    this.judgeWalk(LEAD.early);
    for (const { azimuthDeg } of frame.detections)
      this.widestDeg = Math.max(this.widestDeg, Math.abs(azimuthDeg));
    if (this.last) {
      this.addStep(this.last, frame);
      this.judgeBursts(frame.time, frame.time - this.last.time);
    }
    this.last = frame;
    if (this.steps.length === STEPS.early) this.judgeSteps();
  }

  end(): void {
    this.judgeWalk(LEAD.last);
    // A few steps that are left over say less than the many before them.
    if (!this.hasJudgedSteps && this.steps.length >= STEPS.last) this.judgeSteps();
  }

  private say(topic: string, text: string): void {
    if (!this.said.has(topic)) this.warn(text);
    this.said.add(topic);
  }

  private addStep(before: DetectedWindow, after: DetectedWindow): void {
    const seconds = (after.time - before.time) / Math.max(1, after.sequence - before.sequence);
    const isSingle = before.detections.length === 1 && after.detections.length === 1;
    const [[from], [to]] = [before.detections, after.detections];
    const walkM = isSingle ? 2 * Math.abs(to.rangeRateMps) * seconds : 0;
    this.steps.push({
      seconds,
      isSingle,
      rangeJumps: isSingle && Math.abs(to.rangeM - from.rangeM) > JUMP.rangeM + walkM,
      rateJumps: isSingle && Math.abs(to.rangeRateMps - from.rangeRateMps) > JUMP.rateMps,
    });
  }

  /** A time for each point, in a small unit, looks like bursts of frames at long and even intervals. */
  private judgeBursts(time: number, stepSeconds: number): void {
    const { burst, stated } = this;
    const isPause = stepSeconds > PAUSE_STEPS * burst.lastStepSeconds;
    burst.lastStepSeconds = stepSeconds;
    if (!isPause) return;
    const seconds = time - burst.start;
    const isAlike = seconds >= LONG_STEP_SECONDS && Math.abs(seconds / burst.seconds - 1) < EVEN_BURSTS.share;
    this.burst = { ...burst, start: time, seconds, alike: isAlike ? burst.alike + 1 : 0 };
    if (this.burst.alike < EVEN_BURSTS.count || this.isTimeJudged || stated.hasTimeUnit || stated.mayFold)
      return;
    this.sayRowByRow();
  }

  private sayRowByRow(): void {
    // The range walk means nothing between parts of one frame.
    this.walk = undefined;
    this.isTimeJudged = true;
    this.say(
      'rows',
      `each point seems to have its own time, so each frame is one row or a few: give a frame's points one time, or number the frames and give --frame-seconds; if the times are in milliseconds, give --columns time=${this.stated.timeColumn}:ms`,
    );
  }

  private judgeWalk(leastLead: number): void {
    const verdict = this.walk?.verdict();
    if (!verdict || verdict.lead < leastLead) return;
    this.walk = undefined;
    const size = Math.abs(verdict.multiple);
    const agrees = size > AGREES.least && size < AGREES.most;
    this.isTimeJudged = agrees || !this.stated.mayFold;
    if (this.stated.mayFold) return;
    if (verdict.multiple < 0)
      this.warn(
        `the range rates seem to have the opposite sign, as points with a positive one come nearer: reverse them with --columns ${this.stated.reversal}`,
      );
    if (!agrees)
      this.warn(
        `the points move about ${Number(size.toPrecision(1))} times as far as their range rates and times say: ${this.remedyFor(size)}`,
      );
  }

  private remedyFor(size: number): string {
    const { hasFramePeriod, timeColumn } = this.stated;
    if (size > 1) return 'if lengths are not in metres, give their unit, as in --columns x=x:mm,y=y:mm';
    const unit = ['milliseconds:ms', 'microseconds:us', 'nanoseconds:ns'].find(
      (_, at) => Math.abs(Math.log10(size) + 3 * (at + 1)) < 1,
    );
    if (unit && !hasFramePeriod)
      return `the times seem to be in ${unit.replace(':', `, so give --columns time=${timeColumn}:`)}`;
    const clock = hasFramePeriod
      ? 'check --frame-seconds'
      : `if the times are frame numbers, give --frame-seconds and --columns frame=${timeColumn}`;
    return `${clock}; if the range rates are not in m/s, give their unit with --columns`;
  }

  private judgeSteps(): void {
    const { steps, stated } = this;
    this.steps = [];
    const seconds = steps.map((step) => step.seconds);
    const usual = median(seconds);
    const shareOf = (key: 'isSingle' | 'rangeJumps' | 'rateJumps'): number =>
      steps.filter((step) => step[key]).length / steps.length;

    // One faint vehicle also gives single points that jump in range, but slowly and at a steady range rate.
    const [isFast, hasPause] = [usual < SHORT_STEP_SECONDS, Math.max(...seconds) > PAUSE_STEPS * usual];
    const jumps = Math.max(isFast ? shareOf('rangeJumps') : 0, isFast || hasPause ? shareOf('rateJumps') : 0);
    const isRowByRow = shareOf('isSingle') > ROW_BY_ROW.single && jumps > ROW_BY_ROW.jumps;
    if (isRowByRow && steps.length >= STEPS.lastSingle && !stated.mayFold) this.sayRowByRow();

    const size = Math.abs(this.walk?.verdict()?.multiple ?? 0);
    const isKnown = this.isTimeJudged || stated.hasTimeUnit || size > AGREES.least;
    if (!isKnown && Math.min(...seconds) >= LONG_STEP_SECONDS)
      this.say(
        'unit',
        `frames are ${rounded(usual)} s apart: if the times are in milliseconds, give --columns time=${stated.timeColumn}:ms, or else :us, :ns or :s`,
      );

    if (stated.lacksAngleUnit && !this.hasJudgedSteps && this.widestDeg > 0 && this.widestDeg < MOST_RADIANS)
      this.say(
        'angle',
        `no azimuth is beyond ${MOST_RADIANS}°: if the angles are in radians, give their unit, as in --columns azimuth=azimuth:rad`,
      );
    this.hasJudgedSteps = true;
  }
}
