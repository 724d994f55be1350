import { defer, fromEvent, type Observable, of } from 'rxjs';
import type { Terminal } from './terminal.js';

/** Emits when the user asks for a stop, and to later subscribers too. From now on no signal ends the process by itself. */
export function interruption(terminal: Terminal): Observable<unknown> {
  const signal = terminal.stopSignal();
  return defer(() => (signal.aborted ? of(undefined) : fromEvent(signal, 'abort')));
}
