// Short arrays share buffers, since a buffer of their own costs more than most sums on them.

const SLAB_BYTES = 2 ** 16;
const SCRATCH_BYTES = 2 ** 22;

let slab = new ArrayBuffer(0);
let slabOffset = 0;
let scratch: ArrayBuffer | undefined;
let scratchOffset = 0;
let usesScratch = false;

/** Zeros. */
export function createDoubles(length: number): Float64Array {
  const bytes = 8 * length;
  if (usesScratch && scratchOffset + bytes <= SCRATCH_BYTES) {
    scratchOffset += bytes;
    return new Float64Array(scratch as ArrayBuffer, scratchOffset - bytes, length);
  }
  if (bytes > SLAB_BYTES / 8) return new Float64Array(length);
  if (slabOffset + bytes > slab.byteLength) [slab, slabOffset] = [new ArrayBuffer(SLAB_BYTES), 0];
  slabOffset += bytes;
  return new Float64Array(slab, slabOffset - bytes, length);
}

/** Arrays made during `work` are taken back after it, which spares the garbage collector. None may be kept. */
export function withScratch<Result>(work: () => Result): Result {
  const start = scratchOffset;
  scratch ??= new ArrayBuffer(SCRATCH_BYTES);
  try {
    return switched(true, work);
  } finally {
    new Uint8Array(scratch, start, scratchOffset - start).fill(0);
    scratchOffset = start;
  }
}

/** Arrays made during `work` may be kept, even within `withScratch`. */
export const withoutScratch = <Result>(work: () => Result): Result => switched(false, work);

function switched<Result>(uses: boolean, work: () => Result): Result {
  const before = usesScratch;
  usesScratch = uses;
  try {
    return work();
  } finally {
    usesScratch = before;
  }
}
