// The two processes of a cluster that have no radar of their own. Each runs until `stop` resolves.
import { Gateway } from './gateway.js';
import { NatsLink } from './link.js';
import { serveWindows } from './worker.js';
import type { Config } from '../config/schema.js';
import { withClosing } from '../sinks/sink.js';
import { Endpoints } from '../sinks/websocket/endpoints.js';
import { startServer } from '../sinks/websocket/server.js';

const MAX_LOGGED_REFUSALS = 20;

interface NodeHooks<Ready> {
  stop: Promise<unknown>;
  log: (line: string) => void;
  onReady: (ready: Ready) => void;
}

export const runWorker = (
  config: Config,
  { stop, log, onReady }: NodeHooks<void>,
): Promise<{ solved: number; refused: number }> =>
  withClosing(async (own) => {
    const link = own(await NatsLink.open(config.nats, log));
    const counts = { solved: 0, refused: 0 };
    const subscription = serveWindows(link, (error) => {
      if (error === undefined) counts.solved++;
      else if (++counts.refused <= MAX_LOGGED_REFUSALS) log(`warning: a request was refused: ${error}`);
    });
    own({ close: () => subscription.unsubscribe() });
    await link.flush();
    onReady();
    await stop;
    return counts;
  });

/** With no `names`, it serves every radar that it hears. `onReady` gets the server's origin. */
export const runGateway = (
  config: Config,
  names: string[],
  { stop, log, onReady }: NodeHooks<string>,
): Promise<void> =>
  withClosing(async (own) => {
    const link = own(await NatsLink.open(config.nats, log));
    const endpoints = new Endpoints(log);
    // A subscriber that comes back must find what it missed.
    await own(new Gateway(link, endpoints, names, config.server.readOnly, log)).caughtUp;
    onReady(own(await startServer(config.server, { endpoints })).origin);
    await stop;
  });
