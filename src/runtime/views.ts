import type { Detector } from '../detection/detector.js';
import { cellOfTarget, explainCell, mapOf } from '../detection/views/explain.js';
import type { SearchMessage, TopicMessage, TruthMessage } from '../protocol/messages.js';
import type { Demand, Focus } from '../protocol/requests.js';
import { directionOf } from '../array/angles.js';
import type { Detection, Frame, GatedWindow, Track } from '../flow.js';

const MAP_INTERVAL_MS = 90;
const SEARCH_INTERVAL_MS = 190;
/** The search is run again to be shown, and may take at most this share of the pipeline's time. */
const SEARCH_SHARE = 0.1;

/** One window, and what is known around it. */
export interface WindowContext {
  window: GatedWindow;
  frame?: Frame;
  detector: Detector;
  truthAt?: (timeSeconds: number) => TruthMessage['targets'];
}

/** Makes the heavier topics: only those that are wanted, and no oftener than an eye can use. */
export function createViews(): (
  context: WindowContext,
  demand: Demand,
  isAskedFor: boolean,
) => TopicMessage[] {
  let [mapDueMs, searchDueMs] = [0, 0];
  return (context, { topics, focuses }, isAskedFor) => {
    const { sequence, time } = context.window;
    const messages: TopicMessage[] = [];
    const nowMs = performance.now();
    if (context.truthAt && topics.includes('truth'))
      messages.push({ type: 'truth', sequence, time, targets: context.truthAt(time) });
    if (topics.includes('map') && (isAskedFor || nowMs >= mapDueMs)) {
      messages.push({ type: 'map', sequence, ...mapOf(context.window) });
      mapDueMs = nowMs + MAP_INTERVAL_MS;
    }
    if (focuses.length > 0 && (isAskedFor || nowMs >= searchDueMs)) {
      messages.push(...searchesOf(context, focuses));
      searchDueMs = nowMs + Math.max(SEARCH_INTERVAL_MS, (performance.now() - nowMs) / SEARCH_SHARE);
    }
    return messages;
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
