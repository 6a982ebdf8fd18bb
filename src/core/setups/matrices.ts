import { coincidenceRate, standardErrors } from '../bounds/bootstrap.js';
import { type Witnesses, witnessedFigures, witnessesOf } from '../bounds/figures.js';
import type { Clicks } from '../clicks/clicks.js';
import { once } from '../numeric/once.js';
import { describeLinks } from '../state/links.js';
import { boundState, type StateOptions } from '../state/reconstruct.js';
import type { Reading } from './setup.js';

export type Estimates = Pick<Reading, 'state' | 'rate' | 'links' | 'estimate' | 'spread'>;

/** What click matrices show as they are, with those of any `longer` delays. */
export function readMatrices(
  clicks: Clicks,
  options: StateOptions,
  longer: Clicks[] = [],
): Estimates & { witnesses(): Witnesses } {
  const state = once(() => boundState(clicks, options, longer));
  const witnesses = once(() => witnessesOf(state()));
  return {
    state,
    witnesses,
    rate: () => coincidenceRate(clicks),
    links: () => describeLinks(clicks, options),
    estimate: once(() => witnessedFigures(state(), coincidenceRate(clicks), witnesses())),
    spread: (seed) => standardErrors(clicks, options, witnesses(), seed, longer),
  };
}
