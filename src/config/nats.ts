import { z } from 'zod';

export const DEFAULT_RADAR_NAME = 'default';
export const radarNameSchema = z
  .string()
  .regex(/^[\w-]{1,64}$/, 'give 1 to 64 letters, digits, hyphens and underscores');

const file = z.string().min(1).max(4096).optional();

export const natsSchema = z.strictObject({
  url: z
    .string()
    .max(4096)
    .optional()
    .describe('Such as nats://user:password@host:4222, or tls://. Join several with commas.'),
  name: radarNameSchema
    .default(DEFAULT_RADAR_NAME)
    .describe("The radar's name, under which its frames are published."),
  credsFile: file.describe('A NATS credentials file.'),
  caFile: file.describe("The authority that signed the server's certificate."),
  certFile: file.describe('A client certificate.'),
  keyFile: file.describe('Its key.'),
  timeoutSeconds: z
    .number()
    .min(0.001)
    .max(600)
    .optional()
    .describe('The least wait for a worker: 0.25 live, and 5 in an unpaced replay.'),
  maxInFlight: z
    .int()
    .min(1)
    .max(1024)
    .default(16)
    .describe('Most windows with workers at once. Give a few for each worker.'),
});

export type NatsConfig = z.output<typeof natsSchema>;
