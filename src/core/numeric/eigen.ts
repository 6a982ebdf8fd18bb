import { EigenvalueDecomposition, WrapperMatrix2D } from 'ml-matrix';
import { type Matrix, matrix } from './arrays.js';

/** The eigenvalues, ascending. `rows[i]` is the i-th eigenvector. */
export interface Spectrum {
  values: number[];
  rows: Matrix;
}

function decomposed(symmetric: Matrix): EigenvalueDecomposition {
  return new EigenvalueDecomposition(new WrapperMatrix2D(symmetric), { assumeSymmetric: true });
}

/** The eigenvalues of a symmetric matrix, ascending. `vectors[k][i]` is entry k of the i-th eigenvector. */
export function eigen(symmetric: Matrix): { values: number[]; vectors: Matrix } {
  const { realEigenvalues, eigenvectorMatrix } = decomposed(symmetric);
  return { values: realEigenvalues, vectors: eigenvectorMatrix.to2DArray() };
}

export function spectrumOf(symmetric: Matrix): Spectrum {
  const { realEigenvalues, eigenvectorMatrix } = decomposed(symmetric);
  return { values: realEigenvalues, rows: matrix(symmetric.length, (i, k) => eigenvectorMatrix.get(k, i)) };
}

/** The matrix with the same eigenvectors and these eigenvalues. */
export function withEigenvalues({ rows }: Spectrum, values: number[]): Float64Array[] {
  const n = rows.length;
  const entries = rows.map(() => new Float64Array(n));
  for (let i = 0; i < n; i++) {
    if (values[i] === 0) continue;
    const vector = rows[i];
    for (let j = 0; j < n; j++) {
      const row = entries[j];
      const factor = values[i] * vector[j];
      for (let k = 0; k <= j; k++) row[k] += factor * vector[k];
    }
  }
  for (let j = 0; j < n; j++) for (let k = 0; k < j; k++) entries[k][j] = entries[j][k];
  return entries;
}
