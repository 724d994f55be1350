import { z } from 'zod';

export const serverSchema = z.strictObject({
  host: z.string().trim().min(1).max(255).default('127.0.0.1').describe('Address to listen on.'),
  port: z.int().min(0).max(65_535).default(8080).describe('Port to listen on; 0 takes a free one.'),
  readOnly: z.boolean().default(false).describe('Refuses control messages.'),
  maxSubscribers: z.int().min(1).max(65_536).default(4096).describe('Most WebSocket connections at once.'),
});

export type ServerOptions = z.input<typeof serverSchema>;
