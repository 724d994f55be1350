// The last minute of every radar's hellos and frames, where the server has JetStream.
import {
  jetstream,
  JetStreamApiCodes,
  JetStreamApiError,
  jetstreamManager,
  StorageType,
} from '@nats-io/jetstream';
import type { NatsConnection } from '@nats-io/transport-node';
import { reasonOf } from './link.js';
import { radarSubject } from './wire.js';

const STREAM = 'MBMP_RADAR';
/** A subject that takes the frames of at least one radar. */
const FRAMES = /^(>|(mbmp|\*)\.(>|(radar|\*)\.(>|[^.]+\.(>|\*|frame))))$/;
const KEPT_SECONDS = 60;
const KEPT_BYTES = 2 ** 28;
const CATCH_UP_SECONDS = 30;
const TIMEOUT_MS = 2000;

/** Makes the stream, unless it is there: an operator's own limits then stay. Says whether there is one. */
export async function ensureHistory(connection: NatsConnection): Promise<boolean> {
  if (!connection.info?.jetstream) return false;
  const { streams } = await jetstreamManager(connection, { timeout: TIMEOUT_MS });
  const subjects = [radarSubject('*', 'hello'), radarSubject('*', 'frame')];
  const config = {
    name: STREAM,
    subjects,
    storage: StorageType.File,
    max_age: KEPT_SECONDS * 1e9,
    max_bytes: KEPT_BYTES,
  };
  const { config: kept } = await streams.info(STREAM).catch((error: unknown) => {
    if (!(error instanceof JetStreamApiError && error.code === JetStreamApiCodes.StreamNotFound)) throw error;
    return streams.add(config).catch((cause: unknown) => {
      throw new Error(`the stream ${STREAM} could not be created: ${reasonOf(cause, 'JetStream')}`);
    });
  });
  // A mirror, or a stream with sources, is filled from another.
  if (!kept.mirror && !kept.sources?.length && !kept.subjects?.some((subject) => FRAMES.test(subject)))
    throw new Error(`the stream ${STREAM} holds no frames: give it the subjects ${subjects.join(' and ')}`);
  return true;
}

/** Hands over what was stored lately, oldest first, up to the newest at the time of asking. */
export async function readHistory(
  connection: NatsConnection,
  take: (message: { subject: string; data: Uint8Array }) => void,
): Promise<void> {
  const stream = await jetstream(connection, { timeout: TIMEOUT_MS }).streams.get(STREAM);
  const { last_seq: last, last_ts: lastTime, messages: stored } = (await stream.info()).state;
  if (stored === 0) return;
  // The server's own clock says what is recent.
  const consumer = await stream.getConsumer({
    opt_start_time: new Date(Date.parse(lastTime) - 1000 * CATCH_UP_SECONDS).toISOString(),
  });
  const messages = await consumer.consume();
  const stalled = setTimeout(() => messages.stop(), TIMEOUT_MS);
  try {
    for await (const message of messages) {
      stalled.refresh();
      take(message);
      if (message.seq >= last) return;
    }
    throw new Error('JetStream stopped before the newest frame that it has');
  } finally {
    clearTimeout(stalled);
  }
}
