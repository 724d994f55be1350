import type { Point } from './points.js';

const AZIMUTH_CELL = 0.1;
const AZIMUTH_CELLS = 64;
const MEMORY_SECONDS = 10;
const FORGOTTEN = 0.002;
const MAX_CELLS = 20_000;

interface Cell {
  x: number;
  y: number;
  /** The mean number of points in a window. */
  count: number;
  isCovered: boolean;
}

/** Where echoes at rest usually are, on a grid of range and azimuth. */
export class ClutterMap {
  private readonly cells = new Map<number, Cell>();
  private windows = 0;

  /** The grid's centre is `origin`, the radar's place. */
  constructor(
    private readonly cellM: number,
    private readonly origin: number[],
  ) {}

  /** Points in a window, per square metre. */
  density(point: Point): number {
    const [x, y] = [point.x - this.origin[0], point.y - this.origin[1]];
    const rangeM = Math.sqrt(x * x + y * y);
    const key = Math.round(rangeM / this.cellM) * AZIMUTH_CELLS + Math.round(columnOf(x, y));
    return (this.cells.get(key)?.count ?? 0) / (this.cellM * AZIMUTH_CELL * Math.max(rangeM, this.cellM));
  }

  /** Places that an object covers are left as they were, so that it never becomes background itself. */
  learn(points: Point[], seconds: number, isCovered: (x: number, y: number) => boolean): void {
    const { cells, cellM } = this;
    const share = Math.max(1 / ++this.windows, Math.min(1, seconds / MEMORY_SECONDS));
    cells.forEach((cell, key) => {
      cell.isCovered = isCovered(cell.x, cell.y);
      if (!cell.isCovered && (cell.count *= 1 - share) < FORGOTTEN * share) cells.delete(key);
    });
    for (const point of points) {
      if (isCovered(point.x, point.y)) continue;
      const [x, y] = [point.x - this.origin[0], point.y - this.origin[1]];
      const row = Math.sqrt(x * x + y * y) / cellM;
      const column = columnOf(x, y);
      // Each point is shared among the four cells around it.
      for (let corner = 0; corner < 4; corner++) {
        const cellRow = Math.floor(row) + (corner & 1);
        const cellColumn = Math.floor(column) + (corner >> 1);
        const cell = cells.get(cellRow * AZIMUTH_CELLS + cellColumn) ?? this.add(cellRow, cellColumn);
        if (cell && !cell.isCovered)
          cell.count += share * (1 - Math.abs(row - cellRow)) * (1 - Math.abs(column - cellColumn));
      }
    }
  }

  private add(row: number, column: number): Cell | undefined {
    if (this.cells.size >= MAX_CELLS) return undefined;
    const [rangeM, azimuth] = [row * this.cellM, (column - AZIMUTH_CELLS / 2) * AZIMUTH_CELL];
    const cell = {
      x: this.origin[0] + rangeM * Math.sin(azimuth),
      y: this.origin[1] + rangeM * Math.cos(azimuth),
      count: 0,
      isCovered: false,
    };
    this.cells.set(row * AZIMUTH_CELLS + column, cell);
    return cell;
  }
}

const columnOf = (x: number, y: number): number => Math.atan2(x, y) / AZIMUTH_CELL + AZIMUTH_CELLS / 2;
