import { z } from 'zod';
import { InputError } from '../input-error.js';
import type { Radar } from '../waveforms/radar.js';
import { channelCount } from '../array/geometry.js';
import { rangeAxis } from '../waveforms/range-axis.js';
import { planWindows, type WindowPlan } from '../waveforms/window-plan.js';
import { elevationFieldOfViewSchema, fieldOfViewSchema } from './array.js';
import { check } from './check.js';
import { branchesSchema, falseAlarmRateSchema, methodSchema } from './search.js';
import { OBJECTS } from './objects.js';

export const MAX_CELL_NODES = 10_000;
const MAX_WINDOW_VALUES = 2 ** 25;

export const demixSchema = z.strictObject({
  engine: z.enum(['simd', 'fft.js']).default('simd').describe('What runs the transforms. Results are equal.'),
  repair: z
    .boolean()
    .optional()
    .describe('Fills in samples that are clipped or interfered with, which are counted either way: true.'),
});

export const windowSchema = z.strictObject({
  snapshots: z.int().min(1).max(1024).optional().describe('Snapshots in a window: 8, or 1 with bursts.'),
  dopplerBins: z
    .int()
    .min(1)
    .max(4096)
    .optional()
    .describe('Pulses in a snapshot: 8, or what fills a burst.'),
  hop: z.int().min(1).max(1e6).optional().describe("Pulses from one window's start to the next: its length."),
  removeClutter: z.boolean().optional().describe('Takes out whatever is at rest, targets too: false.'),
});

export const subspaceSchema = z.strictObject({
  gateRate: z
    .number()
    .min(1e-12)
    .max(1)
    .default(3e-3)
    .describe('Share of noise-only cells that pass the gate.'),
});

export const detectSchema = z.strictObject({
  method: methodSchema,
  falseAlarmRate: falseAlarmRateSchema
    .default(1e-6)
    .describe('Chance that a cell of noise alone gives a detection.'),
  branches: branchesSchema(MAX_CELL_NODES).optional(),
  maxNodes: z
    .int()
    .min(1)
    .max(MAX_CELL_NODES)
    .default(256)
    .describe('An adaptive search stops widening once it has scored this many nodes in a cell.'),
  fieldOfViewDeg: fieldOfViewSchema.optional(),
  elevationFieldOfViewDeg: elevationFieldOfViewSchema.optional(),
  rangeM: z
    .tuple([z.number().min(0), z.number().min(0)])
    .refine(([low, high]) => low < high, 'must be [low, high], with low below high')
    .optional()
    .describe('The ranges between which targets are reported: all.'),
  rangeRateMps: z
    .tuple([z.number(), z.number()])
    .refine(([low, high]) => low < high, 'must be [low, high], with low below high')
    .optional()
    .describe('The range rates between which targets are reported: all.'),
  rangeBiasM: z
    .number()
    .min(-1e4)
    .max(1e4)
    .optional()
    .describe("What the radar's own delays add to every range. It is taken off: 0."),
  maxCells: z
    .int()
    .min(1)
    .max(100_000)
    .default(512)
    .describe('Most cells searched in a window, strongest first.'),
});

export type DemixOptions = z.input<typeof demixSchema>;
export type WindowOptions = z.input<typeof windowSchema>;
export type SubspaceOptions = z.input<typeof subspaceSchema>;
export type DetectOptions = z.input<typeof detectSchema>;

/** The windows that these options mean for this radar. */
export function parseWindow(radar: Radar, options: WindowOptions = {}): WindowPlan {
  const given = check(windowSchema, options, 'window');
  const burst = radar.pulsesPerBurst;
  const snapshots = given.snapshots ?? (burst === undefined ? 8 : 1);
  const dopplerBins =
    given.dopplerBins ?? (burst === undefined ? 8 : Math.max(1, Math.floor(burst / snapshots)));
  const length = snapshots * dopplerBins;
  if (burst !== undefined && length > burst) {
    throw new InputError(`window takes ${snapshots} × ${dopplerBins} pulses, but a burst has only ${burst}`);
  }
  const values = length * rangeAxis(radar).bins * channelCount(radar);
  if (values > MAX_WINDOW_VALUES) {
    throw new InputError(
      `window holds ${values} values (pulses × range bins × channels): the limit is ${MAX_WINDOW_VALUES}`,
    );
  }
  return planWindows(radar, { snapshots, dopplerBins, hop: given.hop ?? length });
}

export const trackSchema = z.strictObject({
  objects: z
    .enum(OBJECTS)
    .default('points')
    .describe(
      'What one track is: a single scatterer, or a whole person or vehicle. `traffic` is any of these, or a cyclist.',
    ),
  sizeM: z
    .tuple([z.number().min(0.01).max(1000), z.number().min(0.01).max(1000)])
    .refine(([least, most]) => least <= most, 'give the least length first, and then the most')
    .optional()
    .describe('The least and the most length of an object, where those of `objects` do not fit.'),
  accelerationMps2: z
    .number()
    .min(1e-3)
    .max(1e4)
    .optional()
    .describe(
      "A typical manoeuvre: 2, or an eighth of the radar's unambiguous speed a second if that is more.",
    ),
  maxSpeedMps: z
    .number()
    .min(0.01)
    .max(1e5)
    .optional()
    .describe(
      "The fastest target expected: 3 times the unambiguous speed, or the radar's range in a minute if more.",
    ),
  confirmHits: z.int().min(1).max(100).default(3).describe('Clear detections that confirm a track.'),
  coastSeconds: z
    .number()
    .positive()
    .max(600)
    .default(1)
    .describe('How long a track lasts unseen; up to 4 times this while another hides it.'),
  maxTracks: z
    .int()
    .min(1)
    .max(10_000)
    .default(1024)
    .describe('Most tracks at once, tentative ones included.'),
});

export type TrackOptions = z.input<typeof trackSchema>;
