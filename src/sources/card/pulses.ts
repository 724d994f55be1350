import { Observable } from 'rxjs';
import { monotonicSeconds } from '../../clock.js';
import type { Pulse } from '../../flow.js';
import { type LoopDecoder, loopDecoder } from '../../formats/ti/capture-layout.js';
import type { ConsoleLine } from '../../formats/ti/console.js';
import { type CardStream, settledBy } from '../../formats/ti/stream.js';
import { valuesPerPulse } from '../../waveforms/range-axis.js';
import type { RawFrame } from './frame-assembler.js';
import type { Address } from '../../udp.js';

export interface CardChoice {
  kind: 'card';
  stream: CardStream;
  isConjugated: boolean;
  /** Of this machine, where the packets come. */
  address: Address;
  /** Nothing is sent to the card, or to the radar, unless it is given here. */
  card?: Address;
  serial?: { path: string; lines: ConsoleLine[] };
}

/** Refills one pulse. Frames that have waited `maxLagSeconds` are shed whole, and counted, until the queue is short. */
export function cardPulses(
  frames: Observable<RawFrame>,
  { radar, layout }: CardStream,
  isConjugated: boolean,
  maxLagSeconds: number,
  onDropped: (count: number) => void,
): Observable<Pulse> {
  return new Observable((subscriber) => {
    let decode: LoopDecoder | undefined;
    const samples = new Float32Array(valuesPerPulse(radar));
    const pulse: Pulse = { index: 0, samples, dueSeconds: 0 };
    let isShedding = false;
    return frames.subscribe(({ index, bytes, arrivedSeconds }) => {
      const lagSeconds = monotonicSeconds() - arrivedSeconds[layout.loops - 1];
      isShedding = lagSeconds > (isShedding ? maxLagSeconds / 4 : maxLagSeconds);
      if (isShedding) return onDropped(layout.loops);
      decode ??= loopDecoder(settledBy(bytes, layout));
      const words = new Int16Array(bytes);
      for (let loop = 0; loop < layout.loops; loop++) {
        decode(words, loop, samples);
        for (let value = 1; isConjugated && value < samples.length; value += 2) samples[value] *= -1;
        pulse.index = index * layout.loops + loop;
        pulse.dueSeconds = arrivedSeconds[loop];
        subscriber.next(pulse);
      }
    });
  });
}
