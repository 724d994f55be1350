import type { Pulse, Reuse } from '../flow.js';
import { identity, map, type MonoTypeOperatorFunction } from 'rxjs';

const [WRITTEN, READ] = [0, 1];
const COUNTER_BYTES = 8;

/** What the two ends of a queue share. It can be posted to a worker. */
export interface QueueMemory {
  buffer: SharedArrayBuffer;
  capacity: number;
  valuesPerPulse: number;
}

export interface QueueWriter {
  /** The samples of the next free slot, to be filled; nothing when the queue is full. */
  claim(): Float32Array | undefined;
  /** Hands the claimed slot to the reader. Indexes must rise. */
  commit(index: number): void;
  /** Blocks this thread while the queue is full. */
  waitForRoom(): void;
  /** The reader has no more use for pulses before this one. */
  wantedFrom(): number;
}

export interface QueueReader {
  /** The oldest pulse that is still wanted, in place: it stays untouched until `release`. */
  peek(): Pulse | undefined;
  release(): void;
  /** Gives up every pulse before `index`, written or not. */
  skipTo(index: number): void;
  /** Tells a waiting writer of the slots released. It is a system call, so once for a batch is enough. */
  wakeWriter(): void;
}

/** A ring of pulses for one writer and one reader, which may be on different threads. */
export function createQueueMemory(capacity: number, valuesPerPulse: number): QueueMemory {
  const bytes = headerBytes(capacity) + 4 * capacity * valuesPerPulse;
  return { buffer: new SharedArrayBuffer(bytes), capacity, valuesPerPulse };
}

export function queueWriter(memory: QueueMemory): QueueWriter {
  const { cursors, wanted, indexes, slots, advance } = mapQueue(memory);
  const { capacity } = memory;
  /** Where the reader is when the queue is full. */
  const fullAt = (): number => (cursors[WRITTEN] + capacity) % (2 * capacity);
  const isFull = (): boolean => Atomics.load(cursors, READ) === fullAt();
  return {
    claim: () => (isFull() ? undefined : slots[cursors[WRITTEN] % capacity]),
    commit(index) {
      indexes[cursors[WRITTEN] % capacity] = index;
      advance(WRITTEN);
    },
    waitForRoom() {
      while (isFull()) Atomics.wait(cursors, READ, fullAt());
    },
    wantedFrom: () => Number(Atomics.load(wanted, 0)),
  };
}

export function queueReader(memory: QueueMemory): QueueReader {
  const { cursors, wanted, indexes, slots, advance } = mapQueue(memory);
  const pulses: Pulse[] = slots.map((samples) => ({ index: 0, samples, dueSeconds: undefined }));
  let wantedFrom = 0;
  return {
    peek() {
      for (; Atomics.load(cursors, WRITTEN) !== cursors[READ]; advance(READ)) {
        const slot = cursors[READ] % memory.capacity;
        if (indexes[slot] < wantedFrom) continue;
        pulses[slot].index = indexes[slot];
        return pulses[slot];
      }
      return undefined;
    },
    release: () => advance(READ),
    skipTo(index) {
      wantedFrom = index;
      Atomics.store(wanted, 0, BigInt(index));
    },
    wakeWriter: () => void Atomics.notify(cursors, READ),
  };
}

interface QueueViews {
  /** They count to twice the capacity, which tells a full queue from an empty one. */
  cursors: Int32Array;
  wanted: BigInt64Array;
  indexes: Float64Array;
  slots: Float32Array[];
  advance: (cursor: number) => void;
}

const headerBytes = (capacity: number): number => COUNTER_BYTES * (2 + capacity);

function mapQueue({ buffer, capacity, valuesPerPulse }: QueueMemory): QueueViews {
  const cursors = new Int32Array(buffer, 0, 2);
  return {
    cursors,
    wanted: new BigInt64Array(buffer, COUNTER_BYTES, 1),
    indexes: new Float64Array(buffer, 2 * COUNTER_BYTES, capacity),
    slots: Array.from(
      { length: capacity },
      (_, slot) =>
        new Float32Array(buffer, headerBytes(capacity) + 4 * slot * valuesPerPulse, valuesPerPulse),
    ),
    advance: (cursor) => void Atomics.store(cursors, cursor, (cursors[cursor] + 1) % (2 * capacity)),
  };
}

/** A source refills one pulse. This gives the subscriber a copy to keep, unless it asked for reuse. */
export const copyUnlessReused = ({ reuseBuffers }: Reuse): MonoTypeOperatorFunction<Pulse> =>
  reuseBuffers ? identity : map((pulse) => ({ ...pulse, samples: pulse.samples.slice() }));
