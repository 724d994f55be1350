import { type Clock, systemClock } from '../../clock.js';
import { deadlineIn } from '../../detection/deadline.js';
import type { Detector, Trace } from '../../detection/detector.js';
import { cellOfTarget, explainCell, mapOf } from '../../detection/views/explain.js';
import type { SearchMessage, TopicMessage } from '../../protocol/messages.js';
import type { Demand, Focus } from '../../protocol/requests.js';
import { directionOf } from '../../array/angles.js';
import type { Detection, Frame, GatedWindow, Track } from '../../flow.js';

const MAP_INTERVAL_SECONDS = 0.09;
const SEARCH_INTERVAL_SECONDS = 0.19;
/** The search is run again to be shown, and may take at most this share of the pipeline's time. */
const SEARCH_SHARE = 0.1;

/** One window, and what is known around it. */
export interface WindowContext {
  window: GatedWindow;
  frame?: Frame;
  detector: Detector;
  /** In a live run, how long all of its searches may take. The next window's search pays for that. */
  searchSeconds?: number;
}

/** Makes the heavier topics: only those that are wanted, and no oftener than an eye can use. */
export function createViews(
  clock: Clock = systemClock,
): (context: WindowContext, demand: Demand, isAskedFor: boolean) => TopicMessage[] {
  let [mapDueSeconds, searchDueSeconds] = [0, 0];
  let lastDetector: Detector | undefined;
  return (context, { topics, focuses }, isAskedFor) => {
    const { sequence } = context.window;
    const messages: TopicMessage[] = [];
    const nowSeconds = clock.now();
    // What a costly search has run up is no debt of the one that replaces it.
    if (context.detector !== lastDetector) [lastDetector, searchDueSeconds] = [context.detector, 0];
    if (topics.includes('map') && (isAskedFor || nowSeconds >= mapDueSeconds)) {
      messages.push({ type: 'map', sequence, ...mapOf(context.window) });
      mapDueSeconds = nowSeconds + MAP_INTERVAL_SECONDS;
    }
    if (focuses.length > 0 && (isAskedFor || nowSeconds >= searchDueSeconds)) {
      messages.push(...searchesOf({ ...context, detector: rationed(context, focuses, clock) }, focuses));
      searchDueSeconds =
        nowSeconds + Math.max(SEARCH_INTERVAL_SECONDS, (clock.now() - nowSeconds) / SEARCH_SHARE);
    }
    return messages;
  };
}

/** Searches once for all tracks' cells and once for each focus, and gives each search its part of the time left. */
function rationed({ detector, searchSeconds }: WindowContext, focuses: Focus[], clock: Clock): Detector {
  const endSeconds = clock.now() + (searchSeconds ?? Infinity);
  let searchesLeft = focuses.length + (focuses.some((focus) => 'trackId' in focus) ? 1 : 0);
  let unobserved: Trace | undefined;
  const search = (window: GatedWindow, cell?: number): Trace =>
    detector.trace(window, cell, deadlineIn((endSeconds - clock.now()) / searchesLeft--, clock));
  return {
    ...detector,
    trace: (window, cell) => (cell === undefined ? (unobserved ??= search(window)) : search(window, cell)),
  };
}

/** An object's centre need not echo, so its strongest detection stands for it. */
function targetOf({ detections, tracks }: Frame, id: number): Detection | Track | undefined {
  const own = detections.filter(({ trackId }) => trackId === id);
  return own.sort((one, other) => other.snrDb - one.snrDb).at(0) ?? tracks.find((track) => track.id === id);
}

function searchesOf({ window, frame, detector }: WindowContext, focuses: Focus[]): SearchMessage[] {
  return focuses.flatMap((focus): SearchMessage[] => {
    let cell = 'trackId' in focus ? undefined : focus;
    if ('trackId' in focus) {
      const target = frame && targetOf(frame, focus.trackId);
      if (!target) return [];
      const { x, z } = directionOf(target.azimuthDeg, target.elevationDeg ?? 0);
      cell = cellOfTarget(detector, window, target.rangeM, [x, z]);
    }
    if (!cell || cell.rangeBin >= window.rangeBins || cell.dopplerBin >= window.dopplerBins) return [];
    return [{ type: 'search', sequence: window.sequence, focus, ...explainCell(detector, window, cell) }];
  });
}
