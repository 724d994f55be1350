import { createClock, hasEnded, recordHit, recordMiss } from '../track-logic.js';
import type { Scales } from '../scales.js';
import type { Associator, TrackerParts } from '../tracker.js';
import { type Estimate, type FilterBank, createFilterBank } from './filter-bank.js';
import { createInitiator, hitWeight } from './initiation.js';
import { type Measurement, measure, SINE_SPAN } from './measurement.js';
import { mergeAndConfirm } from './merging.js';

/** The odds of detection: the probability that a window detects a target, over the probability of a miss. */
const DETECTION_ODDS = 9;
/** Ghosts gather around targets, so they are taken to fill only this share of the measurement space. */
const CLUTTER_SHARE = 1 / 8;
const CLUTTER_AVERAGING = 0.1;

/**
 * Global nearest neighbour association, whose gates are in `assembly/association.ts`. The clutter density is learnt
 * from the unassigned measurements. `volume` is the size of the measurement space, in the likelihood's units.
 */
export function createAssociator(bank: FilterBank, volume: number): Associator<Measurement, Estimate> {
  let meanUnassigned = 0;
  return (tracks, measurements) => {
    const clutterDensity = (1 + meanUnassigned) / (CLUTTER_SHARE * volume);
    bank.keep(tracks);
    const association = bank.associate(measurements, DETECTION_ODDS / clutterDensity);
    meanUnassigned += CLUTTER_AVERAGING * (association.unassigned.length - meanUnassigned);
    return association;
  };
}

/** The parts for targets that each give one detection, of range, direction and range rate. */
export function pointTargetParts(scales: Scales): TrackerParts<Measurement, Estimate> {
  const bank = createFilterBank(scales);
  const filters = bank.run;
  return {
    clock: createClock(scales),
    measure: (detections) => measure(detections, filters, scales),
    predict: (_, { seconds }) => filters.predict(seconds),
    associate: createAssociator(
      bank,
      SINE_SPAN * (scales.clutterExtent ?? scales.rangeSpanM * scales.rateSpanMps),
    ),
    update({ track, measurement, gain }, all, step) {
      filters.update(track.estimate, measurement.index, step.newShare);
      recordHit(track, track.isConfirmed ? 1 : hitWeight(measurement, all, scales), gain, step, scales);
    },
    coast: recordMiss,
    hasEnded: (track) => hasEnded(track, scales),
    initiate: createInitiator((first) => filters.begin(first.index), scales),
    merge: (tracks) => mergeAndConfirm(tracks, bank, scales),
    report: (track) => bank.report(track),
  };
}
