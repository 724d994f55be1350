// The Hermitian eigenproblem: Householder reflections to a real tridiagonal matrix, then implicit QL.
import { COMPLEX_BYTES, conjugate, energy, laneSum, scaled, times } from './complex';

const MAX_SWEEPS = 60;

/**
 * All `values`, largest first, and the first `wanted` unit `vectors` of a complex matrix of about unit size, which
 * is overwritten. `scratch` takes 8 · size · (size + 8) bytes.
 */
export function eigen(
  matrix: usize,
  size: usize,
  wanted: usize,
  values: usize,
  vectors: usize,
  scratch: usize,
): void {
  const phases = scratch;
  const work = phases + size * COMPLEX_BYTES;
  const factors = work + size * COMPLEX_BYTES;
  const diagonal = factors + size * 8;
  const beside = diagonal + size * 8;
  const turns = beside + size * 8;
  const turnBytes = ((size + 1) & ~1) * 8;
  const columnBytes = size * COMPLEX_BYTES;

  let phase = f64x2(1, 0);
  for (let step: usize = 0; step < size; step++) {
    const corner = matrix + step * (columnBytes + COMPLEX_BYTES);
    store<f64>(diagonal + step * 8, load<f64>(corner));
    v128.store(phases + step * COMPLEX_BYTES, phase);
    store<f64>(beside + step * 8, 0);
    if (step + 1 === size) break;
    const turn = reflect(corner, size - step - 1, columnBytes, work, beside + step * 8, factors + step * 8);
    phase = inline.always(times(phase, turn));
  }

  for (let column: usize = 0; column < size; column++) {
    for (let at: usize = 0; at < turnBytes; at += 16)
      v128.store(turns + column * turnBytes + at, f64x2.splat(0));
    store<f64>(turns + column * (turnBytes + 8), 1);
  }
  diagonalise(diagonal, beside, <isize>size, turns, wanted > 0 ? turnBytes : 0);

  for (let rank: usize = 0; rank < size; rank++) {
    let top: usize = 0;
    for (let at: usize = 1; at < size; at++) {
      top = select(at, top, load<f64>(diagonal + at * 8) > load<f64>(diagonal + top * 8));
    }
    store<f64>(values + rank * 8, load<f64>(diagonal + top * 8));
    store<f64>(diagonal + top * 8, -Infinity);
    for (let row: usize = 0; rank < wanted && row < size; row++) {
      const entry = scaled(
        v128.load(phases + row * COMPLEX_BYTES),
        load<f64>(turns + top * turnBytes + row * 8),
      );
      v128.store(vectors + rank * columnBytes + row * COMPLEX_BYTES, entry);
    }
  }
  for (let step = <isize>size - 3; step >= 0; step--) {
    const first = (step + 1) * COMPLEX_BYTES;
    const mirror = matrix + step * columnBytes;
    for (let vector = vectors; vector < vectors + wanted * columnBytes; vector += columnBytes) {
      let along = f64x2.splat(0);
      for (let at: usize = first; at < columnBytes; at += COMPLEX_BYTES) {
        along = f64x2.add(
          along,
          inline.always(times(v128.load(vector + at), conjugate(v128.load(mirror + at)))),
        );
      }
      along = scaled(along, load<f64>(factors + step * 8));
      for (let at: usize = first; at < columnBytes; at += COMPLEX_BYTES) {
        v128.store(
          vector + at,
          f64x2.sub(v128.load(vector + at), inline.always(times(v128.load(mirror + at), along))),
        );
      }
    }
  }
}

/**
 * Folds the `count` entries below `corner` into one, and returns its phase. The reflection is I - τ v vᴴ, with v
 * left in their place and τ in `factor`.
 */
