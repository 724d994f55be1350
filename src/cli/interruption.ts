import { fromEvent, merge, type Observable, ReplaySubject } from 'rxjs';

/** Emits on Ctrl-C or SIGTERM, and to later subscribers too. From now on neither ends the process by itself. */
export function interruption(): Observable<unknown> {
  // The listeners stay for good: under npm one Ctrl-C arrives twice, and the second must not cut the closing short.
  const interrupted = new ReplaySubject<unknown>(1);
  merge(fromEvent(process, 'SIGINT'), fromEvent(process, 'SIGTERM')).subscribe(interrupted);
  return interrupted;
}
