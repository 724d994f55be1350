// What a built checkout offers to other programs, as lists of lines. keep-release.js stores them for a release, and
// test/released.test.ts holds today's against those.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { WebSocket } from 'ws';
import { z } from 'zod';

const PATHS = ['/', '/main.js', '/main.css', '/icon.svg', '/metrics', '/healthz', '/radars', '/stream'];
const SOCKET_PATHS = ['/stream', '/feed'];
const TOPICS = ['frame', 'map', 'search', 'truth', 'stats', 'state'];

const sorted = (lines) => [...new Set(lines)].sort();
const manifestOf = (root) => JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
const load = (root, file) => import(pathToFileURL(join(root, file)).href);

/** The lists below start commands through a function like the one that this returns. */
export const launcherOf = (root, cwd) => (words) => {
  const command = join(root, manifestOf(root).bin['mbmp-radar']);
  const child = spawn(process.execPath, [command, ...words], { cwd });
  const output = { stdout: '', stderr: '' };
  for (const name in output) child[name].setEncoding('utf8').on('data', (text) => (output[name] += text));
  const ended = once(child, 'close').then(([code]) => ({ code, ...output }));
  const origin = async () => {
    for (; child.exitCode === null; await sleep(50)) {
      const found = /(http:\S+)\/metrics/.exec(output.stderr);
      if (found) return found[1];
    }
    throw new Error(`${words[0]} ended without serving: ${output.stderr}`);
  };
  return { ended, origin, stop: () => child.kill() };
};

/** What a command that must succeed prints. */
export async function outputOf(start, words) {
  const { code, stdout, stderr } = await start(words).ended;
  if (code !== 0) throw new Error(`${words.join(' ')} ended with code ${code}: ${stderr}`);
  return stdout;
}

/** Each entry's values, and its types with their members. */
export async function exportsOf(root) {
  // An import would first scan the whole compiler for the names of its exports.
  const ts = createRequire(import.meta.url)('typescript');
  const entries = Object.entries(manifestOf(root).exports).filter(([, { types }]) => types);
  const sources = entries.map(([, { types }]) =>
    join(root, types.replace('dist/', '').replace('.d.ts', '.ts')),
  );
  const options = { strict: true, module: ts.ModuleKind.NodeNext, lib: ['lib.es2024.d.ts'], types: [] };
  const host = { ...ts.createCompilerHost(options), jsDocParsingMode: ts.JSDocParsingMode.ParseNone };
  const program = ts.createProgram(sources, options, host);
  const checker = program.getTypeChecker();
  const lines = [];
  for (const [at, [path, files]] of entries.entries()) {
    const entry = `mbmp-radar${path.slice(1)}`;
    for (const [condition, file] of Object.entries(files).filter(([key]) => key !== 'types')) {
      for (const [name, value] of Object.entries(await load(root, file)))
        lines.push(`${entry} (${condition}): ${typeof value} ${name}`);
    }
    for (const symbol of checker.getExportsOfModule(
      checker.getSymbolAtLocation(program.getSourceFile(sources[at])),
    )) {
      const declared = symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
      if (!(declared.flags & ts.SymbolFlags.Type)) continue;
      const line = `${entry}: type ${symbol.name}`;
      const type = checker.getDeclaredTypeOfSymbol(declared);
      lines.push(line);
      for (const part of type.isUnion() ? type.types : [type]) {
        if (part.isStringLiteral()) lines.push(`${line} = ${part.value}`);
        else if (!checker.isArrayLikeType(part))
          lines.push(
            ...part
              .getProperties()
              .filter(({ name }) => /^[a-z]/i.test(name))
              .map(({ name }) => `${line}.${name}`),
          );
      }
    }
  }
  return sorted(lines);
}

/** Each command's arguments by position, its flags, and their choices, read from its help. */
export async function commandsOf(start) {
  const rows = (help, heading) =>
    (help.split(`\n${heading}:\n`)[1] ?? '')
      .split('\n\n')[0]
      .split(/\n(?= {2}\S)/)
      .map((row) => row.trim())
      .filter(Boolean);
  const flags = (name, help) =>
    rows(help, 'Options').flatMap((row) => {
      const [usage] = row.split(/\s{2}/);
      const names = usage.match(/(?<!\S)-[\w-]+/g);
      const choices = /choices:((?:\s+"[^"]*",?)+)/.exec(row)?.[1].match(/[^\s",]+/g) ?? [];
      return [
        ...names.map((flag) => `${name} ${flag}${/[<[]/.test(usage) ? ' VALUE' : ''}`),
        ...choices.map((choice) => `${name} ${names.at(-1)} ${choice}`),
      ];
    });
  const overview = await outputOf(start, ['--help']);
  const lines = flags('mbmp-radar', overview);
  for (const [name] of rows(overview, 'Commands').map((row) => row.split(' '))) {
    if (name === 'help') continue;
    const help = await outputOf(start, [name, '--help']);
    const operands = help.split('\n')[0].match(/[<[](?!options).*?[>\]]/g) ?? [];
    const required = operands.filter((operand) => operand.startsWith('<')).length;
    for (let count = required; count <= operands.length; count++)
      lines.push(`${name}${' ARGUMENT'.repeat(count)}`);
    lines.push(...flags(name, help));
  }
  return sorted(lines);
}

