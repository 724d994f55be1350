// What passes over NATS. Anyone on the server can publish, so everything is checked as it comes in.
import { z } from 'zod';
import { MAX_CHANNELS, radarSchema } from '../config/radar.js';
import { detectSchema } from '../config/stages.js';
import type { DetectedWindow } from '../flow.js';
import { createRequire } from 'node:module';

export const MAX_REQUEST_BYTES = 2 ** 26;

/** Raise it when a request or the detector changes within one version. The first release sends none. */
export const FORMAT = 3;
/** The first release's worker knows nothing of `format`. It refuses `parts` that are no number, and prints them. */
export const REQUEST_STAMP = { format: FORMAT, parts: 'for a newer worker: upgrade' };

/** Whether a request or a reply is that of another release. */
export const isOtherFormat = (value: unknown): boolean =>
  typeof value === 'object' && value !== null && (value as { format?: unknown }).format !== FORMAT;

const count = z.int().min(0);
const bytes = z.instanceof(Uint8Array);
const anyNumber = z.custom<number>((value) => typeof value === 'number');

export const requestSchema = z.object({
  partCount: count.max(4096),
  steps: z.array(z.number().min(0)).optional(),
  from: z.string().regex(/^_INBOX\.[\w.-]{1,200}$/),
  radar: radarSchema,
  settings: detectSchema,
  /** How long a live run's search may take. Machines share no clock, so it counts from the request's arrival. */
  searchSeconds: z.number().min(0).optional(),
  window: z.object({
    isClutterRemoved: z.boolean().optional(),
    sequence: count,
    time: z.number(),
    rangeBins: z.int().min(1).max(65_536),
    dopplerBins: z.int().min(1).max(4096),
    channels: z.int().min(1).max(MAX_CHANNELS),
    snapshots: z.int().min(1).max(1024),
    gateRatio: z.number(),
    steadyRatio: z.number().optional(),
    channelNoise: z.array(z.number().min(0)).max(MAX_CHANNELS).optional(),
    channelGains: z
      .array(z.number())
      .max(2 * MAX_CHANNELS)
      .optional(),
    ridgePowers: z.array(z.number().min(0)).max(65_536).optional(),
    gated: z.array(z.tuple([count, z.number(), z.number()])),
    cells: z.array(count),
    values: bytes,
  }),
});

export type WindowRequest = z.output<typeof requestSchema>;

export const answerSchema = z.object({
  detections: z.array(
    z.looseObject({
      rangeM: anyNumber,
      azimuthDeg: anyNumber,
      sine: anyNumber,
      rangeRateMps: anyNumber,
      snrDb: anyNumber,
      rangeSigmaM: anyNumber,
      sineSigma: anyNumber,
      rangeRateSigmaMps: anyNumber,
      // In the detector's order, so that a worker's frames print as local ones do.
      elevationDeg: anyNumber.optional(),
      elevationSigmaDeg: anyNumber.optional(),
    }),
  ),
  searchNodes: count,
  cellsCut: count,
  isNarrowed: z.boolean().optional(),
  /** The detector read a cell that was not sent. */
  lacksCells: z.boolean(),
});

export type Answer = Pick<DetectedWindow, 'detections' | 'searchNodes' | 'cellsCut' | 'isNarrowed'> & {
  lacksCells: boolean;
};

export const refusalSchema = z.object({ error: z.string() });

/** Each hello starts a new `run`, and what follows it carries the same. */
const stamped = { run: z.string().max(64) };
const positive = z.number().positive();

/** Only what a gateway itself relies on is checked. The rest is passed on as it came. */
export const publicationSchema = z.discriminatedUnion('type', [
  z.looseObject({
    ...stamped,
    type: z.literal('hello'),
    radar: z.looseObject({ pulseRateHz: positive }),
    window: z.looseObject({ snapshots: positive, dopplerBins: positive }),
    frameRateHz: positive,
  }),
  z.looseObject({
    ...stamped,
    type: z.literal('frame'),
    sequence: count,
    detections: z.array(z.unknown()),
    tracks: z.array(z.unknown()),
    stageSeconds: z.record(z.string(), z.number()).optional(),
  }),
  z.looseObject({ ...stamped, type: z.literal('state'), paused: z.boolean() }),
  z.looseObject({ ...stamped, type: z.literal('search'), sequence: count, focus: z.looseObject({}) }),
  z.looseObject({ ...stamped, type: z.literal('score') }),
  z.looseObject({ ...stamped, type: z.enum(['map', 'truth']), sequence: count }),
  z.object({
    ...stamped,
    type: z.literal('pulses'),
    processed: count,
    dropped: count,
    packets: z
      .object({
        received: count,
        lost: count,
        late: count,
        foreign: count,
        malformed: count,
        isSilent: z.boolean(),
      })
      .optional(),
  }),
]);

export const { version: VERSION } = createRequire(import.meta.url)('mbmp-radar/package.json') as {
  version: string;
};

/** A worker of another version might answer differently, so it is not asked. */
export const DETECT_SUBJECT = `mbmp.detect.${VERSION.replaceAll('.', '_')}`;
export const WORKER_QUEUE = 'mbmp-workers';

/** `kind` is a message's `type`, or `pulses`. Either part may be `*`. */
export const radarSubject = (name: string, kind: string): string => `mbmp.radar.${name}.${kind}`;

/** What gateways ask of a radar. */
export const askSubject = (name: string, kind: 'demand' | 'control'): string => `mbmp.ask.${name}.${kind}`;

/** Hellos and demands are repeated this often, for whoever has just started. */
export const REPEAT_MS = 1000;
