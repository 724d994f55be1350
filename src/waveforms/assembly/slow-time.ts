// How the transmitters share a loop's chirps. With C[m, t] for transmitter t's factor in chirp m, a target at f turns a
// loop puts exp(j2π f start(m)) · Σₜ C[m, t] · a(t, q) into chirp m and receiver q, where a is the pair's own response.
// A row has as many transmitters as chirps; those that the radar lacks have no entry in C.
import { ROW_BYTES, TRANSMITTER_BYTES, transmitters } from '../../array/assembly/antennas';
import { complex, energy, phasor, times } from '../../numerics/assembly/complex';
import { addMultiple, claimLanes, Lanes } from '../../numerics/assembly/lanes';

/** The entries of C that are not zero. Each of its columns has unit norm. */
declare const entryCount: i32;
declare function entryChirp(entry: i32): i32;
declare function entryTransmitter(entry: i32): i32;
declare function entryRe(entry: i32): f64;
declare function entryIm(entry: i32): f64;
/** In loops. */
declare function chirpStart(chirp: i32): f64;

export class Entry {
  chirp: i32 = 0;
  transmitter: i32 = 0;
  value: v128 = complex(0, 0);
  /** How long after the transmitter's mean start the chirp starts. */
  delay: f64 = 0;

  /** Of a pair's response that has its phase at the transmitter's mean start. */
  factorAt(doppler: f64): v128 {
    return this.delay === 0 ? this.value : times(this.value, phasor(doppler * this.delay));
  }
}

export const entries: StaticArray<Entry> = new StaticArray<Entry>(entryCount);
/** The mean start of each transmitter's chirps, and of all chirps. */
export const starts: StaticArray<f64> = new StaticArray<f64>(transmitters);
export let meanStart: f64 = 0;
export const isSending: StaticArray<bool> = new StaticArray<bool>(transmitters);
/** C is not the identity, so that `encode` has work to do. */
export let isMixed: bool = false;

for (let at = 0; at < entryCount; at++) {
  const entry = (entries[at] = new Entry());
  entry.chirp = entryChirp(at);
  entry.transmitter = entryTransmitter(at);
  entry.value = complex(entryRe(at), entryIm(at));
  starts[entry.transmitter] += energy(entry.value) * chirpStart(entry.chirp);
  isSending[entry.transmitter] = true;
  isMixed = isMixed || entry.chirp !== entry.transmitter || entryRe(at) !== 1;
}
for (let at = 0; at < entryCount; at++)
  entries[at].delay = chirpStart(entries[at].chirp) - starts[entries[at].transmitter];
for (let chirp = 0; chirp < transmitters; chirp++) meanStart += chirpStart(chirp) / transmitters;

const pairs: Lanes = claimLanes(ROW_BYTES);
const factors = new StaticArray<v128>(entryCount);

/** Turns rows of the pairs' responses into what the chirps hold, for a Doppler in turns a loop. */
export function encode(rows: Lanes, bytes: usize, doppler: f64): void {
  if (!isMixed) return;
  for (let at = 0; at < entryCount; at++) factors[at] = entries[at].factorAt(doppler);
  for (const end = rows + bytes; rows < end; rows += ROW_BYTES) {
    memory.copy(pairs, rows, ROW_BYTES);
    memory.fill(rows, 0, ROW_BYTES);
    for (let at = 0; at < entryCount; at++) {
      const from = pairs + entries[at].transmitter * TRANSMITTER_BYTES;
      addMultiple(rows + entries[at].chirp * TRANSMITTER_BYTES, from, factors[at], TRANSMITTER_BYTES);
    }
  }
}
