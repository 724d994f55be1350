// Reaches one of the NATS servers. Each is tried apart, since the client would tell only of the last one's failure.
import { isIP } from 'node:net';
import {
  connect,
  credsAuthenticator,
  type NatsConnection,
  type NodeConnectionOptions,
  TimeoutError,
} from '@nats-io/transport-node';
import type { NatsConfig } from '../config/nats.js';
import { readTextFile } from '../text/files.js';
import { InputError } from '../input-error.js';

const OPTIONS: NodeConnectionOptions = {
  name: 'mbmp-radar',
  timeout: 3000,
  reconnect: false,
  resolve: false,
  // A server that stops reading is given up after three of these, which bounds what waits to be sent.
  pingInterval: 2000,
  maxPingOut: 3,
  noAsyncTraces: true,
};
const NETWORK_FAULT = /^E(CONN|HOST|NET|ADDR|AI_|NOTFOUND|TIMEDOUT|PIPE)/;

export interface NatsServer {
  /** Host and port, without secrets. */
  address: string;
  /** What its certificate must be for: a name or an IP address. */
  identity: string;
  options: NodeConnectionOptions;
}

export interface Attempt {
  reached?: { connection: NatsConnection; server: NatsServer };
  /** One line for each server that was there and could not be used. */
  refusals: string[];
}

function urlOf(text: string): URL {
  const whole = text.includes('://') ? text.trim() : `nats://${text.trim()}`;
  if (/^(nats|tls):\/\/./.test(whole) && URL.canParse(whole) && !/%(?![\da-f]{2})/i.test(whole))
    return new URL(whole);
  throw new InputError(
    'the NATS address is not one such as nats://127.0.0.1:4222 or tls://user:password@host',
  );
}

const bare = (host: string): string => host.replace(/:\d+$/, '').replace(/^\[|\]$/g, '');

/** The first address's user and `tls://` serve the others too. */
export function serversOf({ url = '', credsFile, caFile, certFile, keyFile }: NatsConfig): NatsServer[] {
  const urls = url.split(',').map(urlOf);
  const [creds, ca, cert, key] = [credsFile, caFile, certFile, keyFile].map(
    (path) => path && readTextFile(path, 1),
  );
  return urls.map((own) => {
    const { username, password } = own.username ? own : urls[0];
    const [user, pass] = [username, password].map(decodeURIComponent);
    const options = {
      ...(pass ? { user, pass } : user && { token: user }),
      ...(creds && { authenticator: credsAuthenticator(new TextEncoder().encode(creds)) }),
      ...((ca ?? cert ?? [own, urls[0]].some(({ protocol }) => protocol === 'tls:')) && {
        tls: { ca, cert, key },
      }),
    };
    return { address: own.host, identity: bare(own.host), options };
  });
}

/** The other servers of its cluster. They are announced by IP address, so one reached by name lends them that name. */
export const peersOf = (server: NatsServer, { info }: NatsConnection): NatsServer[] =>
  (info?.connect_urls ?? []).map((address) => ({
    address,
    identity: isIP(bare(address)) && !isIP(server.identity) ? server.identity : bare(address),
    options: server.options,
  }));

const codeOf = (error: unknown): string =>
  error instanceof Error ? ((error as NodeJS.ErrnoException).code ?? codeOf(error.cause)) : '';

const isAway = (error: Error): boolean =>
  error instanceof TimeoutError ||
  NETWORK_FAULT.test(codeOf(error)) ||
  /^(connection refused|authentication timeout)$/i.test(error.message);

async function connectTo({ address, identity, options }: NatsServer): Promise<NatsConnection> {
  // Left to itself, the client checks the certificate of an IP address against the name localhost.
  const tls = { ...options.tls, host: identity, ...(!isIP(identity) && { servername: identity }) };
  const given = { ...OPTIONS, ...options, servers: address };
  try {
    if (!options.tls) return await connect(given);
  } catch (error) {
    // A name can be given only to a server that has TLS, as this one now turns out to.
    if (codeOf(error) !== 'ERR_TLS_CERT_ALTNAME_INVALID') throw error;
  }
  return connect({ ...given, tls });
}

/** Starts from any of them, so that a cluster's clients spread over it. */
export async function dial(servers: NatsServer[]): Promise<Attempt> {
  const first = Math.floor(Math.random() * servers.length);
  const refusals: string[] = [];
  for (const server of [...servers.slice(first), ...servers.slice(0, first)]) {
    try {
      return { reached: { connection: await connectTo(server), server }, refusals };
    } catch (error) {
      if (!isAway(error as Error))
        refusals.push(`cannot use NATS at ${server.address}: ${adviceOn(error as Error)}`);
    }
  }
  return { refusals };
}

function adviceOn(error: Error): string {
  if (/authorization violation/i.test(error.message))
    return `${error.message}: check the user and password, the token or --nats-creds`;
  if (/^ERR_SSL_.*ALERT.*(CERTIFICATE|UNKNOWN_CA)/.test(codeOf(error)))
    return 'it asks for a client certificate that it trusts: check --nats-cert and --nats-key';
  return error.message.trim();
}
