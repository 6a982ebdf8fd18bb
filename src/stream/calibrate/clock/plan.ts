import { tilingOf } from '../../../core/correlate/slanted.js';
import { rateOf, spanOf } from '../../../core/correlate/times.js';
import { range } from '../../../core/numeric/arrays.js';
import { PARTIES, type PerParty, perParty } from '../../../core/parties.js';

/** Drifts to search: within `tilt` of `drift`, for at most `effort` times the full cost. */
export interface DriftRange {
  drift: number;
  tilt: number;
  effort: number;
  /** Seconds that no stage should pass, for a search that is one of many. */
  budget?: number;
}

/** The tags that there are to search. Times are in picoseconds, and rates in tags a picosecond. */
export interface Material {
  spans: PerParty<number>;
  rates: PerParty<number>;
  /** How far the offset may be from the expected one, at the time `lead` before the middle of Alice's tags. */
  reach: number;
  lead: number;
}

/** One pass over a range of offsets and drifts. */
export interface Stage extends DriftRange {
  /** The length of an FFT, or null to count the pairs themselves. */
  bins: number | null;
  /** How much of Alice's time it uses, its resolution, and how far it looks around the middle. */
  span: number;
  step: number;
  reach: number;
  /** Seconds, roughly, on a core of today. */
  cost: number;
  /** The pairs that it finds nine times in ten, as a share of the geometric mean of the singles. */
  weakest: number;
}

/** Neighbouring drifts of an FFT stage differ by this many bins over the span. */
const DRIFT_SPACING = 3;
/** A peak must be due to stand this many standard deviations high, of which binning leaves only a share. */
const [NEEDED, BINNED] = [7.5, 0.65];
const FEWEST_PAIRS = 30;
/** Seconds for the costliest stage. Few tags get less, since a link too weak to be found in them would be of no use. */
const FULL_COST = { least: 1.5, perTag: 5e-5, most: 20 };

/** Null if there are too few tags to search. */
export function materialOf(tags: PerParty<Float64Array>, reach: number): Material | null {
  if (PARTIES.some((party) => tags[party].length < 10)) return null;
  return {
    spans: perParty((party) => spanOf(tags[party])),
    rates: perParty((party) => rateOf(tags[party])),
    reach,
    lead: tags.alice[0] + spanOf(tags.alice) / 2,
  };
}

/** The drifts of an FFT stage, from the expected one outward. */
export function driftsOf({ drift, tilt, step, span }: Pick<Stage, 'drift' | 'tilt' | 'step' | 'span'>): number[] {
  const spacing = (DRIFT_SPACING * step) / span;
  return range(2 * Math.ceil(tilt / spacing - 0.5) + 1).map(
    (i) => drift + Math.ceil(i / 2) * (i % 2 ? spacing : -spacing),
  );
}

/** Pairs at a share f of the singles stand f·√(span/step) standard deviations above the accidental ones. */
function weakestFound({ rates }: Material, span: number, step: number): number {
  return Math.max(NEEDED / BINNED / Math.sqrt(span / step), FEWEST_PAIRS / (span * Math.sqrt(rates.alice * rates.bob)));
}

function* stagesFor(material: Material, drifts: DriftRange): Generator<Stage> {
  const { spans, rates, lead } = material;
  const reach = material.reach + drifts.tilt * lead;
  for (let bins = 2 ** 16; bins <= 2 ** 23; bins *= 2) {
    const span = Math.min(spans.alice, (4 * bins) / rates.alice);
    const step = Math.max(span, Math.min(spans.bob, span + 2 * reach)) / bins;
    const cost = (driftsOf({ ...drifts, step, span }).length + 2) * (16e-9 * bins + 3e-9 * span * rates.alice);
    yield { ...drifts, bins, span, step, reach, cost, weakest: weakestFound(material, span, step) };
  }
  const span = spans.alice;
  for (let step = span / 2 ** 18; step > 200; step /= 2) {
    const { rows, columns, offsets, slopes } = tilingOf({ reach, tilt: drifts.tilt }, span, step);
    const pairs = span * rates.alice * (4 + rates.bob * columns * step);
    const cost = offsets * slopes * (3e-9 * pairs + 1.6e-9 * rows * columns * (Math.log2(rows) + 4));
    yield { ...drifts, bins: null, span, step, reach, cost, weakest: weakestFound(material, span, step) };
  }
}

/** The best stage that a range can afford, and before it ever cheaper ones, each for a third of the cost or less. */
function ladder(material: Material, drifts: DriftRange, only?: 'pairs'): Stage[] {
  const { least, perTag, most } = FULL_COST;
  const tags = material.spans.alice * material.rates.alice;
  const choices = [...stagesFor(material, drifts)]
    .filter(({ bins }) => !(only && bins))
    .sort((a, b) => a.weakest - b.weakest || a.cost - b.cost);
  const stages: Stage[] = [];
  let budget = drifts.budget ?? Math.max(least, drifts.effort * Math.min(most, perTag * tags));
  for (const stage of choices) {
    if (stage.cost > budget) continue;
    stages.push(stage);
    budget = stage.cost / 3;
    if (stage.cost < 0.15) break;
  }
  return stages.length > 0 ? stages : choices.sort((a, b) => a.cost - b.cost).slice(0, 1);
}

/**
 * The stages of a search, from cheap to costly, without those that an earlier one makes pointless.
 * An FFT stage drops anything periodic, so a search for a comb takes `only` those that count pairs.
 */
export function planSearch(material: Material, ranges: DriftRange[], only?: 'pairs'): Stage[] {
  const stages = ranges.flatMap((drifts) => ladder(material, drifts, only)).sort((a, b) => a.cost - b.cost);
  const covers = (a: Stage, b: Stage): boolean =>
    a.weakest <= b.weakest && Math.abs(a.drift - b.drift) + b.tilt <= a.tilt;
  return stages.filter((stage, i) => !stages.slice(0, i).some((earlier) => covers(earlier, stage)));
}
