import { dot, filled, type Matrix, zeros } from './arrays.js';

/** Turns the lower triangle of a symmetric matrix into L, where LLᵀ is the matrix. False if that is not positive. */
function factorize(lower: Matrix): boolean {
  for (let i = 0; i < lower.length; i++) {
    const row = lower[i];
    for (let j = 0; j <= i; j++) {
      const above = lower[j];
      let rest = row[j];
      for (let k = 0; k < j; k++) rest -= row[k] * above[k];
      if (j === i && !(rest > 0)) return false;
      row[j] = j < i ? rest / above[j] : Math.sqrt(rest);
    }
  }
  return true;
}

/** Replaces b by L⁻¹b. Its entries before `first` must be 0. */
function substitute(lower: Matrix, b: number[], first = 0): void {
  for (let i = first; i < lower.length; i++) {
    const row = lower[i];
    let rest = b[i];
    for (let k = first; k < i; k++) rest -= row[k] * b[k];
    b[i] = rest / row[i];
  }
}

/**
 * Solves (A + ridge·diag A)x = b for a symmetric positive A, of which only the lower triangle is read.
 * Scaling to a unit diagonal keeps variables of very different sizes accurate. Null if A is not positive.
 */
export function solvePositive(a: Matrix, b: number[], ridge: number): number[] | null {
  const n = b.length;
  const lower = zeros(n, n);
  const scale = filled(n, 0);
  const x = filled(n, 0);
  for (let i = 0; i < n; i++) {
    if (a[i][i] > 0) scale[i] = 1 / Math.sqrt(a[i][i]);
    for (let j = 0; j < i; j++) lower[i][j] = a[i][j] * (scale[i] * scale[j]);
    lower[i][i] = 1 + ridge;
    x[i] = b[i] * scale[i];
  }
  if (!factorize(lower)) return null;
  substitute(lower, x);
  for (let i = n - 1; i >= 0; i--) {
    x[i] /= lower[i][i];
    for (let k = 0; k < i; k++) x[k] -= lower[i][k] * x[i];
    x[i] *= scale[i];
  }
  return x;
}

/** The diagonal of the inverse of a symmetric positive matrix. */
export function inverseDiagonal(positive: Matrix): number[] {
  const lower = positive.map((row) => row.slice());
  if (!factorize(lower)) return lower.map(() => Number.NaN);
  return zeros(lower.length, lower.length).map((column, k) => {
    column[k] = 1;
    substitute(lower, column, k);
    return dot(column, column);
  });
}
