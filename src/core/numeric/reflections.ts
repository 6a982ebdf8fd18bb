// Householder's reflections, which make a symmetric matrix tridiagonal. The loops take two rows at a time, so that each
// number that is loaded serves twice. An odd last row is paired with row `size`, where both vectors are 0.

/** A lower triangle, and room for two vectors. */
export interface Reduction {
  lower: Float64Array[];
  u: Float64Array;
  pulled: Float64Array;
}

/** Sets `pulled` to A·u, for the first `size` rows and columns. */
function pull({ lower, u, pulled }: Reduction, size: number): void {
  for (let j = 0; j < size; j += 2) {
    const row = lower[j];
    const next = lower[j + 1];
    const first = u[j];
    const second = u[j + 1];
    let upper = row[j] * first + next[j] * second;
    let under = next[j] * first + next[j + 1] * second;
    for (let k = 0; k < j; k++) {
      const x = row[k];
      const y = next[k];
      const own = u[k];
      upper += x * own;
      under += y * own;
      pulled[k] += x * first + y * second;
    }
    pulled[j] = upper;
    pulled[j + 1] = under;
  }
}

/** Takes u·pulledᵀ and its transpose from those rows. */
function update({ lower, u, pulled }: Reduction, size: number): void {
  for (let j = 0; j < size; j += 2) {
    const row = lower[j];
    const next = lower[j + 1];
    const first = u[j];
    const second = u[j + 1];
    const firstPull = pulled[j];
    const secondPull = pulled[j + 1];
    for (let k = 0; k < j + 2; k++) {
      const own = u[k];
      const pull = pulled[k];
      row[k] -= first * pull + firstPull * own;
      next[k] -= second * pull + secondPull * own;
    }
  }
}

/** Clears row `size` up to its last entry, which it returns, by the reflection 1 − uuᵀ. The row becomes u. */
export function reflect(reduction: Reduction, size: number): number {
  const { lower, u, pulled } = reduction;
  const row = lower[size];
  const last = row[size - 1];
  let squares = 0;
  for (let k = 0; k < size - 1; k++) squares += row[k] * row[k];
  if (squares < 1e-290) {
    row[size - 1] = 0;
    return last;
  }
  const length = (last > 0 ? -1 : 1) * Math.sqrt(squares + last * last);
  const scale = 1 / Math.sqrt(length * (length - last));
  row[size - 1] -= length;
  for (let k = 0; k < size; k++) u[k] = row[k] *= scale;
  u[size] = 0;

  pull(reduction, size);
  let along = 0;
  for (let k = 0; k < size; k++) along += pulled[k] * u[k];
  for (let k = 0; k < size; k++) pulled[k] -= (along / 2) * u[k];
  pulled[size] = 0;
  update(reduction, size);
  return length;
}

/** Reflects the first `size` entries of four vectors, which are interleaved. */
export function undoReflection(four: Float64Array, u: Float64Array, size: number): void {
  let a = 0;
  let b = 0;
  let c = 0;
  let d = 0;
  for (let k = 0; k < size; k++) {
    const own = u[k];
    const at = k << 2;
    a += own * four[at];
    b += own * four[at | 1];
    c += own * four[at | 2];
    d += own * four[at | 3];
  }
  for (let k = 0; k < size; k++) {
    const own = u[k];
    const at = k << 2;
    four[at] -= own * a;
    four[at | 1] -= own * b;
    four[at | 2] -= own * c;
    four[at | 3] -= own * d;
  }
}
