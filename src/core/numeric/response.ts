import { filled, type Matrix, range, zeros } from './arrays.js';
import { type Spectrum, withEigenvalues } from './eigen.js';

/** It adds value·(|j⟩⟨k| + |k⟩⟨j|) to the observable at an `index`. */
export interface Entry {
  index: number;
  j: number;
  k: number;
  value: number;
}

/** Symmetric matrices with few entries, as one list in the order of their indices. */
export type Observables = Entry[];

/** |k⟩⟨k| for each of n sites. */
export const siteObservables = (n: number): Observables => range(n).map((k) => ({ index: k, j: k, k, value: 0.5 }));

const countOf = (observables: Observables): number => observables[observables.length - 1].index + 1;

/** Tr Aρ for each observable. */
export function meansOf(observables: Observables, density: Matrix): number[] {
  const means = filled(countOf(observables), 0);
  for (const { index, j, k, value } of observables) means[index] += 2 * value * density[j][k];
  return means;
}

/** Of the quadrature, in the logit of t. The outcome is then right to about 1%. */
const STEP = 1.5;
const NEGLIGIBLE = 1e-17;

/**
 * The lower triangle of ∫Tr(A·ρᵗ·B·ρ¹⁻ᵗ)dt for all pairs of some observables, where ρ has these eigenvectors and the
 * eigenvalues e^−energy. That is the Hessian of Tr e^−H. It steers Newton's steps, and no bound rests on it.
 */
export function kuboMori(spectrum: Spectrum, energies: number[], observables: Observables): Matrix {
  const products = zeros(countOf(observables), countOf(observables));
  const power = (t: number): Matrix =>
    withEigenvalues(
      spectrum,
      energies.map((energy) => (Math.exp(-t * (energy - energies[0])) > NEGLIGIBLE ? Math.exp(-t * energy) : 0)),
    );
  const widest = 1 + energies[energies.length - 1] - energies[0];
  // The integrand is even about t = ½, and steep near 0.
  for (let logit = STEP / 2, isLast = false; !isLast; logit += STEP) {
    const t = 1 / (1 + Math.exp(logit));
    isLast = !(t * widest > 0.1);
    const weight = (2 * STEP * t * (1 - t)) / (isLast ? -Math.expm1(-STEP) : 1);
    const powers = { early: power(t), late: power(1 - t), weight };
    for (const entry of observables) addCrossed(products[entry.index], entry, observables, powers);
  }
  return products;
}

/** Adds to a row what one entry of its observable gives at one t. */
function addCrossed(
  row: number[],
  own: Entry,
  observables: Observables,
  { early, late, weight }: { early: Matrix; late: Matrix; weight: number },
): void {
  const earlyJ = early[own.j];
  const earlyK = early[own.k];
  const lateJ = late[own.j];
  const lateK = late[own.k];
  const factor = weight * own.value;
  for (let b = 0; b < observables.length && observables[b].index <= own.index; b++) {
    const { index, j, k, value } = observables[b];
    row[index] +=
      factor * value * (earlyJ[j] * lateK[k] + earlyJ[k] * lateK[j] + earlyK[j] * lateJ[k] + earlyK[k] * lateJ[j]);
  }
}

/** `kuboMori` exactly, as a sum over pairs of eigenvectors. That costs n⁴, and is the quicker for a few sites. */
export function exactKuboMori({ vectors }: Spectrum, energies: number[], observables: Observables): Matrix {
  const products = zeros(countOf(observables), countOf(observables));
  const elements = filled(products.length, 0);
  for (let u = 0; u < vectors.length && Math.exp(energies[0] - energies[u]) > NEGLIGIBLE; u++) {
    for (let v = u; v < vectors.length; v++) {
      const gap = energies[v] - energies[u];
      setElements(elements, observables, vectors, u, v);
      addSquare(
        products,
        elements,
        (u === v ? 1 : 2) * Math.exp(-energies[u]) * (gap > 1e-12 ? -Math.expm1(-gap) / gap : 1),
      );
    }
  }
  return products;
}

/** ⟨u|A|v⟩ for each observable, and the eigenvectors at two places. */
function setElements(elements: number[], observables: Observables, vectors: Matrix, u: number, v: number): void {
  for (let a = 0; a < elements.length; a++) elements[a] = 0;
  for (let a = 0; a < observables.length; a++) {
    const { index, j, k, value } = observables[a];
    elements[index] += value * (vectors[j][u] * vectors[k][v] + vectors[k][u] * vectors[j][v]);
  }
}

/** Adds weight·xxᵀ to a lower triangle. */
function addSquare(lower: Matrix, x: number[], weight: number): void {
  for (let a = 0; a < x.length; a++) {
    const row = lower[a];
    const own = weight * x[a];
    for (let b = 0; b <= a; b++) row[b] += own * x[b];
  }
}
