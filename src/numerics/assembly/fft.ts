// Transforms down many columns at once. A row is `groups` of four columns: four real parts, then four imaginary.
// Factors and twiddles are interleaved f32 pairs. Lengths that end in `Bytes` are strides.

export const GROUP_BYTES: usize = 32;

export function storeProduct(at: usize, re: v128, im: v128, factorRe: v128, factorIm: v128): void {
  v128.store(at, f32x4.sub(f32x4.mul(re, factorRe), f32x4.mul(im, factorIm)));
  v128.store(at, f32x4.add(f32x4.mul(re, factorIm), f32x4.mul(im, factorRe)), 16);
}

/** A whole transform whose length is a power of two. */
export function fft(data: usize, length: usize, groups: usize, twiddles: usize): void {
  evenStages(data, length, length, groups, twiddles);
}

/**
 * In place on every block of `span` rows, which is a power of two, decimating in frequency, two stages a pass. A block's
 * rows come out in bit-reversed order.
 */
export function evenStages(data: usize, length: usize, span: usize, groups: usize, twiddles: usize): void {
  const rowBytes = groups * GROUP_BYTES;
  const end = data + length * rowBytes;
  for (; span >= 4; span >>= 2) {
    const quarter = (span >> 2) * rowBytes;
    const step = (length / span) * 8;
    for (let block = data; block < end; block += 4 * quarter) {
      for (let row = block, turn: usize = 0; row < block + quarter; row += rowBytes, turn += step) {
        const onceRe = v128.load32_splat(twiddles + turn);
        const onceIm = v128.load32_splat(twiddles + turn, 4);
        const twiceRe = v128.load32_splat(twiddles + 2 * turn);
        const twiceIm = v128.load32_splat(twiddles + 2 * turn, 4);
        const thriceRe = v128.load32_splat(twiddles + 3 * turn);
        const thriceIm = v128.load32_splat(twiddles + 3 * turn, 4);
        for (let a = row; a < row + rowBytes; a += GROUP_BYTES) {
          const b = a + quarter;
          const c = b + quarter;
          const d = c + quarter;
          const evenRe = f32x4.add(v128.load(a), v128.load(c));
          const evenGapRe = f32x4.sub(v128.load(a), v128.load(c));
          const evenIm = f32x4.add(v128.load(a, 16), v128.load(c, 16));
          const evenGapIm = f32x4.sub(v128.load(a, 16), v128.load(c, 16));
          const oddRe = f32x4.add(v128.load(b), v128.load(d));
          const oddGapRe = f32x4.sub(v128.load(b), v128.load(d));
          const oddIm = f32x4.add(v128.load(b, 16), v128.load(d, 16));
          const oddGapIm = f32x4.sub(v128.load(b, 16), v128.load(d, 16));
          v128.store(a, f32x4.add(evenRe, oddRe));
          v128.store(a, f32x4.add(evenIm, oddIm), 16);
          if (turn === 0) {
            v128.store(b, f32x4.sub(evenRe, oddRe));
            v128.store(b, f32x4.sub(evenIm, oddIm), 16);
            v128.store(c, f32x4.add(evenGapRe, oddGapIm));
            v128.store(c, f32x4.sub(evenGapIm, oddGapRe), 16);
            v128.store(d, f32x4.sub(evenGapRe, oddGapIm));
            v128.store(d, f32x4.add(evenGapIm, oddGapRe), 16);
            continue;
          }
          inline.always(
            storeProduct(b, f32x4.sub(evenRe, oddRe), f32x4.sub(evenIm, oddIm), twiceRe, twiceIm),
          );
          inline.always(
            storeProduct(c, f32x4.add(evenGapRe, oddGapIm), f32x4.sub(evenGapIm, oddGapRe), onceRe, onceIm),
          );
          inline.always(
            storeProduct(
              d,
              f32x4.sub(evenGapRe, oddGapIm),
              f32x4.add(evenGapIm, oddGapRe),
              thriceRe,
              thriceIm,
            ),
          );
        }
      }
    }
  }
  if (span < 2) return;
  for (let row = data; row < end; row += 2 * rowBytes) {
    for (let at = row; at < row + rowBytes; at += 16) {
      const upper = v128.load(at);
      const lower = v128.load(at + rowBytes);
      v128.store(at, f32x4.add(upper, lower));
      v128.store(at + rowBytes, f32x4.sub(upper, lower));
    }
  }
}

