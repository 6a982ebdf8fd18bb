import { CholeskyDecomposition, Matrix as DenseMatrix, WrapperMatrix2D } from 'ml-matrix';
import { type Matrix, matrix } from './arrays.js';

/**
 * Solves (A + ridge·diag A)x = b for a symmetric positive A, of which only the lower triangle is read.
 * Scaling to a unit diagonal keeps variables of very different sizes accurate. Null if A is not positive.
 */
export function solvePositive(a: Matrix, b: number[], ridge: number): number[] | null {
  const scale = a.map((row, i) => (row[i] > 0 ? 1 / Math.sqrt(row[i]) : 0));
  const scaled = matrix(b.length, (i, j) =>
    i === j ? 1 + ridge : (i > j ? a[i][j] : a[j][i]) * (scale[i] * scale[j]),
  );
  const cholesky = new CholeskyDecomposition(new WrapperMatrix2D(scaled));
  if (!cholesky.isPositiveDefinite()) return null;
  const solution = cholesky.solve(DenseMatrix.columnVector(b.map((value, i) => value * scale[i])));
  return scale.map((factor, i) => factor * solution.get(i, 0));
}

/** The diagonal of the inverse of a symmetric positive matrix. */
export function inverseDiagonal(positive: Matrix): number[] {
  const lower = new CholeskyDecomposition(positive).lowerTriangularMatrix.to2DArray();
  return lower.map((_, k) => {
    const column = new Float64Array(lower.length);
    let total = 0;
    for (let i = k; i < lower.length; i++) {
      let entry = Number(i === k);
      for (let j = k; j < i; j++) entry -= lower[i][j] * column[j];
      column[i] = entry / lower[i][i];
      total += column[i] ** 2;
    }
    return total;
  });
}
