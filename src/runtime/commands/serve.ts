// A program's own frames, behind the server that the commands use.
import { catchError, EMPTY, isObservable, map, type Observable, Subject, tap } from 'rxjs';
import { check } from '../../config/check.js';
import { parseRadar, type RadarSettings } from '../../config/radar.js';
import { parseConfig, type Settings } from '../../config/schema.js';
import { type ServerOptions, serverSchema } from '../../config/server.js';
import type { Frame } from '../../flow.js';
import { InputError } from '../../input-error.js';
import { pipelineWarnings } from '../../pipeline.js';
import type { StateMessage } from '../../protocol/messages.js';
import type { Topic } from '../../protocol/requests.js';
import { publish } from '../../sinks/sink.js';
import { Endpoints } from '../../sinks/websocket/endpoints.js';
import { startServer } from '../../sinks/websocket/server.js';
import type { Probe } from '../runner/probe.js';
import { Runner } from '../runner/runner.js';
import { Source } from '../runner/source.js';

export interface ServeOptions extends ServerOptions {
  radar: RadarSettings;
  frames: Observable<Frame>;
  /** Those that the stages were given: `window` for the hello, and `detect` for the search panels. */
  settings?: Settings;
  /** Adds what its operators see: the map, the search, pulse counts and stage times. */
  probe?: Probe;
  /** Hears of failures, a line each. They go to standard error otherwise. */
  log?: (line: string) => void;
}

export interface RadarServer {
  /** The one that was really taken. */
  readonly port: number;
  /** Such as `http://127.0.0.1:8080`. */
  readonly origin: string;
  /** Resolves when the frames end or the server is closed, and rejects with their error. */
  readonly ended: Promise<void>;
  close(): Promise<void>;
}

/** Gives frames the dashboard, `/stream`, `/metrics` and `/healthz`, from now until it is closed. */
export async function serve({
  radar,
  frames,
  settings,
  probe,
  log,
  ...options
}: ServeOptions): Promise<RadarServer> {
  if (!isObservable(frames))
    throw new InputError('frames is not an Observable: give one, such as pulses().pipe(pipeline(radar))');
  const [resolved, config] = [parseRadar(radar), parseConfig(settings)];
  const given = Object.fromEntries(
    Object.entries<unknown>(options).filter(([, value]) => value !== undefined),
  );
  const serverConfig = check(serverSchema, { ...config.server, ...given }, 'server');
  const endpoints = new Endpoints(log);
  const [endpoint] = endpoints.all;
  const [closing, outcome] = [new Subject<void>(), new Subject<void>()];
  const ended = outcome.forEach(() => {});
  // A program need not await the end, and the failure is logged in any case.
  ended.catch(() => {});
  const fail = (error: unknown): Observable<never> => {
    endpoints.errors.report('frames', error);
    endpoint.hasFailed = true;
    outcome.error(error);
    return EMPTY;
  };
  const source = new Source({
    gives: 'frames',
    radar: resolved,
    frames: (take) =>
      (probe?.watch(frames, take) ?? frames).pipe(
        map(checkedFrame),
        tap({ complete: () => outcome.complete() }),
        catchError(fail),
      ),
  });
  source.lingerSeconds = Infinity;
  source.state = (): Partial<StateMessage> => {
    const topics: Topic[] = ['frame', 'stats', 'state'];
    if (runner.latest.window) topics.push('map');
    if (runner.latest.hasCells) topics.push('search');
    // A failure is no pause: the alert on a stalled source must fire.
    return { topics, ...(endpoint.hasFailed && { paused: false }) };
  };
  let runner: Runner;
  try {
    runner = new Runner(source, { config });
    // Subscribing does not wait for the port, or a hot source would lose its first frames.
    const starting = startServer(serverConfig, { endpoints });
    endpoint.broadcast.demand$.subscribe((demand) => runner.want(demand));
    publish(runner.reports, [endpoints], closing).then(() => outcome.complete(), fail);
    const server = await starting;
    let closed: Promise<void> | undefined;
    const close = (): Promise<void> => (closing.next(), (closed ??= server.close()));
    return { port: server.port, origin: server.origin, ended, close };
  } catch (error) {
    closing.next();
    endpoint.close();
    throw error;
  }
}

function checkedFrame(frame: Frame): Frame {
  if (Array.isArray(frame?.detections) && Array.isArray(frame.tracks)) return { ...frame, type: 'frame' };
  throw new InputError('frames gave a value without detections and tracks: end the stages with track(radar)');
}

/** What a user should know of this radar before trusting its frames, one line each, as the commands print it. */
export const radarWarnings = (radar: RadarSettings, settings?: Settings): string[] =>
  pipelineWarnings(parseRadar(radar), parseConfig(settings));
