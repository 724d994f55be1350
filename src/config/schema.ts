import { z } from 'zod';
import { calibrationSchema } from './calibration.js';
import { check } from './check.js';
import { natsSchema } from './nats.js';
import { radarSchema } from './radar.js';
import { serverSchema } from './server.js';
import { simulatorSchema } from './simulator.js';
import { siteSchema } from './site.js';
import { demixSchema, detectSchema, subspaceSchema, trackSchema, windowSchema } from './stages.js';

const { positionUnit } = radarSchema.shape;

/** Missing keys come from the simulator or the recording, so no default here may hide theirs. */
const partialRadarSchema = radarSchema
  .extend({ positionUnit: positionUnit.unwrap().describe(positionUnit.description ?? '') })
  .partial();

export const configSchema = z.strictObject({
  radar: partialRadarSchema.prefault({}),
  simulator: simulatorSchema.prefault({}),
  calibration: calibrationSchema.prefault({}),
  demix: demixSchema.prefault({}),
  window: windowSchema.prefault({}),
  subspace: subspaceSchema.prefault({}),
  detect: detectSchema.prefault({}),
  track: trackSchema.prefault({}),
  site: siteSchema.optional(),
  server: serverSchema.prefault({}),
  nats: natsSchema.prefault({}),
});

/** What a recording keeps, so that its replay gives the same frames. */
export const storedSchema = configSchema.pick({
  calibration: true,
  demix: true,
  window: true,
  subspace: true,
  detect: true,
  track: true,
  site: true,
});

/** A configuration as a user writes it. */
export type Settings = z.input<typeof configSchema>;
/** A checked configuration, with its defaults filled in. */
export type Config = z.output<typeof configSchema>;

const sectionsSchema = z.strictObject(
  Object.fromEntries(Object.keys(configSchema.shape).map((name) => [name, z.unknown().optional()])),
);

/** Refuses a key that is no section. What is in each is left to its own stage. */
export function checkSections(settings: unknown): void {
  check(sectionsSchema, settings, '', 'settings');
}

export const parseConfig = (settings: Settings = {}): Config => check(configSchema, settings);
