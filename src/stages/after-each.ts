import { type MonoTypeOperatorFunction, Observable } from 'rxjs';

/** Like `tap`, but only once the stages after it have had the value, so that it delays nothing that they emit. */
export function afterEach<Value>(look: (value: Value) => void): MonoTypeOperatorFunction<Value> {
  return (values) =>
    new Observable((subscriber) =>
      values.subscribe({
        next(value) {
          subscriber.next(value);
          try {
            if (!subscriber.closed) look(value);
          } catch (error) {
            subscriber.error(error);
          }
        },
        error: (error: unknown) => subscriber.error(error),
        complete: () => subscriber.complete(),
      }),
    );
}
