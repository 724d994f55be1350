// Datagrams as they come, to one stream's packets in order.
import type { PacketCounts } from '../../flow.js';
import { decodePacket, type Packet, packetsBetween } from '../../formats/ti/card-protocol.js';

/** A missing packet is waited for until this many have come after it, or for this long. */
export const REORDER_PACKETS = 128;
export const REORDER_SECONDS = 0.1;
/** This many packets that agree with each other begin a stream; or two, once no more come. */
const PROBATION_PACKETS = 8;
/** After this long without a packet, any other stream may take over. */
const ABANDONED_SECONDS = 1;

export interface Arrival extends Packet {
  sender: string;
  arrivedSeconds: number;
}

export const noPackets = (): PacketCounts => ({ received: 0, lost: 0, late: 0, foreign: 0, malformed: 0 });

const distance = (from: Arrival, to: Arrival): number =>
  from.sender === to.sender ? packetsBetween(from, to) : NaN;

/**
 * No single datagram can move the stream far: as in RTP (RFC 3550, A.1), one that does not fit is on probation until
 * others agree with it. That one rule joins a running stream, follows a restart and bridges a long outage.
 */
export class PacketOrder {
  /** Since they were last taken. */
  #counts = noPackets();
  #last?: Arrival;
  /** Ahead of a gap, by byte count. */
  readonly #held: Arrival[] = [];
  #strays: Arrival[] = [];

  constructor(private readonly emit: (packet: Arrival, isFirst: boolean) => void) {}

  takeCounts(): PacketCounts {
    const counts = this.#counts;
    this.#counts = noPackets();
    return counts;
  }

  add(datagram: Buffer, sender: string, arrivedSeconds: number): void {
    const decoded = decodePacket(datagram);
    if (!decoded) return void this.#counts.malformed++;
    const { sequence, byteCount, payload } = decoded;
    const packet = { sequence, byteCount, payload, sender, arrivedSeconds };
    if (this.#fits(packet)) {
      if (this.#strays.length > 0) this.#dismiss(this.#strays.length);
      return this.#place(packet);
    }
    if (this.#strays.push(packet) > REORDER_PACKETS) this.#dismiss(1);
    this.#tryStream(packet, PROBATION_PACKETS);
  }

  /** Gives up what has been waited for long enough. */
  expire(nowSeconds: number): void {
    const isOld = ({ arrivedSeconds }: Arrival): boolean => nowSeconds - arrivedSeconds > REORDER_SECONDS;
    for (const stray of this.#strays.filter(isOld)) this.#tryStream(stray, 2);
    this.#dismiss(this.#strays.filter(isOld).length);
    while (this.#held.some(isOld)) this.#skipGap();
  }

  #nextByte(): number {
    return this.#last ? this.#last.byteCount + this.#last.payload.length : 0;
  }

  #fits(packet: Arrival): boolean {
    if (!this.#last || packet.sender !== this.#last.sender) return false;
    if (packet.byteCount <= this.#nextByte()) return packet.byteCount === this.#nextByte();
    return distance(this.#held.at(-1) ?? this.#last, packet) <= REORDER_PACKETS;
  }

  #place(packet: Arrival): void {
    const at = this.#held.findLastIndex(({ byteCount }) => byteCount < packet.byteCount) + 1;
    this.#held.splice(at, 0, packet);
    this.#release();
    if (this.#held.length > REORDER_PACKETS) this.#skipGap();
  }

  #release(): void {
    while (this.#held.length > 0 && this.#held[0].byteCount <= this.#nextByte()) {
      const packet = this.#held.shift() as Arrival;
      if (packet.byteCount < this.#nextByte()) this.#counts.late++;
      else this.#pass(packet, false);
    }
  }

  #skipGap(): void {
    const packet = this.#held.shift() as Arrival;
    this.#counts.lost += Math.max(1, ((packet.sequence - (this.#last as Arrival).sequence) | 0) - 1);
    this.#pass(packet, false);
    this.#release();
  }

  #pass(packet: Arrival, isFirst: boolean): void {
    this.#last = packet;
    this.#counts.received++;
    this.emit(packet, isFirst);
  }

  #tryStream(stray: Arrival, least: number): void {
    const agrees = (other: Arrival): boolean => Math.abs(distance(stray, other)) <= REORDER_PACKETS;
    const run = this.#strays.filter(agrees).sort((one, other) => one.byteCount - other.byteCount);
    if (new Set(run.map(({ byteCount }) => byteCount)).size < least) return;
    const [last, first] = [this.#last, run[0]];
    const goesOn = !!last && distance(last, first) > 0;
    const isRestart = first.sender === last?.sender && run[least - 1].sequence <= 2 * PROBATION_PACKETS;
    const isAbandoned = !last || stray.arrivedSeconds - last.arrivedSeconds > ABANDONED_SECONDS;
    if (!goesOn && !isRestart && !isAbandoned) return;
    this.#strays = this.#strays.filter((other) => !agrees(other));
    if (!goesOn) {
      while (this.#held.length > 0) this.#skipGap();
      this.#pass(run.shift() as Arrival, true);
    }
    for (const packet of run) this.#place(packet);
  }

  #dismiss(count: number): void {
    for (const stray of this.#strays.splice(0, count))
      this.#counts[this.#last && distance(this.#last, stray) <= 0 ? 'late' : 'foreign']++;
  }
}
