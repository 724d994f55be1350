// Stopping criteria: the K that Algorithm 1 takes as given. Energies are shares of the snapshots' own.
import type { Manifold } from '../array/manifold.js';
import type { Answer } from './search-path.js';
import type { Thresholds } from './thresholds.js';

/** A residual this small is rounding. */
const ROUNDING = 2e-14;
/** The most that a real array leaves of a strong echo unexplained. */
const MANIFOLD_ERROR_SHARE = 0.05;
/** The widest search for an answer that passes, but only just. */
const SECOND_LOOK = 24;
/** An answer stands if its weakest atom explains this many times what chance could, at `CHANCE`. */
const CLEAR_MARGIN = 1.7;
const CHANCE = 1e-3;
/** The chance that is allowed to each further atom of a crowd, for each pair that the crowd then holds, and at most. */
const PAIR_CHANCE = 4e-3;
const MOST_CROWD_CHANCE = 0.1;

export interface StoppingCriterion {
  /** Set if the answer must have exactly this many atoms. */
  count?: number;
  most: number;
  /** How many atoms in a row may fail to pass before the search stops adding them. */
  lookahead: number;
  /** An atom that explains less than this is never worth a fit. */
  leastReduction: number;
  /** Whether an atom that explains `reduction` belongs in the answer. */
  passes(answer: Answer, reduction: number): boolean;
  /** Lower is better. */
  cost(answer: Answer): number;
  /** The widest search that might still find better: 0 if the answer stands. */
  usefulWidth(answer: Answer): number;
}

export interface Setting {
  manifold: Manifold;
  thresholds: Thresholds;
  channels: number;
  snapshots: number;
  most: number;
  noisePower?: number;
  /** A baseline in the live pipeline takes fewer iterations. */
  isRealTime: boolean;
}

const entriesOf = ({ channels, snapshots }: Setting, { support }: Answer): number =>
  (channels - support.length) * snapshots;

/**
 * The channels in which the `count`th atom is tested. Each one before it has taken a channel. On a plane its two
 * parameters have taken one more complex value, without which a single snapshot of noise fits as many targets.
 */
function channelsLeft({ manifold, channels, snapshots }: Setting, count: number): number {
  return channels - count + 1 - Math.floor(((count - 1) * (manifold.axes.length - 1)) / snapshots);
}

/** What is left beyond `sigmas` standard deviations above the noise's mean. */
function excessOf(setting: Setting, answer: Answer, noisePower: number, sigmas: number): number {
  const entries = entriesOf(setting, answer);
  return Math.max(0, answer.residual - ROUNDING - noisePower * (entries + sigmas * Math.sqrt(entries)));
}

const isExplained = (setting: Setting, answer: Answer, sigmas: number): boolean =>
  excessOf(setting, answer, setting.noisePower ?? 0, sigmas) === 0;

/** A wrong support explains the data with atoms that barely stand out of what it leaves. */
function isClear(setting: Setting, { support, reductions, residual }: Answer): boolean {
  const share = setting.thresholds.shareOfResidual(
    setting.snapshots,
    channelsLeft(setting, support.length),
    CHANCE,
  );
  return support.length > 0 && Math.min(...reductions) * (1 - share) > CLEAR_MARGIN * share * residual;
}

/** A plane's nodes cost a hundred times a line's, so there an answer that passes gets the swaps and no wider search. */
const secondLookOf = ({ manifold }: Setting): number => (manifold.axes.length > 1 ? 1 : SECOND_LOOK);

/** A sidelobe in a target's place can pass every test, but it leaves a good part of that target behind. */
function usefulWidthOf(setting: Setting, answer: Answer, hasPassed: boolean): number {
  const { support, reductions, residual } = answer;
  if (residual <= ROUNDING) return 0;
  if (!hasPassed) return Infinity;
  const left = residual / (Math.min(...reductions) * (setting.manifold.isContinuous ? 0.1 : 0.5));
  return support.length < 2 || left < 1 ? 0 : secondLookOf(setting);
}

/** Exactly `count` targets, of least residual. */
export function knownCount(setting: Setting, count: number): StoppingCriterion {
  return {
    count,
    most: count,
    lookahead: 1,
    leastReduction: -Infinity,
    passes: ({ support }) => support.length <= count,
    cost: ({ support, residual }) => residual + Math.abs(count - support.length),
    usefulWidth: (answer) =>
      usefulWidthOf(
        setting,
        answer,
        count === 1 || isExplained(setting, answer, 0) || isClear(setting, answer),
      ),
  };
}

/** The fewest targets that leave at most `bound`. */
export function boundedResidual(setting: Setting, bound: number): StoppingCriterion {
  const limit = Math.max(bound, ROUNDING);
  return {
    most: setting.most,
    lookahead: 2,
    leastReduction: ROUNDING,
    passes: ({ residual }, reduction) => residual + reduction > limit,
    cost: ({ support, residual }) => residual / 2 + (residual <= limit ? support.length : setting.most + 1),
    usefulWidth: (answer) => usefulWidthOf(setting, answer, answer.residual <= limit),
  };
}

