import type { Scales } from '../scales.js';
import { within } from './kinds.js';

/** Log odds that an object exists: before its first point, to be confirmed, and at most, since it may leave at any time. */
const UNBORN = -3;
const CONFIRMED = 4.3;
const SUREST = 5;
/** A track that has been confirmed is withdrawn below even odds, and restored above these. */
const REGAINED = 1;
/** Coasting times for which a lost object keeps its id, in case it is seen again. */
const KEPT_COASTS = 5;

/** The probability that a track is an object, as in integrated probabilistic data association (IPDA). */
export class Existence {
  isConfirmed = false;
  wasConfirmed = false;
  private logOdds: number;
  private lostSeconds = 0;
  /** No scan counts for more, however many points it has. */
  private readonly fullHit: number;

  constructor(
    points: number,
    private readonly scales: Scales,
  ) {
    this.fullHit = (CONFIRMED - UNBORN) / scales.confirmHits;
    this.logOdds = UNBORN + this.fullHit * Math.min(1, points / 2);
  }

  get probability(): number {
    return 1 / (1 + Math.exp(-this.logOdds));
  }

  get isLikely(): boolean {
    return this.logOdds > (this.wasConfirmed ? REGAINED : CONFIRMED - 1e-6);
  }

  get hasEnded(): boolean {
    return this.wasConfirmed
      ? this.lostSeconds > KEPT_COASTS * this.scales.coastSeconds
      : this.logOdds <= UNBORN;
  }

  /** The log likelihood ratio of a Poisson scan is its points' `evidence`, less the `expected` number of them. */
  update(evidence: number, expected: number, seconds: number, newShare: number): void {
    const most = newShare * this.fullHit;
    const gain = Math.min(most, newShare * evidence - expected / this.scales.coastSeconds);
    this.logOdds = within(this.logOdds + gain, UNBORN, SUREST);
    if (this.logOdds < 0) this.isConfirmed = false;
    this.lostSeconds = this.logOdds < 0 ? this.lostSeconds + seconds : 0;
  }

  confirm(): void {
    this.isConfirmed = this.wasConfirmed = true;
  }

  absorb(other: Existence): void {
    this.logOdds = Math.max(this.logOdds, other.logOdds);
  }
}
