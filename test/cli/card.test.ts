import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test, type TestContext } from 'vitest';
import { resultsFrom, startCommand } from '../support/cli.js';
import { needProgram, projectPath } from '../support/environment.js';
import { temporaryFiles } from '../support/files.js';
import { eventually, scrape, subscribe } from '../support/subscriber.js';

/** Frames of 16 loops, 2 chirps, 4 receivers and 128 samples: 65,536 bytes, or 45 packets and a little. */
const CFG = readFileSync(projectPath('examples/room.cfg'), 'utf8').replace('0 1 64 0 100', '0 1 16 0 50');
const SCENE =
  'simulator: {objects: {walkers: 0, stopping: 0, furniture: 0}, targets: [{rangeM: 4, azimuthDeg: 20, vyMps: 0.5, snrDb: 0}]}';
const PATIENT = 'server: {feedLagSeconds: 60}';

/** The tests run together, since most of their time goes in waiting. So each cleans up through its own context. */
function benchOf({ onTestFinished }: TestContext) {
  function setUp(cfg = CFG, board = 'iwr6843isk', more = {}) {
    const path = temporaryFiles(
      { 'radar.cfg': cfg, 'scene.yaml': SCENE, 'run.yaml': PATIENT, ...more },
      onTestFinished,
    );
    return { radar: ['--cfg', path, '--board', board], at: (name) => join(dirname(path), name) };
  }

  function start(...words: string[]) {
    const command = startCommand(words, { atEnd: onTestFinished });
    return { ...command, stop: () => (command.stop(), command.ended) };
  }

  async function listen({ radar, at }, address = '127.0.0.1:0', ...words: string[]) {
    const run = start(
      'run',
      '--port',
      '0',
      '--dca1000',
      address,
      '--config',
      at('run.yaml'),
      ...radar,
      ...words,
    );
    const [, origin] = await run.logged(/(http:\S+)\/metrics/);
    const [, to] = await run.logged(/udp:\/\/(\S+)/);
    const { socket, messages } = await subscribe(origin, '', onTestFinished);
    socket.send(JSON.stringify({ type: 'subscribe', topics: ['frame', 'stats'] }));
    const metrics = () => scrape(origin);
    return { ...run, to, metrics, all: (type) => messages.filter((message) => message.type === type) };
  }

  return { setUp, start, listen };
}

/** A socket that answers nothing. */
async function quietSocket() {
  const socket = createSocket({ type: 'udp4', recvBufferSize: 2 ** 20 }).bind(0, '127.0.0.1');
  await once(socket, 'listening');
  return { socket, address: `127.0.0.1:${socket.address().port}` };
}

async function freeAddress() {
  const { socket, address } = await quietSocket();
  await once(socket.close(), 'close');
  return address;
}

const strongest = ({ detections }) => detections.toSorted((one, other) => other.snrDb - one.snrDb)[0];

test.concurrent(
  'a scene is found where it is, through loss, silence and a restart, on a board with inverted antennas',
  async (context) => {
    const { setUp, start, listen } = benchOf(context);
    const files = setUp(CFG, 'iwr6843ods');
    const run = await listen(files);
    await run.logged(/card is silent.*firewall/);
    await eventually(async () => expect(await run.metrics()).toMatchObject({ radar_card_silent: 1 }));
    const emulate = [
      'emulate',
      '--to',
      run.to,
      ...files.radar,
      '--config',
      files.at('scene.yaml'),
      '--duration',
      '0.4',
    ];
    // Packets 100, 200 and 300 lie in frames 2, 4 and 6.
    expect((await start(...emulate, '--lose-every', '100').ended).stderr).toContain(
      'Sent 358 packets, and left out 3.',
    );
    await eventually(() => expect(run.all('frame').map(({ sequence }) => sequence)).toEqual([0, 1, 3, 5, 7]));
    await start(...emulate).ended;
    await eventually(() => expect(run.all('frame')).toHaveLength(13));
    for (const frame of run.all('frame')) {
      expect(Math.abs(strongest(frame).rangeM - 4.1)).toBeLessThan(0.15);
      expect(Math.abs(strongest(frame).azimuthDeg - 20)).toBeLessThan(5);
      expect(strongest(frame).rangeRateMps).toBeCloseTo(0.47, 1);
      expect(frame.latencySeconds).toBeGreaterThan(0);
    }
    await eventually(() =>
      expect(run.all('stats').at(-1)).toMatchObject({ packetsLost: 3, pulsesDropped: 48 }),
    );
    await eventually(async () =>
      expect(await run.metrics()).toMatchObject({ radar_packets_total: 719, radar_packets_lost_total: 3 }),
    );
    expect(await run.stop()).toMatchObject({
      code: 0,
      stderr: expect.stringContaining('Packets are coming.'),
    });
  },
);