/** The least residual plus `penalty` for each target. */
export function penalised(setting: Setting, penalty: number): StoppingCriterion {
  const price = Math.max(penalty, ROUNDING);
  return {
    most: setting.most,
    lookahead: 3,
    leastReduction: price / 4,
    passes: (_, reduction) => reduction > price,
    cost: ({ support, residual }) => residual + price * support.length,
    usefulWidth: (answer) =>
      usefulWidthOf(setting, answer, answer.residual < price || isClear(setting, answer)),
  };
}

/**
 * Manifold error leaves part of a strong echo unexplained, alike in all snapshots. An atom weak enough to be that
 * must explain this share of the excess: what one snapshot of noise could, with room for the error's own structure.
 */
function manifoldErrorPrice(setting: Setting, { support }: Answer, reduction: number): number {
  const share = setting.thresholds.shareOfResidual(1, setting.channels - support.length + 1, CHANCE);
  if (reduction > MANIFOLD_ERROR_SHARE * Math.min(1, 0.1 + 1.5 * share)) return 0;
  return Math.min(1e6, Math.max(share / (1 - share), Math.min(0.5, 4 * share)));
}

/** Every target that noise of known power would give with a chance below `rate`. */
export function aboveNoise(
  setting: Setting,
  noisePower: number,
  rate: number,
  leastReduction: number,
): StoppingCriterion {
  const threshold = setting.thresholds.overNoise(setting.snapshots, rate);
  const price = Math.max(noisePower * threshold + leastReduction, ROUNDING);
  const excess = (answer: Answer): number => excessOf(setting, answer, noisePower, 2);
  return {
    most: setting.most,
    lookahead: Math.min(5, Math.ceil(128 / setting.channels)),
    leastReduction: price,
    passes: (answer, reduction) =>
      reduction > Math.max(price, manifoldErrorPrice(setting, answer, reduction) * excess(answer)),
    cost(answer) {
      const markUp = answer.reductions.reduce(
        (product, reduction) => product * (1 + manifoldErrorPrice(setting, answer, reduction)),
        1,
      );
      return answer.residual + price * answer.support.length + (markUp - 1) * excess(answer);
    },
    usefulWidth: (answer) => usefulWidthOf(setting, answer, isExplained(setting, answer, 3)),
  };
}

/**
 * The rate at which the `count`th atom of a crowd is priced. The crowd as a whole must be as rare in noise as one false
 * atom, so only its first pays the full rate. The others pay less and less, since their order does not matter.
 */
const crowdRateOf = (count: number, rate: number): number =>
  Math.max(rate, Math.min(MOST_CROWD_CHANCE, (PAIR_CHANCE * count * (count - 1)) / 2));

/**
 * The same with the residual standing for the noise. Targets not yet found then hide the one being tested, so the
 * search goes on well past the first that fails. `eigenvalues` are the snapshots' squared singular values.
 */
export function aboveResidual(setting: Setting, eigenvalues: number[], rate: number): StoppingCriterion {
  const { thresholds, channels, snapshots } = setting;
  const residualOf = ({ residual }: Answer): number => Math.max(residual, ROUNDING);
  /** The least factor by which the `count`th atom must shrink the residual. */
  const priceOf = (answer: Answer, reduction: number, count: number, chance: number): number => {
    const found = answer.support.length;
    // Manifold error adds nothing to the rank, so the components past the targets' hold noise alone.
    const beyond = eigenvalues.slice(found).reduce((sum, eigenvalue) => sum + eigenvalue, 0);
    const noisePower = beyond && beyond / ((channels - found) * (snapshots - found));
    const mismatch =
      manifoldErrorPrice(setting, answer, reduction) * excessOf(setting, answer, noisePower, 2);
    const share = thresholds.shareOfResidual(snapshots, channelsLeft(setting, count), chance);
    return Math.max(1 / (1 - share), 1 + mismatch / residualOf(answer));
  };
  const passes = (answer: Answer, reduction: number): boolean =>
    1 + reduction / residualOf(answer) > priceOf(answer, reduction, answer.support.length, rate);
  return {
    most: setting.most,
    lookahead: 7,
    leastReduction: ROUNDING,
    passes,
    cost: (answer) =>
      answer.reductions.reduce(
        (sum, reduction, at) => {
          // An atom that only just passes may be noise beside true targets, so it gets no share in their evidence.
          // Nor does any in a crowd of half the channels, which can fit almost anything.
          const isOfCrowd = 2 * answer.support.length < channels && passes(answer, reduction / CLEAR_MARGIN);
          const chance = isOfCrowd ? crowdRateOf(at + 1, rate) : rate;
          return sum + Math.log(priceOf(answer, reduction, at + 1, chance));
        },
        Math.log(residualOf(answer)),
      ),
    usefulWidth(answer) {
      const width = usefulWidthOf(setting, answer, isClear(setting, answer) && answer.residual < 0.3);
      // With few channels left free, a wrong answer can leave as little as noise would.
      return answer.residual > ROUNDING && 3 * answer.support.length > channels
        ? Math.max(width, SECOND_LOOK)
        : width;
    },
  };
}
