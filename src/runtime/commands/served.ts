// The main thread of every command that serves. It only passes things between the runner's thread and the sinks.
import { combineLatest, filter, map, merge, NEVER, take } from 'rxjs';
import type { StateMessage, StatsMessage, Warning } from '../../protocol/messages.js';
import { mergeDemands } from '../../protocol/requests.js';
import { createRemoteMetrics, type Metrics } from '../../sinks/prometheus/metrics.js';
import { publish, type Report, type Sink, withClosing } from '../../sinks/sink.js';
import { Endpoints } from '../../sinks/websocket/endpoints.js';
import { startServer } from '../../sinks/websocket/server.js';
import { mcapSink } from '../runner/outputs.js';
import { CardSession } from './card-session.js';
import { feedTarget } from './feed-target.js';
import type { Job } from './job.js';
import { RunnerThread } from './thread.js';

const MAX_WARNINGS = 20;
const MAX_WARNING_LENGTH = 1000;
const WARNING = 'warning: ';

export interface JobHooks {
  stop: Promise<unknown>;
  log: (line: string) => void;
  /** The pipeline is warm, and the server listens at `origin`. */
  onReady: (origin: string) => void;
  onStats: (stats: StatsMessage, health: string, tracks: number) => void;
}

/** Serves until the source ends or `stop` resolves. */
export const serveJob = (job: Job, { stop, log, onReady, onStats }: JobHooks): Promise<Metrics['totals']> =>
  withClosing(async (own) => {
    const { config, source } = job;
    const [thread, endpoints, sinks] = [new RunnerThread(), new Endpoints(log), [] as (Sink | undefined)[]];
    const viewers = withWarnings((report) => sinks.forEach((sink) => sink?.take(report)));
    for (const text of job.warnings ?? []) viewers.take({ kind: 'warning', text });
    /** Viewers see the warnings among a source's lines too. */
    const tell = (line: string): void => {
      log(line);
      if (line.startsWith(WARNING)) viewers.take({ kind: 'warning', text: line.slice(WARNING.length) });
    };
    // A sender's samples arrive on this thread, which also outlives the runner's and can stop the hardware.
    const feed = source.kind === 'feed' ? feedTarget(config, thread.send, tell) : undefined;
    const cardHooks = { send: thread.send, sink: viewers, log: tell };
    const card = own(source.kind === 'card' ? new CardSession(source, cardHooks) : undefined);

    const mcap = own(await mcapSink(job.outputs, job.isLive));
    const server = own(await startServer(config.server, { endpoints, feedTarget: feed }));
    const { endpoint } = server;
    const control = config.server.readOnly
      ? () => Promise.reject(new Error('this server is read-only'))
      : thread.control;
    const cluster = config.nats.url === undefined ? undefined : await import('../../cluster/radar-node.js');
    const nats = own(await cluster?.joinGateways(config.nats, log, createRemoteMetrics(endpoint.metrics)));
    endpoint.broadcast.control = control;
    nats?.publisher.takeControls(control);
    // The MCAP file comes first, so that it is whole by the time that a viewer hears of the end.
    sinks.push(mcap, endpoints, nats);

    const demands = [endpoint.broadcast.demand$, ...(nats ? [nats.publisher.demand$] : [])];
    const demand$ = combineLatest(demands).pipe(map(mergeDemands));
    const watched$ = merge(server.firstSubscriber, demand$.pipe(filter(({ topics }) => topics.length > 0)));
    const onWarm = (): void => {
      if (card) card.start(() => onReady(server.origin));
      else onReady(server.origin);
      endpoint.stats$.subscribe((stats) => onStats(stats, endpoint.health().text, endpoint.trackCount));
    };
    const logger: Sink = {
      take(report) {
        if (report.kind === 'warning') log(WARNING + report.text);
        else if (report.kind === 'notice') log(report.text);
      },
    };
    const stop$ = merge(stop, card?.failure$ ?? NEVER);
    const published = publish(thread.run(job, onWarm, log), [logger, viewers], stop$);
    demand$.subscribe((demand) => thread.send({ kind: 'demand', demand }));
    if (!job.isLive) watched$.pipe(take(1)).subscribe(() => thread.send({ kind: 'start' }));
    await published;
    return endpoint.metrics.totals;
  });

/** Puts the latest warnings into the state, so that they also reach those who connect later. */
export function withWarnings(pass: Sink['take']): Sink {
  let state: StateMessage | undefined;
  let warnings: Warning[] = [];
  return {
    take(report: Report) {
      const message = report.kind === 'message' ? report.message : undefined;
      // A later hello that no seek caused is of a new radar, to which the old warnings do not apply.
      if (state && message?.type === 'hello' && message.seeks === undefined) warnings = [];
      if (message?.type === 'state') state = message;
      else if (report.kind === 'warning') {
        const whole = report.text;
        const text = whole.length > MAX_WARNING_LENGTH ? `${whole.slice(0, MAX_WARNING_LENGTH - 1)}…` : whole;
        const others = warnings.filter((warning) => warning.text !== text);
        warnings = [...others, { text, unixSeconds: Date.now() / 1000 }].slice(-MAX_WARNINGS);
      } else return pass(report);
      if (state) pass({ kind: 'message', message: { ...state, warnings } });
    },
  };
}
