import { withRoom } from './arrays.js';

// Implicit QL steps, which make a tridiagonal matrix diagonal.

/** `beside[k]` joins k and k + 1. */
export interface Tridiagonal {
  diagonal: Float64Array;
  beside: Float64Array;
}

/** An eigenvalue needs about two steps. This many end the search in a matrix that holds NaN. */
const MOST_STEPS = 60;

/** For each step, the cosine and sine of its rotations, and then its first and last row. It holds about 2n² numbers. */
let rotations: Float64Array = new Float64Array(0);

/** One QL step with Wilkinson's shift on the rows from `first` to `last`. It records from `at` on, and returns where it stopped. */
function chase({ diagonal, beside }: Tridiagonal, first: number, last: number, at: number): number {
  const lean = (diagonal[first + 1] - diagonal[first]) / (2 * beside[first]);
  const shift = diagonal[first] - beside[first] / (lean + (lean < 0 ? -1 : 1) * Math.sqrt(lean * lean + 1));
  const record = rotations;
  let end = at;
  let pivot = diagonal[last] - shift;
  let cosine = 1;
  let sine = 1;
  let moved = 0;
  for (let k = last - 1; k >= first; k--) {
    const bulge = sine * beside[k];
    const link = cosine * beside[k];
    const length = Math.sqrt(bulge * bulge + pivot * pivot);
    beside[k + 1] = length;
    sine = length > 0 ? bulge / length : 0;
    cosine = length > 0 ? pivot / length : 1;
    const below = diagonal[k + 1] - moved;
    const turned = (diagonal[k] - below) * sine + 2 * cosine * link;
    moved = sine * turned;
    diagonal[k + 1] = below + moved;
    pivot = cosine * turned - link;
    record[end++] = cosine;
    record[end++] = sine;
  }
  diagonal[first] -= moved;
  beside[first] = pivot;
  beside[last] = 0;
  record[end++] = first;
  record[end++] = last;
  return end;
}

/** Leaves the eigenvalues of the first n rows on the diagonal, in no order. Returns how much of `rotations` it has filled. */
export function diagonalize(chain: Tridiagonal, n: number): number {
  const { diagonal, beside } = chain;
  let filled = 0;
  let size = 0;
  for (let k = 0; k < n; k++) size = Math.max(size, Math.abs(diagonal[k]) + Math.abs(beside[k]));
  for (let first = 0; first < n; first++) {
    for (let steps = 0; steps < MOST_STEPS; steps++) {
      let last = first;
      while (last < n - 1 && !(Math.abs(beside[last]) <= Number.EPSILON * size)) last++;
      if (last === first) break;
      rotations = withRoom(rotations, filled + 2 * n);
      filled = chase(chain, first, last, filled);
    }
  }
  return filled;
}

/** Plays the latest record backward on four vectors, which are interleaved. Each rotation hands one row on to the next. */
export function undoRotations(four: Float64Array, filled: number): void {
  const record = rotations;
  for (let end = filled; end > 0; ) {
    const last = record[--end] << 2;
    let at = record[--end] << 2;
    let a = four[at];
    let b = four[at | 1];
    let c = four[at | 2];
    let d = four[at | 3];
    while (at < last) {
      const sine = record[--end];
      const cosine = record[--end];
      const next = at + 4;
      const w = four[next];
      const x = four[next | 1];
      const y = four[next | 2];
      const z = four[next | 3];
      four[at] = cosine * a + sine * w;
      four[at | 1] = cosine * b + sine * x;
      four[at | 2] = cosine * c + sine * y;
      four[at | 3] = cosine * d + sine * z;
      a = cosine * w - sine * a;
      b = cosine * x - sine * b;
      c = cosine * y - sine * c;
      d = cosine * z - sine * d;
      at = next;
    }
    four[at] = a;
    four[at | 1] = b;
    four[at | 2] = c;
    four[at | 3] = d;
  }
}
