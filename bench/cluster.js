import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { rmSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { CLI, milliseconds, record, startProcess, startRadar } from './support.js';

/** Little to demix, and a wide tree in every cell. */
const HEAVY = {
  radar: { waveform: { kind: 'zadoff-chu', chips: 256, chipRateHz: 5e6 } },
  simulator: { array: { transmitters: 4, receivers: 4 }, randomTargets: { snrDb: [-20, -10] } },
  detect: { branches: [6, 5, 4, 3, 1] },
};

async function stop({ child }) {
  child.kill();
  await once(child, 'exit');
}

/** Mean seconds over a stretch of the reference load. */
async function means(...words) {
  const radar = await startRadar(...words);
  await sleep(6000);
  const before = await radar.scrape();
  await sleep(10_000);
  const after = await radar.scrape();
  await stop(radar);
  return (name, labels = '') =>
    (after[`${name}_sum${labels}`] - before[`${name}_sum${labels}`]) /
    (after[`${name}_count${labels}`] - before[`${name}_count${labels}`]);
}

export async function benchCluster() {
  const program = ['nats-server', '/usr/sbin/nats-server'].find(
    (name) => spawnSync(name, ['--version']).status === 0,
  );
  if (!program) return console.log('nats-server is not installed');
  const nats = await startProcess(
    program,
    ['-a', '127.0.0.1', '-p', '-1', '-m', '-1'],
    /monitor on ([\d.:]+)[^]*client connections on ([\d.:]+)/,
  );
  const url = `nats://${nats.found[2]}`;
  const startWorker = () => startProcess(process.execPath, [CLI, 'worker', '--nats', url], /Waiting/);
  const workers = [await startWorker()];

  const [local, remote] = [await means(), await means('--nats', url)];
  const { in_bytes: bytes } = await (await fetch(`http://${nats.found[1]}/varz`)).json();
  const [near, far] = [local, remote].map((mean) => mean('radar_frame_latency_seconds'));
  console.log(
    `reference load, mean latency: ${milliseconds(near)} locally, ${milliseconds(far)} through a worker; the hop costs ${milliseconds(far - near)}`,
  );
  console.log(
    `a request takes ${milliseconds(remote('radar_nats_request_duration_seconds'))}; the radar sends ${(bytes / 16e6).toFixed(1)} MB/s`,
  );

  const { folder, path } = record(HEAVY, 6.4);
  const rate = (...words) => {
    const startMs = performance.now();
    const { stdout } = spawnSync(process.execPath, [CLI, 'replay', path, ...words], {
      encoding: 'utf8',
      maxBuffer: 2 ** 28,
    });
    return { stdout, hertz: (1000 * stdout.trim().split('\n').length) / (performance.now() - startMs) };
  };
  const alone = rate();
  console.log(`search-heavy replay: ${alone.hertz.toFixed(1)} frames/s locally`);
  for (const count of [1, 2]) {
    if (workers.length < count) workers.push(await startWorker());
    const { stdout, hertz } = rate('--nats', url);
    console.log(
      `with ${count} of the workers: ${hertz.toFixed(1)} frames/s, ${(hertz / alone.hertz).toFixed(2)} times that; frames ${stdout === alone.stdout ? 'equal' : 'DIFFER'}`,
    );
  }
  rmSync(folder, { recursive: true });
  for (const each of [...workers, nats]) await stop(each);
}
