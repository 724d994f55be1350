import { Arena, type VectorKernels } from './arena.js';

const createVectorArena = (): Arena<VectorKernels> => new Arena('vectors');

/** The WebAssembly memory and tables of one solver or stage. Each part is made on first use, and goes with its owner. */
export class Workspace {
  readonly #parts = new Map<() => unknown, unknown>();

  /** This workspace's one result of `create`, which is therefore a function declared once. */
  part<Part>(create: () => Part): Part {
    let part = this.#parts.get(create) as Part | undefined;
    if (part === undefined) this.#parts.set(create, (part = create()));
    return part;
  }

  /** The memory of its arenas. Each is a part, or a field of one. */
  get bytes(): number {
    return [...this.#parts.values()]
      .flatMap((part) => [part, ...Object.values<unknown>(part as Record<string, unknown>)])
      .reduce((sum: number, each) => sum + (each instanceof Arena ? each.doubles.byteLength : 0), 0);
  }

  /** Empty memory for work on vectors. It lasts until the next call. */
  scratch(): Arena<VectorKernels> {
    const arena = this.part(createVectorArena);
    arena.clear();
    return arena;
  }
}
