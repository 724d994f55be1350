// Lines to the radar's serial port.
import type { SerialPort } from 'serialport';
import { show } from '../../text/phrases.js';
import { BAUD_RATE, type ConsoleLine, verdictIn } from '../../formats/ti/console.js';
import { InputError } from '../../input-error.js';

/** `sensorStart` calibrates the radar, which takes the longest. */
const VERDICT_MS = 4000;
/** The prompt follows the verdict, and the demo drops what is typed before it. */
const PROMPT_MS = 50;
const MAX_SAID = 8192;

export class RadarLink {
  #said = '';
  #onSaid?: () => void;
  #fault = '';

  private constructor(private readonly port: SerialPort) {
    port.on('error', ({ message }) => (this.#fault = ` (${message})`));
    port.on('data', (bytes: Buffer) => {
      this.#said = (this.#said + bytes.toString('latin1')).slice(-MAX_SAID);
      this.#onSaid?.();
    });
  }

  static async open(path: string): Promise<RadarLink> {
    const { SerialPort } = await import('serialport').catch((error: Error) => {
      throw new Error(
        `--serial needs the package serialport: run "npm install serialport" (${error.message})`,
      );
    });
    const port = new SerialPort({ path, baudRate: BAUD_RATE, autoOpen: false });
    const error = await new Promise<Error | null>((resolve) => port.open(resolve));
    if (!error) return new RadarLink(port);
    throw new InputError(
      `cannot open the serial port ${path} (${error.message.replace(/^Error:? /, '')}): ` +
        'check its name, that no other program has it, and that this user may use it',
    );
  }

  async send({ text, number }: ConsoleLine): Promise<void> {
    this.#said = '';
    this.port.write(`${text}\n`);
    await this.#until(() => verdictIn(this.#said) !== undefined, VERDICT_MS);
    await this.#until(() => this.#said.trimEnd().endsWith('>'), PROMPT_MS);
    const verdict = verdictIn(this.#said);
    const line = number === undefined ? show(text) : `line ${number} of the .cfg file, ${show(text)}`;
    if (!verdict) {
      throw new Error(
        `the radar at ${this.port.path} does not answer ${line}${this.#fault}: check that this is its command port, ` +
          "usually the lower-numbered of two, and that it runs the SDK's demo, in functional mode",
      );
    }
    if (verdict.refusal === undefined) return;
    throw new InputError(
      `the radar refused ${line}: it says "${verdict.refusal}". Check that the file is for this board and this ` +
        'version of the SDK. After a change to channelCfg or adcCfg, turn the radar off and on',
    );
  }

  async close(): Promise<void> {
    if (this.port.isOpen) await new Promise((resolve) => this.port.close(resolve));
  }

  #until(isMet: () => boolean, limitMs: number): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, limitMs);
      this.#onSaid = () => {
        if (!isMet()) return;
        clearTimeout(timer);
        resolve();
      };
      this.#onSaid();
    });
  }
}
