// The DCA1000's protocol: its commands and replies, in little-endian 16-bit words, and its data packets.

const [HEAD, TAIL] = [0xa55a, 0xeeaa];
export const COMMAND_PORT = 4096;

/** The command that writes the card's addresses is left out on purpose: a mistake in it cuts the card off. */
export const CODES = { modes: 3, start: 5, stop: 6, ping: 9, status: 10, packets: 11, version: 14 } as const;
export type CardCommand = Exclude<keyof typeof CODES, 'status'>;

/** By bit of a status that the card sends unasked. The others are of its SD card, or no fault. */
const FAULTS = new Map([
  [0, 'no LVDS data comes from the radar'],
  [1, 'the LVDS data has no header'],
  [2, 'its EEPROM failed'],
  [6, 'its modes are wrong'],
  [7, 'its memory is full'],
  [9, 'its LVDS buffer is full'],
]);

export const faultsIn = (status: number): string[] =>
  [...FAULTS].filter(([bit]) => status & (1 << bit)).map(([, fault]) => fault);

const words = (...values: number[]): Buffer =>
  Buffer.from(values.flatMap((value) => [value & 0xff, value >> 8]));

/** Raw samples, from LVDS to Ethernet, with a timeout of 30 s. */
export const modesPayload = (lanes: number, bits: number): Buffer =>
  Buffer.from([1, lanes === 4 ? 1 : 2, 1, 2, (bits - 10) / 2, 30]);

/** Packets of 1,470 bytes. The gap between them is in ticks of 8 ns. */
export const packetsPayload = (gapSeconds: number): Buffer => words(1470, Math.round(gapSeconds / 8e-9), 0);

export const encodeCommand = (command: CardCommand, payload: Buffer = Buffer.alloc(0)): Buffer =>
  Buffer.concat([words(HEAD, CODES[command], payload.length), payload, words(TAIL)]);

export const encodeReply = (code: number, status: number): Buffer => words(HEAD, code, status, TAIL);

const isFramed = (bytes: Buffer): boolean =>
  bytes.length >= 8 && bytes.readUInt16LE(0) === HEAD && bytes.readUInt16LE(bytes.length - 2) === TAIL;

export const decodeCommand = (bytes: Buffer): { code: number; payload: Buffer } | undefined =>
  isFramed(bytes) && bytes.readUInt16LE(4) === bytes.length - 8
    ? { code: bytes.readUInt16LE(2), payload: bytes.subarray(6, -2) }
    : undefined;

export const decodeReply = (bytes: Buffer): { code: number; status: number } | undefined =>
  isFramed(bytes) && bytes.length === 8
    ? { code: bytes.readUInt16LE(2), status: bytes.readUInt16LE(4) }
    : undefined;

/** A data packet starts with a u32 sequence number, and a u48 count of the payload bytes that were sent before it. */
const HEADER_BYTES = 10;
/** What most cards send, and the most that fits in an Ethernet frame. */
export const PAYLOAD_BYTES = 1456;
const MAX_PAYLOAD_BYTES = 1462;

export interface Packet {
  /** 1 for the first after the card is started. It wraps after two days at full rate. */
  sequence: number;
  byteCount: number;
  payload: Uint8Array;
}

/** Nothing, for a datagram that holds no whole 16-bit words, or whose header is blank. */
export function decodePacket(datagram: Buffer): Packet | undefined {
  if (datagram.length <= HEADER_BYTES || datagram.length % 2 !== 0) return undefined;
  const [sequence, byteCount] = [datagram.readUInt32LE(0), datagram.readUIntLE(4, 6)];
  if (sequence === 0 && byteCount === 0) return undefined;
  return { sequence, byteCount, payload: datagram.subarray(HEADER_BYTES) };
}

export function encodePacket({ sequence, byteCount, payload }: Packet): Buffer {
  const datagram = Buffer.allocUnsafe(HEADER_BYTES + payload.length);
  datagram.writeUInt32LE(sequence >>> 0, 0);
  datagram.writeUIntLE(byteCount, 4, 6);
  datagram.set(payload, HEADER_BYTES);
  return datagram;
}

/** How many packets `to` comes after `from`, or before if negative. NaN if their two counts cannot be of one stream. */
export function packetsBetween(from: Packet, to: Packet): number {
  const [packets, bytes] = [(to.sequence - from.sequence) | 0, to.byteCount - from.byteCount];
  const most = Math.max(MAX_PAYLOAD_BYTES, from.payload.length, to.payload.length);
  return Math.sign(packets) === Math.sign(bytes) && Math.abs(bytes) <= most * Math.abs(packets)
    ? packets
    : NaN;
}
