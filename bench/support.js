import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

const BASELINE = fileURLToPath(new URL('baseline.py', import.meta.url));

/** The baseline's answer, or nothing where no Python has these modules. */
export function baseline(modules, request) {
  const python = ['python3', '/usr/bin/python3'].find(
    (name) => spawnSync(name, ['-c', `import ${modules}`]).status === 0,
  );
  if (!python) return undefined;
  const { status, stdout, stderr } = spawnSync(python, [BASELINE], {
    input: JSON.stringify(request),
    encoding: 'utf8',
  });
  if (status !== 0) throw new Error(`the baseline failed: ${stderr}`);
  return JSON.parse(stdout);
}

export const quantile = (values, share) =>
  values.toSorted((one, other) => one - other)[Math.floor(share * (values.length - 1))];

/** The median time of `work`, after as many rounds again to warm up. */
export async function medianSeconds(work, rounds) {
  const times = [];
  for (let round = 0; round < 2 * rounds; round++) {
    const startMs = performance.now();
    await work();
    times.push((performance.now() - startMs) / 1000);
  }
  return quantile(times.slice(rounds), 0.5);
}

export const microseconds = (seconds) => `${(1e6 * seconds).toFixed(1)} µs`;
