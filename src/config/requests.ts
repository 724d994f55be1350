// What a subscriber may ask for, and the limits on it.
import { z } from 'zod';
import { FORMATS, type Format } from '../protocol/codec.js';
import { type Request, type SubscribeRequest, TOPICS } from '../protocol/requests.js';
import { check } from './check.js';
import { branchesSchema, methodSchema } from './search.js';
import { MAX_CELL_NODES } from './stages.js';

const MAX_CONTROL_ELEMENTS = 32;

const id = z.number().optional();
const topics = z.array(z.enum(TOPICS)).max(4 * TOPICS.length);
const maxRateHz = z.number().positive().optional();
const index = z.int().min(0);
const elements = z.int().min(1).max(MAX_CONTROL_ELEMENTS).optional();
const velocityMps = z.number().min(-1e5).max(1e5).optional();

const requestSchema = z.discriminatedUnion('type', [
  z.strictObject({
    type: z.literal('subscribe'),
    id,
    topics,
    focus: z
      .union(
        [z.strictObject({ trackId: index }), z.strictObject({ rangeBin: index, dopplerBin: index })],
        'give either trackId, or rangeBin and dopplerBin',
      )
      .optional(),
    maxRateHz,
  }),
  z.strictObject({
    type: z.literal('control'),
    id,
    scenario: z.string().max(100).optional(),
    paused: z.boolean().optional(),
    snrOffsetDb: z.number().min(-60).max(60).optional(),
    addTarget: z
      .strictObject({
        rangeM: z.number().positive(),
        azimuthDeg: z.number().min(-90).max(90),
        vxMps: velocityMps,
        vyMps: velocityMps,
        snrDb: z.number().min(-100).max(60).optional(),
      })
      .optional(),
    removeTarget: z.strictObject({ xM: z.number(), yM: z.number() }).optional(),
    newArray: z.literal(true).optional(),
    transmitters: elements,
    receivers: elements,
    method: methodSchema,
    branches: z.union([z.literal('adaptive'), branchesSchema(MAX_CELL_NODES)]).optional(),
  }),
]);

const querySchema = z.object({ format: z.enum(FORMATS), topics, maxRateHz });

export const parseRequest = (value: unknown): Request => check(requestSchema, value, 'request');

/** What a connection is sent until it asks for something else. */
export function parseQuery(query: URLSearchParams): { format: Format; wish: SubscribeRequest } {
  const rate = query.get('maxRateHz');
  const { format, ...wish } = check(querySchema, {
    format: query.get('format') ?? 'msgpack',
    topics: (query.get('topics') ?? 'frame').split(',').filter(Boolean),
    maxRateHz: rate === null ? undefined : Number(rate),
  });
  return { format, wish: { type: 'subscribe', ...wish } };
}
