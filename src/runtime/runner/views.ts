import { type Clock, systemClock } from '../../clock.js';
import type { Detector } from '../../detection/detector.js';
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
}

/** Makes the heavier topics: only those that are wanted, and no oftener than an eye can use. */
export function createViews(
  clock: Clock = systemClock,
): (context: WindowContext, demand: Demand, isAskedFor: boolean) => TopicMessage[] {
  let [mapDueSeconds, searchDueSeconds] = [0, 0];
  return (context, { topics, focuses }, isAskedFor) => {
    const { sequence } = context.window;
    const messages: TopicMessage[] = [];
    const nowSeconds = clock.now();
    if (topics.includes('map') && (isAskedFor || nowSeconds >= mapDueSeconds)) {
      messages.push({ type: 'map', sequence, ...mapOf(context.window) });
      mapDueSeconds = nowSeconds + MAP_INTERVAL_SECONDS;
    }
    if (focuses.length > 0 && (isAskedFor || nowSeconds >= searchDueSeconds)) {
      messages.push(...searchesOf(context, focuses));
      searchDueSeconds =
        nowSeconds + Math.max(SEARCH_INTERVAL_SECONDS, (clock.now() - nowSeconds) / SEARCH_SHARE);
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
