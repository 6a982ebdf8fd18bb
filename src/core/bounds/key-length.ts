import { bestOf, dot, range, sum } from '../numeric/arrays.js';
import { maximizeOnLogScale } from '../numeric/search.js';
import { type KeyCounts, leastKappa, lengthened } from './key-counts.js';
import { keyScores, levelScore } from './key-scores.js';
import { binaryEntropy } from './qubits.js';

// A finite, composable key length against coherent attacks. docs/key.md has the protocol and the argument, which has not
// been peer reviewed.

export interface KeySettings {
  /** How far the key may be from a perfect one, and the chance that the parties' keys differ unnoticed. */
  secrecy: number;
  correctness: number;
  /** Error correction discloses this many times N·H(A|B), unless `leakedBits` says what it did disclose. */
  efficiency: number;
  leakedBits?: number;
}

export const DEFAULT_KEY: KeySettings = { secrecy: 1e-10, correctness: 1e-15, efficiency: 1.1 };

export interface KeyLength {
  /** 0 where there is no key. */
  bits: number;
  leakedBits: number;
  secrecy: number;
  correctness: number;
  /** For d = 2: the BBM92 length of Tomamichel and Leverrier, Quantum 1, 14. */
  textbookBits?: number;
  /** Why no number of such counts could give a key. */
  obstacle?: string;
}

/** The grid is y = 2^(i/8) and s = 2^(j/4), for this many i and j from the first. */
const [GRID, FIRST] = [128, { i: -16, j: 5 }];
/** Up to this dimension the exact scores are cheap enough to choose s by. */
const CHEAP_DIMENSION = 16;

type Point = { i: number; j: number; bits: number };

export function leakOf({ total, errorEntropy }: KeyCounts, { efficiency, leakedBits }: KeySettings): number {
  return leakedBits ?? Math.ceil(efficiency * total * errorEntropy || 0);
}

const tagBits = ({ correctness }: KeySettings): number => Math.ceil(-Math.log2(correctness));

/** ℓ as a function of the grid point, given the sum of the scores over the key rounds. */
function lengthAt(
  counts: KeyCounts,
  settings: KeySettings,
  scoreSum: (y: number, s: number) => number,
): (i: number, j: number) => number {
  const { agreeing, total, dark, fluxes } = counts;
  const kappa = Math.min(...fluxes.map((flux) => leastKappa(flux, settings.secrecy / 2)));
  const fixed = 2 - (agreeing.length - 1) * Math.log2(total + 1) - leakOf(counts, settings) - tagBits(settings);
  const known = new Map<number, number>();
  return (i, j) => {
    const [y, s] = [2 ** (i / 8), 2 ** (j / 4)];
    if (i < FIRST.i || i >= FIRST.i + GRID || j < FIRST.j || j >= FIRST.j + GRID || y >= s * kappa)
      return Number.NEGATIVE_INFINITY;
    const nats = known.get(1000 * i + j) ?? scoreSum(y, s) + s * dark * Math.log1p(-y / (s * kappa));
    known.set(1000 * i + j, nats);
    return nats / Math.LN2 - s * Math.log2((2 * GRID ** 2) / settings.secrecy) + fixed;
  };
}

/** Any grid point is valid, so the search for the best one needs no proof. */
function climb(
  length: (i: number, j: number) => number,
  from: Omit<Point, 'bits'>,
  strides: number[],
  moves: number[][],
): Point {
  let best = { ...from, bits: length(from.i, from.j) };
  for (const stride of strides) {
    for (let before: Point | null = null; before !== best; ) {
      before = best;
      for (const [right, up] of moves) {
        for (const sign of [-stride, stride]) {
          const [i, j] = [best.i + sign * right, best.j + sign * up];
          if (length(i, j) > best.bits) best = { i, j, bits: length(i, j) };
        }
      }
    }
  }
  return best;
}

/** Along y, along s, and along the edge y = sκ. */
const MOVES = [
  [1, 0],
  [0, 1],
  [2, 1],
];

function levelOptimum(counts: KeyCounts, settings: KeySettings): Point {
  const [d, agreeing] = [counts.agreeing.length, sum(counts.agreeing)];
  const length = lengthAt(counts, settings, (y, s) => agreeing * levelScore(d, y, s));
  const start = range(GRID / 8).map((step) => FIRST.j + 8 * step + 7);
  return climb(length, { i: 0, j: bestOf(start, (j) => length(0, j)) }, [8, 4, 2, 1], MOVES);
}

/** A quick guess at ℓ, for searches. It keeps its sign, and is a little too high. */
export function roughKeyBits(counts: KeyCounts, settings: KeySettings): number {
  return levelOptimum(counts, settings).bits;
}

/** ℓ = [ΣN_k·g_k + s·N_dark·ln(1 − y/sκ)]/ln 2 − s·log₂(2K/ε) + 2 − (d − 1)·log₂(N + 1) − leak − tag, or 0. */
export function keyBits(counts: KeyCounts, settings: KeySettings): number {
  const { agreeing } = counts;
  const rough = levelOptimum(counts, settings);
  if (!(rough.bits > 0)) return 0;
  const length = lengthAt(counts, settings, (y, s) => dot(agreeing, keyScores(agreeing.length, y, s)));
  const { bits } = climb(length, rough, [1], agreeing.length <= CHEAP_DIMENSION ? MOVES : MOVES.slice(0, 1));
  return Math.max(0, Math.floor(bits));
}

/** The largest ℓ for which some ν gives 2·exp(−Nk²ν²/((N + k)(k + 1))) + ½·√(2^(ℓ + leak + tag − N(1 − h(δ + ν)))) ≤ ε. */
export function textbookBits(counts: KeyCounts, settings: KeySettings): number {
  const { total, tests, dark } = counts;
  const at = (odds: number): { score: number } => {
    const sampling = settings.secrecy / (1 + odds);
    const margin = Math.sqrt((Math.log(2 / sampling) * (total + tests) * (tests + 1)) / total) / tests;
    return { score: total * (1 - binaryEntropy(dark / tests + margin)) + 2 * Math.log2(2 * odds * sampling) };
  };
  const secret = tests > 0 ? maximizeOnLogScale(at, 1e-9, 1e3).trial.score : 0;
  return Math.max(0, Math.floor(secret - leakOf(counts, settings) - tagBits(settings)));
}

/** How many times as long a run with these rates must be for its first bit of key. Null if a trillion times is not enough. */
export function lengthForKey(counts: KeyCounts, { leakedBits, ...settings }: KeySettings): number | null {
  const edge = (hasKey: (factor: number) => boolean, [short, long]: number[], halvings: number): number => {
    let [without, enough] = [short, long];
    for (let step = 0; step < halvings; step++) {
      const middle = Math.sqrt(without * enough);
      if (hasKey(middle)) enough = middle;
      else without = middle;
    }
    return enough;
  };
  const hasKey = (bits: typeof keyBits) => (factor: number) => bits(lengthened(counts, factor), settings) >= 1;
  const longest = Math.min(1e12, 1e15 / counts.total);
  if (!hasKey(roughKeyBits)(longest)) return null;
  const rough = edge(hasKey(roughKeyBits), [1 / counts.total, longest], 14);
  if (counts.agreeing.length > CHEAP_DIMENSION) return rough;
  const enough = [1.2, 2, 16, 1e4].find((margin) => hasKey(keyBits)(margin * rough));
  return enough ? edge(hasKey(keyBits), [rough, enough * rough], enough > 2 ? 8 : 4) : null;
}
