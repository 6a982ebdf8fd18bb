import { LONG_BLOCK } from '../bounds/blocks.js';
import { entropyWitness, witnessedEntropy } from '../bounds/von-neumann.js';
import { bestOf, range, sum } from '../numeric/arrays.js';
import { edgesByLag, type PartialState, populations, stateWith } from '../state/state.js';

/** The further interferometer delay that would add the most. Entropies are S(A|E), in bits per coincidence. */
export interface SecondDelay {
  lag: number;
  entropy: number;
  entropyNow: number;
  /** S(A|E) − H(A|B) with it: the key, or for a Franson bench the distillable entanglement. */
  net: number;
  candidates: { lag: number; entropy: number }[];
}

/** Candidates are about this factor apart. */
const STEP = 1.5;

/** Tries longer delays on the even state with the same links, if they had the visibility of lag 1. Null if none can help. */
export function bestSecondDelay(state: PartialState, errorCorrection: number): SecondDelay | null {
  const d = state.diagonal.length;
  const known = edgesByLag(state).map((edges) => ({
    lag: d - edges.length,
    cosine: Math.min(1, sum(edges.map(({ cosine }) => cosine)) / edges.length),
  }));
  const [{ cosine }] = known;
  const p = range(d).fill(sum(populations(state)) / d);
  const entropyWith = (delays: typeof known): number => {
    const even = stateWith(
      p,
      delays.map((one) => ({ lag: one.lag, cosines: range(d - one.lag).fill(one.cosine) })),
    );
    return witnessedEntropy(even, entropyWitness(even, false), 0);
  };
  const longest = Math.min(d - 1, LONG_BLOCK / 2);
  const tried = new Map<number, number>();
  const tryAll = (lags: number[]): void => {
    for (const lag of lags)
      if (lag <= longest && !tried.has(lag) && known.every((one) => one.lag !== lag))
        tried.set(lag, entropyWith([...known, { lag, cosine }]));
  };
  if (cosine > 0) tryAll(range(9).map((i) => Math.round(2 * STEP ** i)));
  if (tried.size === 0) return null;
  const best = (): [number, number] => bestOf([...tried], ([, entropy]) => entropy);
  tryAll([best()[0] - 1, best()[0] + 1]);
  const [lag, entropy] = best();
  // A delay without coherence adds no link, and gives the present figure by the same method.
  const entropyNow = entropyWith([...known, { lag, cosine: 0 }]);
  const candidates = [...tried].sort((a, b) => a[0] - b[0]).map(([own, bits]) => ({ lag: own, entropy: bits }));
  return { lag, entropy, entropyNow, net: entropy - errorCorrection, candidates };
}