/**
 * In place, one stage of decimation in frequency by an odd `radix`, on every block of `span` rows. Row j + k · span /
 * radix of a block becomes its k-th subsequence's row j. `scratch` holds `radix` groups.
 */
export function oddStage(
  data: usize,
  length: usize,
  span: usize,
  radix: usize,
  groups: usize,
  twiddles: usize,
  scratch: usize,
): void {
  const rowBytes = groups * GROUP_BYTES;
  const partBytes = (span / radix) * rowBytes;
  const rootBytes = (length / radix) * 8, turnBytes = (length / span) * 8, wholeTurn = length * 8; // prettier-ignore
  const pairsEnd = scratch + (radix - 1) * GROUP_BYTES;
  for (let block = data; block < data + length * rowBytes; block += span * rowBytes) {
    for (let row = block, turn: usize = 0; row < block + partBytes; row += rowBytes, turn += turnBytes) {
      for (let first = row; first < row + rowBytes; first += GROUP_BYTES) {
        // Terms n and radix − n share a cosine and a sine, so their sums and differences halve the products.
        const firstRe = v128.load(first), firstIm = v128.load(first, 16); // prettier-ignore
        let totalRe = firstRe, totalIm = firstIm; // prettier-ignore
        let low = first + partBytes, high = first + (radix - 1) * partBytes; // prettier-ignore
        for (
          let pair = scratch;
          pair < pairsEnd;
          pair += 2 * GROUP_BYTES, low += partBytes, high -= partBytes
        ) {
          const sumRe = f32x4.add(v128.load(low), v128.load(high));
          const sumIm = f32x4.add(v128.load(low, 16), v128.load(high, 16));
          v128.store(pair, sumRe);
          v128.store(pair, sumIm, 16);
          v128.store(pair, f32x4.sub(v128.load(low), v128.load(high)), 32);
          v128.store(pair, f32x4.sub(v128.load(low, 16), v128.load(high, 16)), 48);
          totalRe = f32x4.add(totalRe, sumRe);
          totalIm = f32x4.add(totalIm, sumIm);
        }
        v128.store(first, totalRe);
        v128.store(first, totalIm, 16);
        for (let bin: usize = 1; bin + bin < radix; bin++) {
          let evenRe = firstRe, evenIm = firstIm, oddRe = f32x4.splat(0), oddIm = oddRe; // prettier-ignore
          const step = bin * rootBytes;
          for (let pair = scratch, root = step; pair < pairsEnd; pair += 2 * GROUP_BYTES) {
            const cosine = v128.load32_splat(twiddles + root), sine = v128.load32_splat(twiddles + root, 4); // prettier-ignore
            evenRe = f32x4.add(evenRe, f32x4.mul(cosine, v128.load(pair)));
            evenIm = f32x4.add(evenIm, f32x4.mul(cosine, v128.load(pair, 16)));
            oddIm = f32x4.add(oddIm, f32x4.mul(sine, v128.load(pair, 32)));
            oddRe = f32x4.sub(oddRe, f32x4.mul(sine, v128.load(pair, 48)));
            root += step - select<usize>(wholeTurn, 0, root + step >= wholeTurn);
          }
          const up = twiddles + bin * turn, down = twiddles + (radix - bin) * turn; // prettier-ignore
          inline.always(
            storeProduct(
              first + bin * partBytes,
              f32x4.add(evenRe, oddRe),
              f32x4.add(evenIm, oddIm),
              v128.load32_splat(up),
              v128.load32_splat(up, 4),
            ),
          );
          inline.always(
            storeProduct(
              first + (radix - bin) * partBytes,
              f32x4.sub(evenRe, oddRe),
              f32x4.sub(evenIm, oddIm),
              v128.load32_splat(down),
              v128.load32_splat(down, 4),
            ),
          );
        }
      }
    }
  }
}