/** Each key of a configuration, and each word that it takes. */
export async function configurationOf(root) {
  const { configSchema } = await load(root, 'dist/src/config/schema.js');
  const walk = (node, path) => [
    ...(path ? [path] : []),
    ...(node.enum ?? (node.const === undefined ? [] : [node.const])).map((word) => `${path} = ${word}`),
    ...(node.anyOf ?? node.oneOf ?? []).flatMap((option) => walk(option, path)),
    ...(node.items?.properties ? walk(node.items, `${path}[]`) : []),
    ...Object.entries(node.properties ?? {}).flatMap(([key, child]) =>
      walk(child, path ? `${path}.${key}` : key),
    ),
  ];
  return sorted(walk(z.toJSONSchema(configSchema, { io: 'input', unrepresentable: 'any' }), ''));
}

function keysOf(value, path) {
  if (Array.isArray(value)) return value.flatMap((item) => keysOf(item, `${path}[]`));
  if (typeof value !== 'object' || value === null) return [`${path}: ${typeof value}`];
  return Object.entries(value).flatMap(([key, child]) => keysOf(child, `${path}.${key}`));
}

/** Node's own metrics vary with the platform, and so are left out. */
async function metricsOf(origin) {
  const text = await (await fetch(`${origin}/metrics`)).text();
  const kinds = [...text.matchAll(/^# TYPE (\S+) (\S+)/gm)].map(([, name, kind]) => `${name}: ${kind}`);
  const labels = [...text.matchAll(/^(\w+)\{(.*)\}/gm)].flatMap(([, name, pairs]) =>
    [...pairs.matchAll(/(\w+)="(.*?)"/g)].map(([pair, label]) => `${name}{${label === 'le' ? label : pair}}`),
  );
  return [...kinds, ...labels]
    .filter((line) => !/^(nodejs|process)_/.test(line))
    .map((line) => `metric ${line}`);
}

async function routesOf(origin) {
  const lines = [];
  for (const path of PATHS) {
    const response = await fetch(origin + path);
    await response.arrayBuffer();
    const type = response.headers.get('content-type')?.split(';')[0] ?? '';
    if (response.status !== 404) lines.push(`GET ${path} ${response.status} ${type}`.trim());
  }
  return lines;
}

/** The socket, or nothing if the server refuses it. */
const openSocket = (url, onMessage) =>
  new Promise((resolve, reject) => {
    const socket = new WebSocket(url.replace('http', 'ws'));
    socket
      .on('message', onMessage)
      .on('error', reject)
      .on('open', () => resolve(socket));
    socket.on('unexpected-response', (request) => {
      resolve(undefined);
      request.destroy();
    });
  });

/**
 * The routes, message keys and metrics of a command that serves. Keys turn up as the radar runs, so it watches until
 * it has seen all of `awaited`, or else for `seconds`.
 */
export async function servedBy(start, words, { seconds, awaited }) {
  const server = start([...words, '--port', '0']);
  const origin = await server.origin();
  const sockets = [];
  try {
    const lines = new Set();
    const add = (more) => more.forEach((line) => lines.add(line));
    let stream;
    for (const path of SOCKET_PATHS) {
      const socket = await openSocket(`${origin}${path}?format=json`, (data) => {
        const message = JSON.parse(data);
        add(keysOf(message, `${path} ${message.type}`));
      });
      if (!socket) continue;
      sockets.push(socket);
      lines.add(`WebSocket ${path}`);
      if (path === '/stream') stream = socket;
    }
    // The cell of coded.yaml's reflector.
    const focus = { rangeBin: 8, dopplerBin: 2 };
    for (const request of [
      { type: 'subscribe', id: 1, topics: TOPICS, focus, maxRateHz: 30 },
      { type: 'control', id: 2, branches: [2, 1] },
      { type: 'control', id: 3, scenario: 'no such scenario' },
    ])
      stream?.send(JSON.stringify(request));
    const end = Date.now() + 1000 * seconds;
    do {
      await sleep(250);
      add([...(await routesOf(origin)), ...(await metricsOf(origin))]);
    } while (Date.now() < end && !awaited?.every((line) => lines.has(line)));
    // Whether it is ever seen unhealthy is a matter of timing.
    return sorted([...lines].filter((line) => !line.startsWith('GET /healthz 503')));
  } finally {
    sockets.forEach((socket) => socket.terminate());
    server.stop();
    await server.ended;
  }
}

/** The ways to serve, from a release's folder of files. */
export const serversOf = (folder) => ({
  simulator: ['run', '--config', join(folder, 'coded.yaml')],
  feed: ['run', '--feed', '--config', join(folder, 'coded.yaml')],
});

/** The same for a radar that publishes on NATS, and for a gateway to it. */
export async function servedOverNats(start, folder, natsUrl, options) {
  const words = [...serversOf(folder).simulator, '--nats', natsUrl];
  const publisher = await servedBy(start, words, { ...options, awaited: options.awaited?.publisher });
  const radar = start([...words, '--port', '0']);
  try {
    await radar.origin();
    const gateway = await servedBy(start, ['gateway', '--nats', natsUrl], {
      ...options,
      awaited: options.awaited?.gateway,
    });
    return { publisher, gateway };
  } finally {
    radar.stop();
    await radar.ended;
  }
}
