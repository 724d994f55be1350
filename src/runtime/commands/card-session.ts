// The main thread's side of a DCA1000: it starts and stops the hardware, and says when the packets stop.
import { firstValueFrom, type Observable, Subject, Subscription } from 'rxjs';
import { monotonicSeconds } from '../../clock.js';
import { frameBytes } from '../../formats/ti/capture-layout.js';
import { framePeriodSeconds } from '../../formats/ti/stream.js';
import type { PacketCounts } from '../../flow.js';
import type { Sink } from '../../sinks/sink.js';
import { CardLink } from '../../sources/card/card-link.js';
import type { CardChoice } from '../../sources/card/pulses.js';
import { RadarLink } from '../../sources/card/radar-link.js';
import { receiveFrames } from '../../sources/card/receiver.js';
import { type Address, addressText } from '../../udp.js';
import type { Command } from './thread.js';

/** The card is silent once no packet has come for this long, and for this many frames. */
const [SILENT_SECONDS, SILENT_FRAMES] = [2, 4];
/** Less than this, and a pause of some milliseconds loses packets. */
const SAFE_BUFFER_BYTES = 2 ** 21;

export interface CardHooks {
  send: (command: Command) => void;
  sink: Sink;
  log: (line: string) => void;
}

export class CardSession {
  readonly #failures = new Subject<never>();
  /** Emits nothing, and fails if receiving or starting does. */
  readonly failure$: Observable<never> = this.#failures;
  readonly #receiving = new Subscription();
  /** What `close` must undo, in the order that it was done. */
  readonly #undos: (() => unknown)[] = [];
  #starting?: Promise<void>;
  #address: Address;
  /** Not set while the hardware is being started. */
  #heardSeconds?: number;
  #hasHeard = false;
  #isSilent = false;
  #hasToldOfLoss = false;

  constructor(
    private readonly choice: CardChoice,
    private readonly hooks: CardHooks,
  ) {
    this.#address = choice.address;
  }

  /** Listens, calls `onListening`, and then starts the hardware. */
  start(onListening: () => void): void {
    this.#starting = this.#start(onListening).catch((error: unknown) => this.#failures.error(error));
  }

  /** Stops the radar and then the card, as far as they were started. */
  async close(): Promise<void> {
    this.#receiving.unsubscribe();
    await this.#starting;
    for (const undo of this.#undos.reverse()) {
      try {
        await undo();
      } catch (error) {
        this.hooks.log(`warning: ${(error as Error).message}`);
      }
    }
  }

  async #start(onListening: () => void): Promise<void> {
    const { stream, card: cardAddress, serial } = this.choice;
    const { log } = this.hooks;
    if (!(await this.#listen())) return;
    onListening();
    const radar = serial && (await RadarLink.open(serial.path));
    if (radar) this.#undos.push(() => radar.close());
    const card =
      cardAddress &&
      (await CardLink.open(this.#address.host, cardAddress, (text) => log(`warning: ${text}`)));
    if (card) {
      this.#undos.push(() => card.close());
      const bitsPerSecond = (8 * frameBytes(stream.layout)) / framePeriodSeconds(stream);
      const version = await card.setUp(stream.layout.lanes, stream.layout.bits, bitsPerSecond);
      log(`The card at ${addressText(cardAddress)} has firmware ${version}.`);
    }
    for (const line of serial?.lines ?? []) if (!this.#receiving.closed) await radar?.send(line);
    // Frames are found by counting bytes, so the card must start before the radar.
    if (card && !this.#receiving.closed) {
      await card.command('start');
      this.#undos.push(() => card.command('stop'));
    }
    if (radar && !this.#receiving.closed) {
      await radar.send({ text: 'sensorStart' });
      this.#undos.push(() => radar.send({ text: 'sensorStop' }));
      log(`The radar at ${serial.path} has started.`);
    }
    this.#heardSeconds = monotonicSeconds();
  }

  /** False if the session was closed first. */
  #listen(): Promise<boolean> {
    const { stream, address, card } = this.choice;
    const { send, sink, log } = this.hooks;
    const { loops } = stream.layout;
    const queued = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));
    const shape = {
      frameBytes: frameBytes(stream.layout),
      pulsesPerFrame: loops,
      periodSeconds: framePeriodSeconds(stream),
    };
    const listening = new Subject<boolean>();
    const isListening = firstValueFrom(listening, { defaultValue: false });
    this.#receiving.add(() => listening.complete());
    this.#receiving.add(
      receiveFrames({ address, sender: card?.host, shape, queued }).subscribe({
        next: (event) => {
          if (event.kind === 'frame') return send({ kind: 'samples', samples: event.frame, cost: 1, queued });
          if (event.kind === 'counts') {
            this.#watch(event.packets);
            const packets = { ...event.packets, isSilent: this.#isSilent };
            return sink.take({ kind: 'pulses', processed: 0, dropped: event.framesDropped * loops, packets });
          }
          this.#address = { host: address.host, port: event.port };
          log(`Packets  udp://${addressText(this.#address)}`);
          if (event.bufferBytes < SAFE_BUFFER_BYTES)
            log(
              `warning: the system buffers only ${event.bufferBytes} bytes of packets: on Linux, run "sysctl -w net.core.rmem_max=33554432"`,
            );
          listening.next(true);
        },
        error: (error: unknown) => this.#failures.error(error),
      }),
    );
    return isListening;
  }

  #watch({ received, lost }: PacketCounts): void {
    const { log } = this.hooks;
    if (lost > 0 && !this.#hasToldOfLoss) {
      this.#hasToldOfLoss = true;
      log(
        'warning: packets are being lost, and each frame that lacks one is dropped: check the cable, and give the card an Ethernet port of its own',
      );
    }
    if (received > 0) {
      if (this.#isSilent) log('Packets are coming.');
      [this.#heardSeconds, this.#hasHeard, this.#isSilent] = [monotonicSeconds(), true, false];
    }
    const limitSeconds = Math.max(SILENT_SECONDS, SILENT_FRAMES * framePeriodSeconds(this.choice.stream));
    if (this.#isSilent || monotonicSeconds() - (this.#heardSeconds ?? Infinity) < limitSeconds) return;
    this.#isSilent = true;
    const advice = this.#hasHeard
      ? "the cables and the power, and whether frameCfg's count of frames has run out"
      : 'that the card and the radar are started, that the card sends to this address, that no firewall blocks it, ' +
        'and that the radar was given "lvdsStreamCfg -1 0 1 0"';
    log(
      `warning: the card is silent: no packets have come to ${addressText(this.#address)} for ${+limitSeconds.toFixed(1)} s. Check ${advice}`,
    );
  }
}
