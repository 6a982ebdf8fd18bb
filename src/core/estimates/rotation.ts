import { BASES, type Basis } from '../bounds/multi-photon.js';
import { binaryEntropy } from '../bounds/qubits.js';
import type { Clicks } from '../clicks/clicks.js';
import { basisCounts, pairTable } from '../clicks/qubits.js';
import { type Matrix, matrix, matrixSum, recordOf } from '../numeric/arrays.js';
import { balancedTable } from '../state/efficiencies.js';
import type { Measured } from './measured.js';

/** What a receiver gives at one alignment, with its detectors dimmed to match. */
export interface Alignment {
  errorRate: Record<Basis, Measured>;
  /** Bits a second, asymptotically, if that basis made the key and the other tested it. Null without a duration. */
  keyRate: Record<Basis, number | null>;
  /** The basis that would make more key. Null if neither makes any. */
  betterBasis: Basis | null;
}

/** How a receiver's bases are turned against each other. It is advice, and no bound. */
export interface Rotation {
  /** Radians on the Bloch sphere by which Bob's bases are ahead of Alice's, from zero toward plus. */
  angle: Measured;
  asMeasured: Alignment;
  turnedBack: Alignment;
  /** f: the key rates have error correction disclose this many times the Shannon limit. */
  efficiency: number;
}

/** Standard errors from which an angle is more than chance. */
const SIGNIFICANT = 4;
/** Radians. With a larger error, the correlations are too weak to point anywhere. */
const LARGEST_ERROR = 0.2;

/** E for each of Alice's bases and each of Bob's, as equal detectors would show it. */
function correlationsOf(table: Matrix): Matrix {
  const balanced = balancedTable(table);
  return matrix(2, (alice, bob) => {
    const { total, errors } = basisCounts(balanced, alice, bob);
    return 1 - (2 * errors) / total;
  });
}

const angleOf = ([[zz, zx], [xz, xx]]: Matrix): number => Math.atan2(xz - zx, zz + xx);

/** The correlations of equal bases. */
const asTheyAre = ([[zz], [, xx]]: Matrix): number[] => [zz, xx];

/** The same with Bob's bases turned back. */
function aligned(correlations: Matrix): number[] {
  const [[zz, zx], [xz, xx]] = correlations;
  const [cos, sin] = [Math.cos, Math.sin].map((part) => part(angleOf(correlations)));
  return [zz * cos - zx * sin, xx * cos + xz * sin];
}

/** The standard error of a function of the correlations, by the delta method over the counts, balancing included. */
function errorOf(table: Matrix, figure: (correlations: Matrix) => number): number {
  const [step, value] = [0.01, figure(correlationsOf(table))];
  const variances = matrix(4, (a, b) => {
    const nudged = matrix(4, (i, j) => table[i][j] + (i === a && j === b ? step : 0));
    return ((figure(correlationsOf(nudged)) - value) / step) ** 2 * Math.max(1, table[a][b]);
  });
  return Math.sqrt(matrixSum(variances));
}

const byBasis = <T>(value: (index: number) => T): Record<Basis, T> =>
  recordOf(BASES, (basis) => value(BASES.indexOf(basis)));

/** The key is N·(1 − f·h(Q_key) − h(Q_test)), with N the coincidences of the basis that makes it. */
function alignmentOf(clicks: Clicks, equal: (correlations: Matrix) => number[], efficiency: number): Alignment {
  const table = pairTable(clicks);
  const errors = equal(correlationsOf(table)).map((correlation) => Math.max(0, 1 - correlation) / 2);
  const bits = errors.map((error, i) => {
    const { total } = basisCounts(balancedTable(table), i, i);
    return Math.max(0, total * (1 - efficiency * binaryEntropy(error) - binaryEntropy(errors[1 - i])));
  });
  return {
    errorRate: byBasis((i) => ({ value: errors[i], standardError: errorOf(table, (own) => equal(own)[i] / 2) })),
    keyRate: byBasis((i) => (clicks.duration ? bits[i] / clicks.duration : null)),
    betterBasis: Math.max(...bits) > 0 ? BASES[Number(bits[1] > bits[0])] : null,
  };
}

/**
 * A receiver's rotation α about the axis normal to both bases, z and x. Equal bases then correlate as V·cos α, and
 * unequal ones as E_xz = −E_zx = V·sin α, so α = atan2(E_xz − E_zx, E_zz + E_xx). Turning Bob's bases back gives
 * E_zz·cos α − E_zx·sin α and E_xx·cos α + E_xz·sin α. A turn about another axis shows only as a lower V.
 * Null if the angle is not significant, or if one basis is mirrored, which no such turn undoes.
 */
export function rotationOf(clicks: Clicks, efficiency: number): Rotation | null {
  const table = pairTable(clicks);
  const correlations = correlationsOf(table);
  const [[zz, zx], [xz, xx]] = correlations;
  const angle = angleOf(correlations);
  // The sine has no jump at half a turn.
  const standardError = errorOf(table, (own) => Math.sin(angleOf(own) - angle));
  if (!(zz * xx > zx * xz && standardError < LARGEST_ERROR && Math.abs(angle) > SIGNIFICANT * standardError))
    return null;
  return {
    angle: { value: angle, standardError },
    asMeasured: alignmentOf(clicks, asTheyAre, efficiency),
    turnedBack: alignmentOf(clicks, aligned, efficiency),
    efficiency,
  };
}
