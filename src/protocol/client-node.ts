// `mbmp-radar/client` in Node, which has no WebSocket of its own before version 22.
import { WebSocket } from 'ws';
import type { connect as connectInBrowser } from './client.js';
import { createClient } from './connect.js';
import type { SocketClass } from './link.js';

export const connect: typeof connectInBrowser = (address, options = {}) =>
  createClient(WebSocket as unknown as SocketClass, address, options);
