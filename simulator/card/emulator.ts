// A DCA1000 card and its radar, on loopback.
import type { Socket } from 'node:dgram';
import {
  BehaviorSubject,
  combineLatest,
  distinctUntilChanged,
  EMPTY,
  firstValueFrom,
  map,
  merge,
  Observable,
  of,
  switchMap,
  takeUntil,
  tap,
  ignoreElements,
} from 'rxjs';
import { CODES, decodeCommand, encodeReply } from '../../src/formats/ti/card-protocol.js';
import { InputError } from '../../src/input-error.js';
import { type Address, addressText, bindSocket, isLoopback } from '../../src/udp.js';
import { demoConsole, terminalAt } from './console.js';
import { type Playing, sendFrames } from './packets.js';

/** 2.9 */
const VERSION = 2 | (9 << 7);

export interface Emulation extends Pick<Playing, 'to' | 'periodSeconds' | 'frameAt' | 'loseEvery'> {
  lanes: number;
  /** Where the card takes commands, and the radar lines. Without either, that one is started already. */
  card?: Address;
  serial?: { path: string; cfg: string };
}

function obeyCommands(socket: Socket, lanes: number, started: BehaviorSubject<boolean>): void {
  socket.on('message', (datagram, { address, port }) => {
    const command = decodeCommand(datagram);
    if (!command || !isLoopback({ host: address, port })) return;
    const { code, payload } = command;
    const isKnown = (Object.values(CODES) as number[]).includes(code);
    const isRefused = !isKnown || (code === CODES.modes && payload[1] !== (lanes === 4 ? 1 : 2));
    socket.send(encodeReply(code, code === CODES.version ? VERSION : Number(isRefused)), port, address);
    if (code === CODES.start || code === CODES.stop) started.next(code === CODES.start);
  });
}

/** Streams while both the card and the radar are started, each time from the first frame, until the last or `stop`. */
export async function emulate(
  { card, serial, lanes, ...playing }: Emulation,
  stop: Promise<unknown>,
  log: (line: string) => void,
): Promise<Playing['totals']> {
  const outside = [playing.to, card].find((address) => address && !isLoopback(address));
  if (outside)
    throw new InputError(`the emulator stays on loopback: give 127.0.0.1 in place of ${outside.host}`);
  const [cardStarted, radarStarted] = [new BehaviorSubject(!card), new BehaviorSubject(!serial)];
  const totals = { sent: 0, leftOut: 0 };
  const socket = await bindSocket(card ?? { host: '127.0.0.1', port: 0 });
  let sending = Promise.resolve();
  /** Emits when the frames have ended. */
  const played = new Observable<void>((subscriber) => {
    const abort = new AbortController();
    log(`Sending to ${addressText(playing.to)}.`);
    sending = sending
      .then(() => sendFrames({ ...playing, socket, totals }, abort.signal))
      .then(
        () => subscriber.next(),
        (error: unknown) => subscriber.error(error),
      );
    return () => abort.abort();
  });
  const terminal = serial
    ? terminalAt(
        serial.path,
        demoConsole(serial.cfg, (isOn) => radarStarted.next(isOn)),
      ).pipe(tap(() => log(`Serial   ${serial.path}`)))
    : of();
  const isOn = combineLatest([cardStarted, radarStarted]).pipe(
    map((both) => both.every(Boolean)),
    distinctUntilChanged(),
  );
  if (card) {
    obeyCommands(socket, lanes, cardStarted);
    log(`Card     ${addressText({ host: card.host, port: socket.address().port })}`);
  }
  // One that takes commands stays for the next, as hardware does.
  const ended = isOn.pipe(
    switchMap((on) => (!on ? EMPTY : card || serial ? played.pipe(ignoreElements()) : played)),
  );
  try {
    await firstValueFrom(merge(terminal.pipe(ignoreElements()), ended).pipe(takeUntil(stop)), {
      defaultValue: undefined,
    });
    await sending;
  } finally {
    socket.close();
  }
  return totals;
}
