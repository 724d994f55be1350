import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { parse, stringify } from 'yaml';
import { SCENE, serveScene } from '../cli/scene.js';
import { needProgram, projectPath } from '../support/environment.js';
import { temporaryFiles } from '../support/files.js';

interface Dashboard {
  templating: { list: { name: string; query: string }[] };
  panels: { title: string; targets: { expr: string }[] }[];
}
type Samples = { result: { metric: Record<string, string>; value: [number, string] }[] };
type Rules = { groups: { rules: { name: string; health: string }[] }[] };

const readDeployed = (name: string) => readFileSync(projectPath(`deploy/${name}`), 'utf8');
const eventually = <T>(check: () => T | Promise<T>) => vi.waitFor(check, { timeout: 30_000, interval: 200 });

/** Starts Prometheus with the shipped files, on a faster clock, and returns a reader of its API. */
async function startPrometheus(command: string, target: string) {
  const config = parse(readDeployed('prometheus.yml'));
  Object.assign(config.global, { scrape_interval: '1s', evaluation_interval: '1s' });
  config.scrape_configs[0].static_configs[0].targets = [target];
  const file = temporaryFiles({
    'prometheus.yml': stringify(config),
    'alerts.yml': readDeployed('alerts.yml'),
  });
  const child = spawn(command, [
    `--config.file=${file}`,
    `--storage.tsdb.path=${join(dirname(file), 'data')}`,
    '--web.listen-address=127.0.0.1:0',
  ]);
  const ended = once(child, 'close');
  // These hooks run last to first, so the process is gone before its folder is removed.
  onTestFinished(async () => {
    child.kill('SIGKILL');
    await ended;
  });
  let log = '';
  child.stderr.setEncoding('utf8').on('data', (text) => (log += text));
  const address = await eventually(() => {
    const found = /msg="Listening on".* address=(\S+)/.exec(log);
    if (!found) throw new Error(`Prometheus is not listening: ${log}`);
    return found[1];
  });
  return async <T>(path: string, parameters: Record<string, string> = {}) => {
    const response = await fetch(`http://${address}/api/v1/${path}?${new URLSearchParams(parameters)}`);
    const text = await response.text();
    expect(response.status, text).toBe(200);
    return JSON.parse(text).data as T;
  };
}

test.for([
  ['check config', 'prometheus.yml'],
  ['test rules', 'alerts.test.yml'],
])('promtool %s passes on %s', ([action, name], context) => {
  const words = [...action.split(' '), projectPath(`deploy/${name}`)];
  const { status, stdout, stderr } = spawnSync(needProgram(context, ['promtool']), words, {
    encoding: 'utf8',
  });
  expect(status, stdout + stderr).toBe(0);
});

test('Prometheus answers every dashboard query and evaluates every rule on a live server', async (context) => {
  const command = needProgram(context, ['prometheus']);
  // The array's error takes three echoes to measure.
  const targets = [500, 900, 1300].map((rangeM) => ({ ...SCENE.simulator.targets[0], rangeM }));
  const scene = { ...SCENE, simulator: { ...SCENE.simulator, targets } };
  const target = new URL(await serveScene([], scene).origin()).host;
  const api = await startPrometheus(command, target);
  const { templating, panels }: Dashboard = JSON.parse(readDeployed('grafana-dashboard.json'));

  const variable = templating.list.find(({ name }) => name === 'instance')!;
  const [, selector, label] = /^label_values\((.+), (\w+)\)$/.exec(variable.query)!;
  await eventually(async () =>
    expect(await api(`label/${label}/values`, { 'match[]': selector })).toEqual([target]),
  );

  const queries = panels.flatMap(({ title, targets }) => targets.map(({ expr }) => ({ title, expr })));
  expect(queries).not.toEqual([]);
  await eventually(async () => {
    for (const { title, expr } of queries) {
      const query = expr.replaceAll('$instance', target).replaceAll('$__rate_interval', '1m');
      const { result } = await api<Samples>('query', { query });
      expect(result, `${title}: ${query}`).not.toEqual([]);
      for (const { metric, value } of result) {
        expect(Number(value[1]), `${title}: ${query}`).toSatisfy(Number.isFinite);
        expect(metric, `${title} keeps its labels`).toMatchObject({ job: 'mbmp-radar', instance: target });
      }
    }
  });

  const shipped: { alert: string; expr: string }[] = parse(readDeployed('alerts.yml')).groups[0].rules;
  await eventually(async () => {
    const { groups } = await api<Rules>('rules');
    expect(groups.flatMap(({ rules }) => rules)).toMatchObject(
      shipped.map(({ alert }) => ({ name: alert, health: 'ok' })),
    );
  });
  // A rule on a series that does not exist is healthy too, and never fires.
  for (const query of shipped.flatMap(({ expr }) => expr.match(/\w+\{.*?\}/g)!)) {
    expect((await api<Samples>('query', { query })).result, query).not.toEqual([]);
  }
});
