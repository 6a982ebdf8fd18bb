import { KEY_BITS } from '../bounds/figure-names.js';
import { DEFAULT_KEY } from '../bounds/key-length.js';
import { livenessOf } from '../model/dead-time.js';
import type { Link } from '../model/model.js';
import { type ParameterValues, type PartyParameter, withParameters } from '../model/parameters.js';
import { PARTIES } from '../parties.js';
import { type LeadFigure, leadFigure } from '../planning/lead.js';
import { minEntropyKey, predictState, vonNeumannKey } from '../planning/objective.js';
import { framingGoal, type Goal, optimizeLink, type Tunable } from '../planning/optimize.js';
import { plannedKey, plannedRun, readPlanned } from '../planning/planned-run.js';
import type { Settings } from '../setups/setup.js';

export type Cause = 'jitter' | 'accidentals' | 'background' | 'visibility';

/** Better settings, and what the model expects of them. */
export interface Recommendation {
  dimension: number;
  binSize: number;
  binWidth: number;
  pairRate: number;
  minEntropyKeyRate: number;
  /** What a run of the same length should then certify, in the advice's figure. */
  value: number;
  /** That over the present one; null if there is no key now. */
  gain: number | null;
  /** The settings that ended at a limit of the search. */
  limited: Tunable[];
}

/** What a model says about improving the key. */
export interface Advice {
  /** The figure of the run's verdict: its key length if it has one, and else its certified rate. */
  figure: LeadFigure;
  /** What the model expects of that now. */
  value: number;
  /** Whether the model has the detectors' dead time. Without it, a higher pair rate promises too much. */
  hasDeadTime: boolean;
  /** The bits per coincidence that removing each cause would add, largest first. */
  limits: { cause: Cause; gain: number }[];
  minEntropyKeyRate: number;
  /** The best framing at the present pair rate; null if none gives a key. */
  reframed: Recommendation | null;
  /** The best framing and pair rate; null if none gives a key. */
  best: Recommendation | null;
}

function without(...names: PartyParameter[]): ParameterValues {
  return Object.fromEntries(PARTIES.flatMap((party) => names.map((name) => [`${party}.${name}`, 0])));
}

/** A certified rate needs far fewer counts than a finite key, so its search takes the key of a run this much longer. */
const LONGER = 30;
/** Seconds that stand for a run of unknown length. */
const LONG_RUN = 1e4;

/** The bits of von Neumann key per coincidence that each cause costs. */
function causes(link: Link, { normalization }: Settings): Advice['limits'] {
  const keyWith = (values: ParameterValues): number => {
    const predicted = predictState(withParameters(link, values), normalization);
    return predicted ? vonNeumannKey(predicted.state) : 0;
  };
  const [now, dark] = [keyWith({}), without('backgroundRate', 'darkRate')];
  const undisturbed = keyWith(dark);
  const gains: Record<Cause, number> = {
    jitter: keyWith(without('jitter', 'early', 'late')) - now,
    // What is left without background, and goes at a vanishing pair rate, comes from photons of different pairs.
    accidentals: keyWith({ ...dark, pairRate: link.model.pairRate * 1e-9 }) - undisturbed,
    background: undisturbed - now,
    visibility: keyWith({ visibility: 1 }) - now,
  };
  return (Object.keys(gains) as Cause[])
    .map((cause) => ({ cause, gain: Math.max(0, gains[cause]) }))
    .sort((a, b) => b.gain - a.gain);
}

/** Advice for a run of `duration` seconds, which has a finite key or has none. */
export function advise(
  link: Link,
  given: Settings,
  { duration = LONG_RUN, hasKey }: { duration?: number; hasKey: boolean },
): Advice {
  const { leakedBits, ...key } = { ...DEFAULT_KEY, ...given.key };
  const settings = { ...given, key, efficiencies: undefined, normalization: 'visibility' } as const;
  const figure = leadFigure('toa-tsup', hasKey);
  const lasting = (own: Link, seconds: number): Link => ({ ...own, model: { ...own.model, duration: seconds } });
  const outlook = (own: Link): Pick<Advice, 'value' | 'minEntropyKeyRate'> => {
    const { clicks } = plannedRun(lasting(own, duration), key, !hasKey);
    const predicted = predictState(own, given.normalization);
    if (!predicted) return { value: 0, minEntropyKeyRate: 0 };
    const value = hasKey
      ? plannedKey(clicks, key).bits
      : (readPlanned(clicks, settings).certify().vonNeumannKeyRate ?? 0);
    return { value, minEntropyKeyRate: minEntropyKey(predicted.state) * predicted.rate };
  };
  const now = outlook(link);
  const { optimize, limits } = framingGoal(link);
  const recommend = (more: Tunable[]): Recommendation | null => {
    const goal: Goal = { optimize: [...optimize, ...more], limits, maximize: KEY_BITS, key };
    const { link: tuned, limited } = optimizeLink(lasting(link, duration * (hasKey ? 1 : LONGER)), goal);
    const { dimension, binSize, binWidth = binSize } = tuned.framing;
    const expected = outlook(tuned);
    const gain = now.value > 0 ? expected.value / now.value : null;
    return expected.value > 0
      ? { dimension, binSize, binWidth, pairRate: tuned.model.pairRate, ...expected, gain, limited }
      : null;
  };
  return {
    figure,
    ...now,
    hasDeadTime: livenessOf(link) !== null,
    limits: causes(link, given),
    reframed: recommend([]),
    best: recommend(['pairRate']),
  };
}
