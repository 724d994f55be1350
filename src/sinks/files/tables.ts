// Detections and tracks as files, one row each.
import type { Detection, Frame, Track } from '../../flow.js';
import { csvLine } from '../../formats/tables/cells.js';
import { checkFree, openOutput } from './new-file.js';

const SIGMAS = ['rangeSigmaM', 'sineSigma', 'rangeRateSigmaMps'] as const;
const TRACK_SIGMAS = ['rangeSigmaM', 'azimuthSigmaDeg', 'velocitySigmaMps'] as const;
const COLUMNS: { detections: (keyof Detection)[]; tracks: (keyof Track)[] } = {
  detections: ['rangeM', 'azimuthDeg', 'sine', 'rangeRateMps', 'snrDb', ...SIGMAS],
  tracks: ['id', 'status', 'rangeM', 'azimuthDeg', 'xM', 'yM', 'vxMps', 'vyMps', ...TRACK_SIGMAS],
};

/** They come last, so that every other column keeps its place. */
const HEIGHT_COLUMNS: typeof COLUMNS = {
  detections: ['elevationDeg', 'elevationSigmaDeg'],
  tracks: ['elevationDeg', 'zM', 'vzMps', 'elevationSigmaDeg'],
};

const OBJECT_COLUMNS: typeof COLUMNS = {
  detections: ['trackId'],
  tracks: ['lengthM', 'widthM', 'detectionCount', 'headingDeg'],
};

const SITE_COLUMNS: typeof COLUMNS = { detections: ['xM', 'yM', 'zM', 'radar'], tracks: ['zM', 'vzMps'] };

export interface TablePaths {
  detections?: string;
  tracks?: string;
  force?: boolean;
}

export interface Tables {
  write: (frame: Frame) => void;
  close: () => void;
}

/** A name that ends in `.csv` gets CSV, and any other JSON Lines. Each frame is on the disk when `write` returns. */
export function openTables(
  paths: TablePaths,
  hasElevation: boolean,
  hasObjects = false,
  hasSite = false,
): Tables {
  checkFree([paths.detections, paths.tracks], paths.force);
  const tables = (['detections', 'tracks'] as const).flatMap((kind) => {
    const path = paths[kind];
    if (path === undefined) return [];
    const [file, isCsv] = [openOutput(path, paths.force), /\.csv$/i.test(path)];
    const more = [...(hasElevation ? HEIGHT_COLUMNS[kind] : []), ...(hasObjects ? OBJECT_COLUMNS[kind] : [])];
    const columns = [
      ...new Set(['sequence', 'time', ...COLUMNS[kind], ...more, ...(hasSite ? SITE_COLUMNS[kind] : [])]),
    ];
    if (isCsv) file.write(csvLine(columns));
    const lineOf = (row: Record<string, string | number>): string =>
      isCsv ? csvLine(columns.map((name) => row[name])) : `${JSON.stringify(row)}\n`;
    return [{ kind, file, lineOf }];
  });
  return {
    write(frame) {
      const { sequence, time } = frame;
      for (const { kind, file, lineOf } of tables)
        file.write(frame[kind].map((row) => lineOf({ sequence, time, ...row })).join(''));
    },
    close: () => tables.forEach(({ file }) => file.close()),
  };
}