test.concurrent(
  'a capture is sent byte for byte, and what is recorded live replays as the capture does',
  async (context) => {
    const { setUp, start, listen } = benchOf(context);
    // A tone in noise, on two lanes with Q first.
    let seed = 1;
    const words = Int16Array.from({ length: 3 * 32_768 }, (_, at) => {
      const sample = (2 * (at >> 2) + (at & 1)) % 128;
      seed = (48_271 * seed) % 2_147_483_647;
      return 200 * (at & 2 ? Math.cos : Math.sin)(2 * sample + 0.9 * (at >> 11)) + (seed % 41) - 20;
    });
    const files = setUp(CFG, 'iwr6843isk', { 'adc.bin': new Uint8Array(words.buffer) });
    const emulate = (to) => start('emulate', files.at('adc.bin'), '--to', to, ...files.radar).ended;
    const { socket, address } = await quietSocket();
    context.onTestFinished(() => void socket.close());
    const payloads: Buffer[] = [];
    socket.on('message', (datagram) => payloads.push(datagram.subarray(10)));
    const [run, fromFile] = await Promise.all([
      listen(files, undefined, '--record', files.at('live')),
      resultsFrom(start('replay', files.at('adc.bin'), ...files.radar)),
      emulate(address),
    ]);
    await eventually(() => expect(Buffer.concat(payloads).equals(new Uint8Array(words.buffer))).toBe(true));

    await emulate(run.to);
    await eventually(() => expect(run.all('frame')).toHaveLength(3));
    await run.stop();
    const detections = (frames) => frames.map((frame) => frame.detections);
    const expected = detections(fromFile);
    expect(expected[0]).not.toEqual([]);
    expect(detections(await resultsFrom(start('replay', files.at('live'))))).toEqual(expected);
  },
);

test.concurrent(
  'the card and the radar are set up, started and stopped, and a refused line is named',
  async (context) => {
    const { setUp, start, listen } = benchOf(context);
    needProgram(context, ['socat'], ['-V']);
    const files = setUp(CFG.replace('-1 0 1 0', '-1 0 0 0'), 'iwr6843isk', {
      'bad.cfg': CFG.replace('adcCfg', 'lowPower 0 0\nadcCfg'),
    });
    const [to, serial] = [await freeAddress(), ['--serial', files.at('tty')]];
    const emulator = start(
      'emulate',
      '--to',
      to,
      '--card',
      '127.0.0.1:0',
      ...serial,
      ...files.radar,
      '--config',
      files.at('scene.yaml'),
    );
    const [, card] = await emulator.logged(/Card +(\S+)[^]*Serial/);
    const hardware = ['--dca1000-card', card, ...serial];
    const run = await listen(files, to, ...hardware);
    await eventually(() => expect(run.all('frame').length).toBeGreaterThan(2));
    expect(strongest(run.all('frame')[0]).rangeM).toBeCloseTo(4, 0);
    const { code, stderr } = await run.stop();
    expect([code, stderr]).toEqual([0, expect.stringMatching(/firmware 2\.9[^]*has started\.\nStopped/)]);

    const refused = await start(
      'run',
      '--port',
      '0',
      '--dca1000',
      to,
      ...hardware,
      ...files.radar,
      '--cfg',
      files.at('bad.cfg'),
    ).ended;
    expect(refused).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(/refused line 6 .*lowPower 0 0.*not recognized/),
    });
    expect((await emulator.stop()).stderr.match(/Sending/g)).toHaveLength(1);
  },
);

test.concurrent(
  'a card that does not answer, and flags that make no sense, end the run with what to check',
  async (context) => {
    const { setUp, start } = benchOf(context);
    const { socket, address } = await quietSocket();
    context.onTestFinished(() => void socket.close());
    const cases: [string[], number, RegExp][] = [
      [
        ['--port', '0', '--dca1000', '127.0.0.1:0', '--dca1000-card', address, ...setUp().radar],
        1,
        /does not answer "ping".*cable/,
      ],
      [['--serial', 'x'], 2, /--serial has no effect without --dca1000/],
      [['--dca1000', '4098'], 2, /IPv4 address and a port/],
      [['--dca1000', '127.0.0.1:0'], 2, /--cfg/],
    ];
    expect(await Promise.all(cases.map(([words]) => start('run', ...words).ended))).toMatchObject(
      cases.map(([, code, message]) => ({ code, stderr: expect.stringMatching(message) })),
    );
  },
);
