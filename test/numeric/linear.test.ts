import fc from 'fast-check';
import { EigenvalueDecomposition, inverse, Matrix, solve } from 'ml-matrix';
import { expect, it } from 'vitest';
import { matrix } from '../../src/core/numeric/arrays.js';
import { inverseDiagonal, solvePositive } from '../../src/core/numeric/cholesky.js';
import { eigenvalues, spectrumOf, withEigenvalues } from '../../src/core/numeric/eigen.js';
import { Random } from '../../src/core/numeric/random.js';

const SHAPES = {
  dense: (random) => random.normal(),
  chain: (random, j, k) => (j - k > 1 ? 0 : random.normal()),
  sparse: (random) => (random.uniform() < 0.1 ? random.normal() : 0),
  'of rank one': () => 1,
  diagonal: (_, j, k) => (j === k ? j % 3 : 0),
  graded: (random, j, k) => random.normal() * 10 ** (6 - j - k),
};

const symmetric = fc
  .tuple(fc.integer({ min: 1, max: 24 }), fc.constantFrom(...Object.keys(SHAPES)), fc.nat())
  .map(([n, shape, seed]) => {
    const random = new Random(seed);
    const lower = matrix(n, (j, k) => SHAPES[shape](random, j, k));
    return matrix(n, (j, k) => lower[Math.max(j, k)][Math.min(j, k)]);
  });

const distance = (a, b) => Matrix.sub(a, b).norm();

it('finds the eigenvalues that ml-matrix does, with orthonormal vectors that rebuild the matrix', () => {
  fc.assert(
    fc.property(symmetric, (entries) => {
      const [spectrum, allowed] = [spectrumOf(entries), 1e-14 * new Matrix(entries).norm()];
      const { realEigenvalues } = new EigenvalueDecomposition(entries, { assumeSymmetric: true });
      const vectors = new Matrix(spectrum.vectors);
      expect(distance([spectrum.values], [realEigenvalues])).toBeLessThanOrEqual(allowed);
      expect(eigenvalues(entries)).toEqual(spectrum.values);
      expect(distance(vectors.transpose().mmul(vectors), Matrix.eye(entries.length))).toBeLessThan(3e-14);
      expect(distance(withEigenvalues(spectrum, spectrum.values), entries)).toBeLessThanOrEqual(allowed);
    }),
    { seed: 1 },
  );
});

it('keeps its vectors orthonormal at rank one, where the rest of the matrix dwindles until its squares underflow', () => {
  for (let n = 2; n <= 64; n++) {
    const vectors = new Matrix(spectrumOf(matrix(n, () => 1)).vectors);
    expect(distance(vectors.transpose().mmul(vectors), Matrix.eye(n)), `n = ${n}`).toBeLessThan(3e-14);
  }
});

it('gives the same vectors when only those below a value are wanted', () => {
  fc.assert(
    fc.property(symmetric, (entries) => {
      const { values, vectors } = spectrumOf(entries);
      const negatives = values.filter((value) => value < 0).length;
      expect(spectrumOf(entries, 0)).toEqual({ values, vectors: vectors.map((row) => row.slice(0, negatives)) });
    }),
    { seed: 2, numRuns: 30 },
  );
});

it('ends on a matrix that holds NaN, and shows it', () => {
  expect(eigenvalues(matrix(5, (j, k) => (j - k === 1 ? Number.NaN : 0))).some(Number.isNaN)).toBe(true);
});

it('solves and inverts a positive matrix, and refuses another', () => {
  fc.assert(
    fc.property(symmetric, (entries) => {
      const root = new Matrix(entries).div(1 + new Matrix(entries).norm());
      const positive = root
        .mmul(root)
        .add(Matrix.eye(entries.length, entries.length, 0.01))
        .to2DArray();
      const b = entries.map((_, i) => Math.cos(i));
      expect(
        distance([solvePositive(positive, b, 0)], solve(positive, Matrix.columnVector(b)).transpose()),
      ).toBeLessThan(1e-9);
      expect(distance([inverseDiagonal(positive)], [inverse(positive).diag()])).toBeLessThan(1e-9);
    }),
    { seed: 3, numRuns: 30 },
  );
  expect(
    solvePositive(
      matrix(2, (j, k) => (j === k ? 1 : 2)),
      [1, 1],
      0,
    ),
  ).toBeNull();
});
