import { expect, test } from 'vitest';
import { startCommand } from '../support/cli.js';
import { temporaryFiles } from '../support/files.js';

async function expectRefusal(words: string[], cause: RegExp) {
  const { code, stdout, stderr } = await startCommand(words).ended;
  expect(stderr).toMatch(/^error: .*\n$/);
  expect(stderr).toMatch(cause);
  expect({ code, stdout }).toEqual({ code: 2, stdout: '' });
}

test.each([
  '',
  'run',
  'replay',
  'emulate',
  'solve',
  'track',
  'simulate',
  'inspect',
  'calibrate',
  'evaluate',
  'certify',
  'design',
  'reproduce',
  'worker',
  'gateway',
])('%s --help shows examples', async (command) => {
  const { code, stdout } = await startCommand([command, '--help'].filter(Boolean)).ended;
  expect(stdout).toMatch(new RegExp(`Examples:\n.*mbmp-radar ${command}`));
  expect(code).toBe(0);
});

test.each([
  ['rn', /unknown command 'rn'.*run/],
  ['run --prot 0', /unknown option '--prot'.*--port/],
  ['run --port 80.5', /--port.*0 to 65535/],
  ['run --duration soon', /--duration.*seconds/],
  ['run --preset none', /--preset.*paper/],
  ['replay absent.sigmf-meta', /absent\.sigmf-meta/],
  ['replay absent.sigmf-meta --serve --port 0', /absent\.sigmf-meta/],
  ['replay absent.sigmf-meta --port 0', /without --serve/],
])('%s gets one line and exit code 2', (command, cause) => expectRefusal(command.split(' '), cause));

test('an unknown setting gets one line that suggests the near one', () => {
  const config = temporaryFiles({ 'radar.yaml': 'server:\n  prot: 0\n' });
  return expectRefusal(['run', '--config', config], /prot.*port/);
});
