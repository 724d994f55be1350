// Sparse recovery the slow and obvious way, sharing nothing with the product. A vector is a list of [re, im].
export const columns = ({ rows, columns, re, im }) =>
  Array.from({ length: columns }, (_, column) =>
    Array.from({ length: rows }, (_, row) => [re[column * rows + row], im[column * rows + row]]),
  );

export const dot = (one, other) =>
  one.reduce(
    ([re, im], [a, b], at) => [
      re + a * other[at][0] + b * other[at][1],
      im + a * other[at][1] - b * other[at][0],
    ],
    [0, 0],
  );

export const energy = (vectors) => vectors.reduce((sum, vector) => sum + dot(vector, vector)[0], 0);

export function without(atom, vector) {
  const [re, im] = dot(atom, vector).map((part) => part / energy([atom]));
  return vector.map(([a, b], at) => [
    a - re * atom[at][0] + im * atom[at][1],
    b - re * atom[at][1] - im * atom[at][0],
  ]);
}

/** What is left of `vectors` outside the span of `atoms`. */
export function outside(atoms, vectors) {
  if (atoms.length === 0) return vectors;
  const [first, ...rest] = atoms;
  return outside(
    rest.map((atom) => without(first, atom)),
    vectors.map((vector) => without(first, vector)),
  );
}

export function* subsets(count, size, from = 0) {
  if (size === 0) return yield [];
  for (let first = from; first <= count - size; first++) {
    for (const rest of subsets(count, size - 1, first + 1)) yield [first, ...rest];
  }
}

/** The support of least residual, by trying them all. */
export function exhaustive(dictionary, snapshots, size) {
  const [atoms, data] = [columns(dictionary), columns(snapshots)];
  let best = { support: [], residual: Infinity };
  for (const support of subsets(atoms.length, size)) {
    const residual = Math.sqrt(
      energy(
        outside(
          support.map((atom) => atoms[atom]),
          data,
        ),
      ),
    );
    if (residual < best.residual) best = { support, residual };
  }
  return best;
}
