// Foxglove's WebSocket protocol. A viewer is a subscriber to frames, with all its bounds, that is sent them as ROS 2
// messages. The server loads this file for its first viewer.
import { randomUUID } from 'node:crypto';
import type { Duplex } from 'node:stream';
import type { WebSocket } from 'ws';
import { z } from 'zod';
import { check } from '../../config/check.js';
import { Stamps } from '../../formats/ros/conventions.js';
import { type RosChannel, rosChannels } from '../../formats/ros/topics.js';
import type { FrameMessage, HelloMessage } from '../../protocol/messages.js';
import type { SubscribeRequest } from '../../protocol/requests.js';
import type { ErrorLog } from '../prometheus/error-log.js';
import type { Broadcast } from './broadcast.js';
import { Subscriber, socketFrame, type Wire } from './subscriber.js';

const MESSAGE_DATA = 1;
const ERROR_LEVEL = 2;

const id = z.number().int().min(0).max(0xffff_ffff);
const requestSchema = z.discriminatedUnion('op', [
  z.object({ op: z.literal('subscribe'), subscriptions: z.array(z.object({ id, channelId: id })).max(64) }),
  z.object({ op: z.literal('unsubscribe'), subscriptionIds: z.array(id).max(64) }),
]);

interface Stamped {
  stampNs: bigint;
  rangeBinM: number;
  payloads: Map<RosChannel, Uint8Array>;
}

/** One radar's viewers. Each frame is stamped and encoded once for all of them. */
export class FoxgloveFeed {
  readonly channels = rosChannels();
  readonly sessionId = randomUUID();
  readonly #stamps = new Stamps(Date.now);
  readonly #stamped = new WeakMap<FrameMessage, Stamped>();

  constructor(
    readonly broadcast: Broadcast,
    readonly errors: ErrorLog,
  ) {}

  add(socket: WebSocket, stream: Duplex, asked: SubscribeRequest): void {
    this.broadcast.join(new Viewer(socket, stream, asked, this));
  }

  #stamp(frame: FrameMessage, hello: HelloMessage): Stamped {
    const stamped = this.#stamped.get(frame) ?? {
      stampNs: this.#stamps.next(frame, hello),
      rangeBinM: hello.rangeBinM,
      payloads: new Map(),
    };
    this.#stamped.set(frame, stamped);
    return stamped;
  }

  /** The binary message that gives a frame to one subscription. */
  messageData(frame: FrameMessage, hello: HelloMessage, channel: RosChannel, subscriptionId: number): Buffer {
    const { stampNs, rangeBinM, payloads } = this.#stamp(frame, hello);
    // A viewer counts lifetimes on its own clock, which would empty a paused or slowed radar's view.
    const payload =
      payloads.get(channel) ?? channel.encode(frame, stampNs, { rangeBinM, lifetimeSeconds: 0 });
    payloads.set(channel, payload);
    const head = Buffer.alloc(13, MESSAGE_DATA);
    head.writeUInt32LE(subscriptionId, 1);
    head.writeBigUInt64LE(stampNs, 5);
    return Buffer.concat([head, payload]);
  }
}

class Viewer extends Subscriber {
  /** By the viewer's id. A channel has at most one. */
  readonly #subscriptions = new Map<number, { channel: RosChannel; lastSent?: FrameMessage }>();
  #hello?: HelloMessage;

  constructor(
    socket: WebSocket,
    stream: Duplex,
    asked: SubscribeRequest,
    private readonly feed: FoxgloveFeed,
  ) {
    super(socket, stream, 'json', { ...asked, topics: [] }, (request) => this.#answer(request));
    this.#say({ op: 'serverInfo', name: 'mbmp-radar', capabilities: [], sessionId: feed.sessionId });
    // JSON leaves a channel's function out.
    this.#say({ op: 'advertise', channels: feed.channels });
  }

  override send({ message }: Wire): void {
    if (message.type === 'hello') this.#hello = message;
    const hello = this.#hello;
    if (message.type !== 'frame' || !hello) return;
    // A gateway's frames come from other programs, and one that cannot be encoded costs that frame alone.
    try {
      for (const [subscriptionId, subscription] of this.#subscriptions) {
        if (subscription.lastSent === message) continue;
        subscription.lastSent = message;
        this.write(
          socketFrame(this.feed.messageData(message, hello, subscription.channel, subscriptionId), false),
        );
      }
    } catch (error) {
      this.feed.errors.report('foxglove', error);
    }
  }

  #say(message: object): void {
    this.write(socketFrame(Buffer.from(JSON.stringify(message)), true));
  }

  #answer(given: unknown): void {
    try {
      const request = check(requestSchema, given, 'request');
      if (request.op === 'unsubscribe')
        request.subscriptionIds.forEach((id) => this.#subscriptions.delete(id));
      else request.subscriptions.forEach((subscription) => this.#subscribe(subscription));
    } catch (error) {
      this.#refuse((error as Error).message);
    }
    // It asks as a newcomer does, so that a new subscription gets a paused radar's last frame.
    const { broadcast } = this.feed;
    broadcast.grant(this, { ...this.subscription, topics: [] });
    if (this.#subscriptions.size > 0) broadcast.grant(this, { ...this.subscription, topics: ['frame'] });
  }

  #subscribe({ id, channelId }: { id: number; channelId: number }): void {
    const channel = this.feed.channels.find((each) => each.id === channelId);
    if (!channel) return this.#refuse(`there is no channel ${channelId}`);
    if (this.#subscriptions.has(id)) return this.#refuse(`subscription ${id} is in use`);
    if ([...this.#subscriptions.values()].some((each) => each.channel === channel))
      return this.#refuse(`${channel.topic} is already subscribed to`);
    this.#subscriptions.set(id, { channel });
  }

  #refuse(message: string): void {
    this.#say({ op: 'status', level: ERROR_LEVEL, message });
  }
}
