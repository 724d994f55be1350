import { z } from 'zod';
import { MAX_ELEMENTS } from './radar.js';

export const angleDeg = z.number().min(-90).max(90);
export const snrDb = z.number().min(-200).max(200);
/** The size of an impairment, which is absent by default. */
const impairment = (most: number): z.ZodDefault<z.ZodNumber> => z.number().min(0).max(most).default(0);
const deadElements = z.array(z.int().min(0)).max(MAX_ELEMENTS).default([]);

const driftSchema = z.strictObject({
  gainDb: impairment(20).describe("How far a virtual channel's gain wanders about its error, rms."),
  phaseDeg: impairment(360).describe("How far a virtual channel's phase wanders about its error, rms."),
  periodSeconds: z.number().min(0.1).max(1e6).default(120).describe('About how long one swing takes.'),
});

const leakageSchema = z.strictObject({
  snrDb: snrDb
    .default(15)
    .describe('What one transmitter leaks into one receiver on average, in one sample.'),
  rangeM: z.number().min(0).max(1e4).default(0).describe('Where its hill peaks.'),
  widthCells: z
    .number()
    .min(0.01)
    .max(1000)
    .default(1)
    .describe('Range cells from the peak to the shoulder.'),
  falloffDbPerOctave: z
    .number()
    .min(3)
    .max(60)
    .default(18)
    .describe('What the hill loses beyond its shoulder, as the distance from the peak doubles.'),
});

const interferenceSchema = z.strictObject({
  snrDb: snrDb.default(30).describe("Another radar's burst at one receiver, in one sample."),
  chirpShare: z
    .number()
    .min(0)
    .max(1)
    .default(0.1)
    .describe('The share of chirps, or coded pulses, that it hits.'),
  lengthShare: z
    .number()
    .positive()
    .max(1)
    .default(0.08)
    .describe("A burst's length, as a share of a chirp."),
  azimuthDeg: angleDeg.default(20).describe('Where the other radar is.'),
});

const iqImbalanceSchema = z.strictObject({
  gainDb: z.number().min(-20).max(20).default(0).describe("Q's gain over I's, in every receiver."),
  phaseDeg: z.number().min(-45).max(45).default(0).describe('How far Q leads its right angle to I.'),
});

export const impairmentsSchema = z.strictObject({
  gainErrorDb: impairment(20).describe("The rms error of a virtual channel's gain."),
  phaseErrorDeg: impairment(360).describe("The rms error of a virtual channel's phase."),
  positionErrorWavelengths: impairment(10).describe("The rms error of a virtual channel's position."),
  drift: driftSchema.optional(),
  deadTransmitters: deadElements.describe('They send nothing. Counted from 0.'),
  deadReceivers: deadElements.describe('They give zeros. Counted from 0.'),
  clutter: z
    .strictObject({
      count: z.int().min(0).max(10_000).default(0).describe('Scatterers at rest, anywhere in view.'),
      snrDb: snrDb.default(-20).describe('Their mean, in one sample.'),
    })
    .prefault({}),
  leakage: leakageSchema.optional(),
  phaseNoiseDeg: impairment(360).describe(
    'The rms jitter of phase from one chirp, or one coded pulse, to the next.',
  ),
  interference: interferenceSchema.optional(),
  iqImbalance: iqImbalanceSchema.optional(),
  secondOrderInterceptDb: z
    .number()
    .min(0)
    .max(200)
    .optional()
    .describe("The snrDb at which an echo's second harmonic would be as strong as the echo: no harmonic."),
  converterOffset: impairment(1e6).describe(
    "The size of a constant in each receiver's samples. The noise has power 1.",
  ),
  clipLevel: z.number().positive().optional().describe('I and Q saturate at this. The noise has power 1.'),
});

export type Impairments = z.output<typeof impairmentsSchema>;
export type DriftConfig = z.output<typeof driftSchema>;
export type LeakageConfig = z.output<typeof leakageSchema>;
export type InterferenceConfig = z.output<typeof interferenceSchema>;
