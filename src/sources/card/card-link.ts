// Commands to the DCA1000 card.
import type { Socket } from 'node:dgram';
import {
  type CardCommand,
  CODES,
  decodeReply,
  encodeCommand,
  faultsIn,
  modesPayload,
  packetsPayload,
} from '../../formats/ti/card-protocol.js';
import { type Address, addressText, bindSocket, isLoopback } from '../../udp.js';

const REPLY_MS = 500;
const ATTEMPTS = 4;
/** The usual gap between packets carries about 325 Mbit/s. A radar that sends more gets the shortest that the card has. */
const [USUAL_GAP_SECONDS, LEAST_GAP_SECONDS, USUAL_BITS_PER_SECOND] = [25e-6, 5e-6, 300e6];

export class CardLink {
  #awaited?: { code: number; resolve: (status: number) => void };
  #sendFault = '';
  readonly #told = new Set<string>();

  private constructor(
    private readonly socket: Socket,
    private readonly card: Address,
    warn: (text: string) => void,
  ) {
    socket.on('error', ({ message }) => (this.#sendFault = ` (${message})`));
    socket.on('message', (datagram, { address }) => {
      const reply = address === card.host ? decodeReply(datagram) : undefined;
      if (reply && reply.code === this.#awaited?.code) this.#awaited.resolve(reply.status);
      if (reply?.code !== CODES.status) return;
      for (const fault of faultsIn(reply.status).filter((each) => !this.#told.has(each))) {
        this.#told.add(fault);
        warn(`the card says that ${fault}`);
      }
    });
  }

  /** A card replies to the port of the same number as its own, which an emulator at our address has taken. */
  static async open(host: string, card: Address, warn: (text: string) => void): Promise<CardLink> {
    const isShared = host === card.host || (host === '0.0.0.0' && isLoopback(card));
    return new CardLink(await bindSocket({ host, port: isShared ? 0 : card.port }), card, warn);
  }

  /** Leaves the card stopped, and returns its firmware's version. */
  async setUp(lanes: number, bits: number, bitsPerSecond: number): Promise<string> {
    await this.command('ping');
    const version = await this.#ask('version');
    // A run that was killed has left it started. One that is stopped already may refuse, which does no harm.
    await this.#ask('stop');
    await this.command('modes', modesPayload(lanes, bits));
    // It is deaf for a moment after that.
    await this.command('ping');
    const gapSeconds = bitsPerSecond > USUAL_BITS_PER_SECOND ? LEAST_GAP_SECONDS : USUAL_GAP_SECONDS;
    await this.command('packets', packetsPayload(gapSeconds));
    return `${version & 0x7f}.${(version >> 7) & 0x7f}`;
  }

  async command(command: CardCommand, payload?: Buffer): Promise<void> {
    const status = await this.#ask(command, payload);
    if (status === 0) return;
    throw new Error(
      `the card at ${addressText(this.card)} refused "${command}" with status ${status}: ` +
        'check that its switch is set to software configuration, and turn it off and on',
    );
  }

  close(): void {
    this.socket.close();
  }

  async #ask(command: CardCommand, payload?: Buffer): Promise<number> {
    for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
      let timer: NodeJS.Timeout | undefined;
      const status = await new Promise<number | undefined>((resolve) => {
        this.#awaited = { code: CODES[command], resolve };
        timer = setTimeout(resolve, REPLY_MS, undefined);
        this.socket.send(encodeCommand(command, payload), this.card.port, this.card.host, (error) => {
          if (error) this.#sendFault = ` (${error.message})`;
        });
      });
      clearTimeout(timer);
      if (status !== undefined) return status;
    }
    throw new Error(
      `the card at ${addressText(this.card)} does not answer "${command}"${this.#sendFault}: check its power and ` +
        `its cable, that this machine has the address that it replies to, and that no firewall blocks UDP port ${this.card.port}`,
    );
  }
}
