// The emulated radar's serial port.
import { spawn } from 'node:child_process';
import { existsSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { Observable } from 'rxjs';
import { setUpLines, STREAM_LINE } from '../../src/formats/ti/console.js';
import { InputError } from '../../src/input-error.js';

const PROMPT = 'mmwDemo:/>';

/** The demo's answer to each line. It knows the commands of `cfg`, each with as many arguments as there. */
export function demoConsole(cfg: string, onStreaming: (isOn: boolean) => void): (line: string) => string {
  const known = new Map(setUpLines(cfg).map(({ text }) => [text.split(' ')[0], text.split(' ').length]));
  const given = new Map<string, string>();
  let isStarted = false;
  function obey(words: string[]): string[] {
    const [name] = words;
    if (name.startsWith('%')) return ['Skipped'];
    if (name === 'sensorStart') {
      if (!given.has('frameCfg')) return ['Error: Full configuration must be provided', 'Error -1'];
      isStarted = true;
      onStreaming(given.get('lvdsStreamCfg') === STREAM_LINE);
      return ['Done'];
    }
    if (!known.has(name)) return [`'${name}' is not recognized as a CLI command`];
    if (words.length !== known.get(name)) return ['Error: Invalid usage of the CLI command', 'Error -1'];
    if (name === 'flushCfg') given.clear();
    given.set(name, words.join(' '));
    if (name !== 'sensorStop') return ['Done'];
    if (!isStarted) return ['Ignored: Sensor is already stopped', 'Done'];
    isStarted = false;
    onStreaming(false);
    return ['Done'];
  }
  return (line) => [line, ...(line.trim() ? obey(line.trim().split(/\s+/)) : []), PROMPT].join('\n\r');
}

/** Makes a terminal, linked at `path` until teardown, and emits once it is there. Node cannot make one, so socat does. */
export function terminalAt(path: string, answer: (line: string) => string): Observable<void> {
  return new Observable((subscriber) => {
    if (existsSync(path)) throw new InputError(`${path} exists: give --serial a name that is free`);
    if (!/^[^,:!"'\\()[\]{}]+$/.test(path))
      throw new InputError(`socat cannot link a terminal at ${path}: give a name without punctuation`);
    const socat = spawn('socat', ['-d', '-d', `pty,raw,echo=0,link=${path}`, 'stdio'], { detached: true });
    let said = '';
    socat.on('error', ({ message }) =>
      subscriber.error(new Error(`--serial needs the program socat: ${message}`)),
    );
    socat.on('close', () => subscriber.error(new Error(`socat ended: ${said}`)));
    socat.stdin.on('error', (error) => subscriber.error(error));
    createInterface(socat.stderr).on('line', (line) => {
      if (/ [EF] /.test(line)) said = line;
      if (line.includes('starting data transfer loop')) subscriber.next();
    });
    createInterface(socat.stdout).on('line', (line) => socat.stdin.write(answer(line)));
    return () => void socat.kill();
  });
}
