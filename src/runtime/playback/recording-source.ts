// A recording on the clock, as a runner's source.
import { defer, map, mergeMap, type OperatorFunction, Subject, tap, window } from 'rxjs';
import type { Config } from '../../config/schema.js';
import { parseWindow } from '../../config/stages.js';
import type { DetectedWindow, Frame } from '../../flow.js';
import { InputError } from '../../input-error.js';
import type { StateMessage } from '../../protocol/messages.js';
import type { Control } from '../../protocol/requests.js';
import type { PlayOptions, Recording } from '../../sources/recording.js';
import { type PulseInput, type Run, Source } from '../runner/source.js';
import { checkControl, withSearch } from './controls.js';
import { Player } from './player.js';
import type { Timeline } from './timeline.js';

/** A page asks for its views only once it has a frame, which may be a short recording's last. */
const LAST_VIEWS_SECONDS = 0.5;

/** With `holds`, the runner stays up at the end, for seeking. */
export type Playback = PlayOptions & { loops?: boolean; holds?: boolean };

export class RecordingSource extends Source<PulseInput> {
  readonly #player: Player;
  #hasStarted = false;

  constructor(recording: Recording, config: Config, playback: Playback) {
    const player = new Player(
      recording,
      parseWindow(recording.radar, config.window),
      playback,
      !!playback.loops,
    );
    super({
      gives: 'pulses',
      radar: recording.radar,
      pulses: (onDropped) => player.pulses(onDropped),
      rehearsal: recording.pulses({ reuseBuffers: true }),
      hooks: {
        isSpare: (index) => player.timeline.isSpare(index),
        wrapTrack: trackEachRound(player.timeline),
        afterWindow: ({ sequence }) => player.countWindow(sequence),
      },
    });
    this.#player = player;
    this.lingerSeconds = playback.holds ? Infinity : LAST_VIEWS_SECONDS;
  }

  override start(): void {
    this.#hasStarted = true;
    void this.#player.proceed({ paused: false });
  }

  override state(run: Run): Partial<StateMessage> {
    const { timeline, speed, loops, isPaused } = this.#player;
    const { startSeconds, endSeconds } = timeline;
    const playback = {
      startSeconds,
      endSeconds,
      speed,
      loops,
      holds: this.lingerSeconds === Infinity,
      seekable: !run.isWriting,
    };
    return { source: 'recording', controllable: true, paused: isPaused, playback };
  }

  override control(control: Control, run: Run): Promise<void> {
    checkControl(control, 'a recording');
    const config = withSearch(run.config, control);
    if (!this.#hasStarted) throw new InputError('the recording starts with its first subscriber');
    // The window on view is searched again, or its detections would pass for the new search's.
    const destination = this.#player.destinationOf(control, !run.isWriting && config !== run.config);
    if (destination !== undefined && run.isWriting)
      throw new InputError('a recording cannot seek or step back while files are being written');
    run.change(config);
    if (destination !== undefined) {
      this.#player.jumpTo(destination);
      run.restart();
    }
    return this.#player.proceed(control);
  }
}

type TrackStage = OperatorFunction<DetectedWindow, Frame>;

/**
 * Gives each round of a loop, and each subscription, a tracker of its own: neither a track nor the clutter map
 * crosses a seam. Ids go on counting, so that no viewer joins two tracks into one trail.
 */
function trackEachRound(timeline: Timeline): (track: TrackStage) => TrackStage {
  let highestId = 0;
  const renumbering = (): OperatorFunction<Frame, Frame> => {
    const usedIds = highestId;
    return map((frame) => {
      const tracks = frame.tracks.map((track) => ({ ...track, id: track.id + usedIds }));
      const detections = frame.detections.map((detection) =>
        detection.trackId === undefined ? detection : { ...detection, trackId: detection.trackId + usedIds },
      );
      highestId = tracks.reduce((highest, { id }) => Math.max(highest, id), highestId);
      const sequence = timeline.inRecording(frame.sequence);
      const place = sequence !== frame.sequence && { recordingTime: timeline.plan.centreSeconds(sequence) };
      return { ...frame, detections, tracks, ...place };
    });
  };
  return (track) => (windows) =>
    defer(() => {
      const seams = new Subject<void>();
      let round = 0;
      return windows.pipe(
        tap(({ sequence }) => {
          if (timeline.roundOf(sequence) !== round) seams.next();
          round = timeline.roundOf(sequence);
        }),
        window(seams),
        mergeMap((ofRound) => ofRound.pipe(track, renumbering())),
      );
    });
}
