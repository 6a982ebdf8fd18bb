import { type Matrix, range, zeros } from './arrays.js';
import { type Reduction, reflect, undoReflection } from './reflections.js';
import { diagonalize, type Tridiagonal, undoRotations } from './rotations.js';

// Householder's reduction and implicit QL steps (Golub and Van Loan, Matrix Computations, section 8.3). Both only record
// what they do, and the record is played back on the eigenvectors that are wanted. The bounds at d = 64 spend their time here.

/** The eigenvalues, ascending. `vectors[k][i]` is entry k of the i-th eigenvector. */
export interface Spectrum {
  values: number[];
  vectors: Matrix;
}

/** What a decomposition works in. `four` holds as many eigenvectors at a time, entry by entry, so that they stay in registers. */
interface Room extends Reduction, Tridiagonal {
  four: Float64Array;
}

function roomFor(n: number): Room {
  const [u, pulled, diagonal, beside, ...lower] = range(n + 4).map(() => new Float64Array(n));
  return { u, pulled, diagonal, beside, lower, four: new Float64Array(4 * n) };
}

/** It is kept between calls, since typed arrays are slow to make. */
let room = roomFor(8);

function tridiagonalize(symmetric: Matrix): void {
  const { lower, diagonal, beside } = room;
  for (let j = 0; j < symmetric.length; j++) {
    const row = lower[j];
    const given = symmetric[j];
    for (let k = 0; k <= j; k++) row[k] = given[k];
  }
  beside[symmetric.length - 1] = 0;
  for (let k = symmetric.length - 1; k >= 0; k--) {
    diagonal[k] = lower[k][k];
    if (k > 0) beside[k - 1] = reflect(room, k);
  }
}

/** The eigenvectors of the values at some `places` on the diagonal, after so much has been `recorded`. */
function vectorsAt(places: number[], n: number, recorded: number): Matrix {
  const { lower, four } = room;
  const vectors = zeros(n, places.length);
  for (let first = 0; first < places.length; first += 4) {
    const count = Math.min(4, places.length - first);
    four.fill(0, 0, 4 * n);
    for (let i = 0; i < count; i++) four[4 * places[first + i] + i] = 1;
    undoRotations(four, recorded);
    for (let k = 2; k < n; k++) if (lower[k][k - 1] !== 0) undoReflection(four, lower[k], k);
    for (let k = 0; k < n; k++) for (let i = 0; i < count; i++) vectors[k][first + i] = four[4 * k + i];
  }
  return vectors;
}

/** The spectrum of a symmetric matrix, of which only the lower triangle is read. Only the eigenvalues `below` get their vectors. */
export function spectrumOf(symmetric: Matrix, below = Number.POSITIVE_INFINITY): Spectrum {
  const n = symmetric.length;
  if (room.lower.length < n) room = roomFor(n);
  tridiagonalize(symmetric);
  const { diagonal } = room;
  const recorded = diagonalize(room, n);
  const order = range(n).sort((a, b) => diagonal[a] - diagonal[b]);
  const wanted = order.filter((place) => !(diagonal[place] >= below));
  return { values: order.map((place) => diagonal[place]), vectors: vectorsAt(wanted, n, recorded) };
}

/** The eigenvalues of a symmetric matrix, ascending. */
export const eigenvalues = (symmetric: Matrix): number[] => spectrumOf(symmetric, Number.NEGATIVE_INFINITY).values;

/** The matrix with the same eigenvectors and these eigenvalues. Zeros at their end need no vectors, and cost nothing. */
export function withEigenvalues({ vectors }: Spectrum, values: number[]): Matrix {
  const n = vectors.length;
  const count = values.findLastIndex((value) => value !== 0) + 1;
  const entries = zeros(n, n);
  const [a, b] = zeros(2, count);
  // Two rows against two, so that each number that is loaded serves twice. An odd last row stands for both.
  for (let j = 0; j < n; j += 2) {
    const nextJ = Math.min(j + 1, n - 1);
    for (let i = 0; i < count; i++) {
      a[i] = values[i] * vectors[j][i];
      b[i] = values[i] * vectors[nextJ][i];
    }
    for (let k = 0; k <= j; k += 2) {
      const nextK = Math.min(k + 1, n - 1);
      const c = vectors[k];
      const d = vectors[nextK];
      let ac = 0;
      let ad = 0;
      let bc = 0;
      let bd = 0;
      for (let i = 0; i < count; i++) {
        const x = a[i];
        const y = b[i];
        ac += x * c[i];
        ad += x * d[i];
        bc += y * c[i];
        bd += y * d[i];
      }
      entries[j][k] = entries[k][j] = ac;
      entries[j][nextK] = entries[nextK][j] = ad;
      entries[nextJ][k] = entries[k][nextJ] = bc;
      entries[nextJ][nextK] = entries[nextK][nextJ] = bd;
    }
  }
  return entries;
}
