// Who may ask the server for what.
import { createHash, timingSafeEqual } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import { isIP } from 'node:net';
import { hostname } from 'node:os';
import { show } from '../../text/phrases.js';
import type { ServerConfig } from '../../config/server.js';
import { InputError } from '../../input-error.js';

const MAX_TOKEN_CHARACTERS = 1024;

export interface Refusal {
  status: number;
  reason: string;
}

/** Why a request is refused, if it is. `isGuarded` marks what needs the token. */
export type Gatekeeper = (
  request: IncomingMessage,
  query: URLSearchParams,
  isGuarded: boolean,
) => Refusal | undefined;

const urlOf = (text: string): URL | undefined => (URL.canParse(text) ? new URL(text) : undefined);

/** The name in a Host header or setting, as browsers write it. */
function nameOf(host: string): string | undefined {
  if (/[\s/@?#\\]/.test(host)) return undefined;
  return urlOf(`http://${isIP(host) === 6 ? `[${host}]` : host}`)?.hostname.replace(/\.$/, '');
}

const isLoopback = (name = ''): boolean => /^(127(\.\d+){3}|\[::1]|(.+\.)?localhost)$/.test(name);

const digest = (text: string): Buffer => createHash('sha256').update(text).digest();

export function createGatekeeper({
  host,
  token,
  insecure,
  allowedOrigins,
  allowedHosts,
}: ServerConfig): Gatekeeper {
  const isLocal = isLoopback(nameOf(host));
  if (token !== undefined && !(/^[!-~]+$/.test(token) && token.length <= MAX_TOKEN_CHARACTERS)) {
    throw new InputError(`the token must be 1 to ${MAX_TOKEN_CHARACTERS} ASCII characters, without spaces`);
  }
  if (!isLocal && token === undefined && !insecure) {
    throw new InputError(
      `${host} can be reached from other machines: set a token in MBMP_RADAR_TOKEN or with --token-file, or add --insecure to go without (in a program: token or insecure)`,
    );
  }
  const origins = new Set(allowedOrigins.map(parseOrigin));
  const hosts = new Set([nameOf(host), nameOf(hostname()), ...allowedHosts.map(parseHost)]);
  // Digests have one length, so comparing them tells nothing of the token's.
  const expected = token === undefined ? undefined : digest(token);

  return ({ headers }, query, isGuarded) => {
    // A name that someone else controls can be pointed at this machine. An address cannot.
    const name = nameOf(headers.host ?? '') ?? '';
    const isAddress = isIP(name.replace(/^\[|]$/g, '')) !== 0;
    if (!isLoopback(name) && !hosts.has(name) && (isLocal || !isAddress)) {
      return {
        status: 403,
        reason: `the host ${show(headers.host)} is not served: add it with --allow-host`,
      };
    }
    const { origin } = headers;
    const page = urlOf(origin ?? '');
    const isOwnPage = page && page.host === urlOf(`${page.protocol}//${headers.host}`)?.host;
    if (
      origin !== undefined &&
      !isOwnPage &&
      !isLoopback(page?.hostname) &&
      !origins.has(origin) &&
      !origins.has('*')
    ) {
      return { status: 403, reason: `pages from ${show(origin)} are refused: add it with --allow-origin` };
    }
    if (!expected || !isGuarded) return undefined;
    const given = /^Bearer +(\S+)$/i.exec(headers.authorization ?? '')?.[1] ?? query.get('token') ?? '';
    if (timingSafeEqual(digest(given), expected)) return undefined;
    return { status: 401, reason: 'give the token, as "Authorization: Bearer ..." or as ?token=...' };
  };
}

function parseOrigin(text: string): string {
  // Desktop apps, such as Foxglove's, have pages with no host.
  if (text === '*' || text === 'null' || text === 'file://') return text;
  const url = urlOf(text);
  if (url?.host && url.pathname.length <= 1) return `${url.protocol}//${url.host}`;
  throw new InputError(
    `server.allowedOrigins has ${show(text)}: give an origin, such as https://app.example.com`,
  );
}

function parseHost(text: string): string {
  const name = nameOf(text);
  if (name && !name.includes('*')) return name;
  throw new InputError(`server.allowedHosts has ${show(text)}: give a name, such as radar.example.com`);
}

export const challengeOf = ({ status }: Refusal): Record<string, string> =>
  status === 401 ? { 'WWW-Authenticate': 'Bearer' } : {};