function reflect(
  corner: usize,
  count: usize,
  columnBytes: usize,
  work: usize,
  length: usize,
  factor: usize,
): v128 {
  const mirror = corner + COMPLEX_BYTES;
  const bytes = count * COMPLEX_BYTES;
  let sum: f64 = 0;
  for (let at: usize = 0; at < bytes; at += COMPLEX_BYTES) sum += energy(v128.load(mirror + at));
  store<f64>(factor, 0);
  if (sum < 1e-200) return f64x2(1, 0);
  const head = v128.load(mirror);
  const headSize = sqrt(energy(head));
  const phase = headSize > 1e-140 ? scaled(head, 1 / headSize) : f64x2(1, 0);
  const norm = sqrt(sum);
  store<f64>(length, norm);
  if (count === 1) return phase;

  const tau = 1 / (norm * (norm + headSize));
  store<f64>(factor, tau);
  v128.store(mirror, f64x2.add(head, scaled(phase, norm)));
  const block = mirror + columnBytes;
  let along = f64x2.splat(0);
  for (let row: usize = 0, column = block; row < bytes; row += COMPLEX_BYTES, column += columnBytes) {
    let product = f64x2.splat(0);
    for (let at: usize = 0; at < bytes; at += COMPLEX_BYTES) {
      product = f64x2.add(
        product,
        inline.always(times(v128.load(mirror + at), conjugate(v128.load(column + at)))),
      );
    }
    product = scaled(product, tau);
    v128.store(work + row, product);
    along = f64x2.add(along, f64x2.mul(product, v128.load(mirror + row)));
  }
  const half = 0.5 * tau * laneSum(along);
  for (let at: usize = 0; at < bytes; at += COMPLEX_BYTES) {
    v128.store(work + at, f64x2.sub(v128.load(work + at), scaled(v128.load(mirror + at), half)));
  }
  for (let row: usize = 0, column = block; row < bytes; row += COMPLEX_BYTES, column += columnBytes) {
    const mirrorEntry = conjugate(v128.load(mirror + row));
    const workEntry = conjugate(v128.load(work + row));
    for (let at: usize = 0; at < bytes; at += COMPLEX_BYTES) {
      const change = f64x2.add(
        inline.always(times(v128.load(mirror + at), workEntry)),
        inline.always(times(v128.load(work + at), mirrorEntry)),
      );
      v128.store(column + at, f64x2.sub(v128.load(column + at), change));
    }
  }
  return f64x2.neg(phase);
}

/** Chases Wilkinson-shifted rotations up the matrix until nothing is left `beside` its diagonal. */
function diagonalise(diagonal: usize, beside: usize, size: isize, turns: usize, turnBytes: usize): void {
  let scale: f64 = 0;
  for (let at: isize = 0; at < size; at++)
    scale += abs(load<f64>(diagonal + at * 8)) + load<f64>(beside + at * 8);
  const negligible = 1e-16 * scale + 1e-140;
  for (let first: isize = 0; first < size - 1; first++) {
    for (let sweep = 0; sweep < MAX_SWEEPS; sweep++) {
      let last = first;
      while (last < size - 1 && abs(load<f64>(beside + last * 8)) > negligible) last++;
      if (last === first) break;
      const link = load<f64>(beside + first * 8);
      const gap = 0.5 * (load<f64>(diagonal + first * 8, 8) - load<f64>(diagonal + first * 8));
      const shift =
        load<f64>(diagonal + first * 8) -
        (link * link) / (gap + copysign(sqrt(gap * gap + link * link), gap));
      let lead = load<f64>(diagonal + last * 8) - shift;
      let sine: f64 = 1;
      let cosine: f64 = 1;
      let moved: f64 = 0;
      for (let row = last - 1; row >= first; row--) {
        const bulge = sine * load<f64>(beside + row * 8);
        const kept = cosine * load<f64>(beside + row * 8);
        const radius = sqrt(bulge * bulge + lead * lead);
        store<f64>(beside + row * 8, radius, 8);
        sine = radius > 0 ? bulge / radius : 0;
        cosine = radius > 0 ? lead / radius : 1;
        const below = load<f64>(diagonal + row * 8, 8) - moved;
        const mixed = (load<f64>(diagonal + row * 8) - below) * sine + 2 * cosine * kept;
        moved = sine * mixed;
        store<f64>(diagonal + row * 8, below + moved, 8);
        lead = cosine * mixed - kept;
        for (let at = turns + row * turnBytes, end = at + turnBytes; at < end; at += 16) {
          const left = v128.load(at);
          const right = v128.load(at + turnBytes);
          v128.store(at + turnBytes, f64x2.add(scaled(left, sine), scaled(right, cosine)));
          v128.store(at, f64x2.sub(scaled(left, cosine), scaled(right, sine)));
        }
      }
      store<f64>(diagonal + first * 8, load<f64>(diagonal + first * 8) - moved);
      store<f64>(beside + first * 8, lead);
      store<f64>(beside + last * 8, 0);
    }
  }
}
