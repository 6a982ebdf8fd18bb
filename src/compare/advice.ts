import type { Link } from '../model/model.js';
import { type ParameterValues, type PartyParameter, withParameters } from '../model/parameters.js';
import { PARTIES } from '../parties.js';
import { minEntropyKey, type NormalizationChoice, predictState } from '../planning/objective.js';
import { optimizeLink, type Tunable } from '../planning/optimize.js';

export type Cause = 'jitter' | 'accidentals' | 'background' | 'visibility';

/** Better settings, and what the model expects of them. */
export interface Recommendation {
  dimension: number;
  binSize: number;
  binWidth: number;
  pairRate: number;
  minEntropyKeyRate: number;
  /** The key rate over the present one; null if there is no key now. */
  gain: number | null;
  /** The settings that ended at a limit of the search. */
  limited: Tunable[];
}

/** What a model says about improving the min-entropy key. */
export interface Advice {
  /** The bits per coincidence that removing each cause would add, largest first. */
  limits: { cause: Cause; gain: number }[];
  minEntropyKeyRate: number;
  /** The best framing at the present pair rate; null if none gives a key. */
  reframed: Recommendation | null;
  /** The best framing and pair rate; null if none gives a key. */
  best: Recommendation | null;
}

/** Real interferometers rarely keep their phase over more bins, and the search stays quick. */
const LARGEST_DIMENSION = 32;

function without(...names: PartyParameter[]): ParameterValues {
  return Object.fromEntries(PARTIES.flatMap((party) => names.map((name) => [`${party}.${name}`, 0])));
}

export function advise(link: Link, normalization: NormalizationChoice): Advice {
  const keyWith = (values: ParameterValues): { bits: number; rate: number } => {
    const predicted = predictState(withParameters(link, values), normalization);
    const bits = predicted ? minEntropyKey(predicted.state) : 0;
    return { bits, rate: bits * (predicted?.rate ?? 0) };
  };
  const now = keyWith({});
  const dark = without('backgroundRate', 'darkRate');
  const gains: Record<Cause, number> = {
    jitter: keyWith(without('jitter', 'early', 'late')).bits - now.bits,
    // What is left without background, and goes at a vanishing pair rate, comes from photons of different pairs.
    accidentals: keyWith({ ...dark, pairRate: link.model.pairRate * 1e-9 }).bits - keyWith(dark).bits,
    background: keyWith(dark).bits - now.bits,
    visibility: keyWith({ visibility: 1 }).bits - now.bits,
  };

  // A built interferometer fixes the bin size, so a free-running source is tuned by the bin width.
  const framing: Tunable[] = ['dimension', link.model.kind === 'continuous' ? 'binWidth' : 'binSize'];
  const recommend = (optimize: Tunable[]): Recommendation | null => {
    const limits = { dimension: { max: LARGEST_DIMENSION } };
    const {
      link: tuned,
      score,
      limited,
    } = optimizeLink(link, { optimize, maximize: 'minEntropyKeyRate', limits, normalization });
    const { dimension, binSize, binWidth = binSize } = tuned.framing;
    const gain = now.rate > 0 ? score / now.rate : null;
    return score > 0
      ? { dimension, binSize, binWidth, pairRate: tuned.model.pairRate, minEntropyKeyRate: score, gain, limited }
      : null;
  };
  return {
    limits: (Object.keys(gains) as Cause[])
      .map((cause) => ({ cause, gain: Math.max(0, gains[cause]) }))
      .sort((a, b) => b.gain - a.gain),
    minEntropyKeyRate: now.rate,
    reframed: recommend(framing),
    best: recommend([...framing, 'pairRate']),
  };
}
