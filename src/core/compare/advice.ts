import { KEY_BITS, type Target } from '../bounds/figure-names.js';
import { livenessOf } from '../model/dead-time.js';
import { type Loss, lossesOf } from '../model/losses.js';
import { type Link, runLinks } from '../model/model.js';
import {
  type Parameter,
  type ParameterValues,
  type PartyParameter,
  parameterOf,
  withParameters,
} from '../model/parameters.js';
import { PARTIES } from '../parties.js';
import type { Goal, Tunable } from '../planning/goal.js';
import { type LeadFigure, leadFigure } from '../planning/lead.js';
import { minEntropyKey, vonNeumannKey } from '../planning/objective.js';
import { framingGoal, optimizeLink } from '../planning/optimize.js';
import { outlookOf } from '../planning/planned-run.js';
import type { AnalysisOptions, Settings } from '../setups/setup.js';

export type Cause = 'jitter' | 'accidentals' | 'background' | 'visibility' | keyof typeof REMEDIES;

/** Better settings, and what the model expects of them. */
export interface Recommendation {
  dimension: number;
  binSize: number;
  /** A receiver's window stands here too. */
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
  /** Where the pairs go, largest first. A stored result may lack it. */
  losses?: Loss[];
  minEntropyKeyRate: number;
  /** The best framing at the present pair rate; null if none gives a key. */
  reframed: Recommendation | null;
  /** The best framing and pair rate; null if none gives a key. */
  best: Recommendation | null;
}

function forBoth(value: number, ...names: PartyParameter[]): ParameterValues {
  return Object.fromEntries(PARTIES.flatMap((party) => names.map((name) => [`${party}.${name}`, value])));
}

/** What removes each of the causes that only some links have. */
const REMEDIES = {
  dispersion: { bandwidth: 0 },
  afterpulsing: forBoth(0, 'afterpulsing.probability'),
  optics: { ...forBoth(0.5, 'splitter'), ...forBoth(0, 'armLoss') },
  rotation: { rotation: 0 },
};

/** A certified rate needs far fewer counts than a finite key, so its search takes the key of a run this much longer. */
const LONGER = 30;

/** The bits of von Neumann key per coincidence that each cause costs. Without a key, they are distillable entanglement. */
export function causes(link: Link, options: AnalysisOptions): Advice['limits'] {
  const keyOf = (own: Link): number => {
    const state = outlookOf(own, options)?.state();
    return state ? vonNeumannKey(state) : 0;
  };
  const keyWith = (values: ParameterValues): number => keyOf(withParameters(link, values));
  const [now, dark] = [keyOf(link), forBoth(0, 'backgroundRate', 'darkRate')];
  const undisturbed = keyWith(dark);
  // A set-up's rules for few counts must not see the pairs become fewer.
  const faint = withParameters(lasting(link, 1e9), { ...dark, pairRate: link.model.pairRate * 1e-9 });
  const present = Object.entries(REMEDIES).filter(([, values]) =>
    Object.entries(values).some(([name, value]) => parameterOf(link, name as Parameter) !== value),
  );
  const gains = {
    jitter: keyWith(forBoth(0, 'jitter', 'early', 'late')) - now,
    // What is left without background, and goes at a vanishing pair rate, comes from photons of different pairs.
    accidentals: keyOf(faint) - undisturbed,
    background: undisturbed - now,
    visibility: keyWith({ visibility: 1, keyVisibility: 1 }) - now,
    ...Object.fromEntries(present.map(([cause, values]) => [cause, keyWith(values) - now])),
  };
  return Object.entries(gains)
    .map(([cause, gain]) => ({ cause: cause as Cause, gain: Math.max(0, gain) }))
    .sort((a, b) => b.gain - a.gain);
}

function lasting(link: Link, factor: number): Link {
  return { ...link, model: { ...link.model, duration: factor * (link.model.duration ?? 1) } };
}

/** Advice for a steady link with a duration, whose run has a finite key or has none. */
export function advise(
  link: Link,
  { confidence, normalization, multiPhoton, ...given }: Settings,
  hasKey: boolean,
): Advice {
  const { leakedBits, ...key } = given.key ?? {};
  const figure = leadFigure(link.setup, hasKey);
  const valuesOf = (own: Link): Pick<Advice, 'value' | 'minEntropyKeyRate'> => {
    const outlook = outlookOf(
      own,
      { confidence, key, multiPhoton, normalization: 'visibility' },
      figure === KEY_BITS ? 'key' : 'certificate',
    );
    const estimated = outlookOf(own, { normalization });
    if (!(outlook && estimated)) return { value: 0, minEntropyKeyRate: 0 };
    return {
      value: (figure === KEY_BITS ? outlook.finite().keyLength.bits : outlook.certify()[figure]) ?? 0,
      minEntropyKeyRate: own.setup.gives.key ? minEntropyKey(estimated.state()) * (estimated.rate() ?? 0) : 0,
    };
  };
  const now = valuesOf(link);
  const { optimize, limits, maximize: quick } = framingGoal(link);
  const search = (more: Tunable[], maximize: Target): Recommendation | null => {
    const goal: Goal = { optimize: [...optimize, ...more], limits, maximize, key, multiPhoton, isRough: true };
    const { link: tuned, limited } = optimizeLink(lasting(link, hasKey ? 1 : LONGER), goal);
    const { dimension, binSize, binWidth = binSize } = tuned.framing;
    const expected = valuesOf({ ...tuned, model: { ...tuned.model, duration: link.model.duration } });
    const gain = now.value > 0 ? expected.value / now.value : null;
    return expected.value > 0
      ? { dimension, binSize, binWidth, pairRate: tuned.model.pairRate, ...expected, gain, limited }
      : null;
  };
  // Where the quick target finds nothing, the figure itself may. Only qubits make that quick enough.
  const recommend = (more: Tunable[]): Recommendation | null =>
    search(more, quick) ?? (link.setup.dimension && !hasKey ? search(more, figure) : null);
  return {
    figure,
    ...now,
    hasDeadTime: livenessOf(link) !== null,
    limits: causes(link, { normalization }),
    losses: lossesOf(runLinks(link)[0], outlookOf(link, {})?.rate() ?? 0),
    reframed: recommend([]),
    best: recommend(['pairRate']),
  };
}
