import type { ClickMatrices } from '../clicks/clicks.js';
import type { PartyName } from '../parties.js';
import { continuousCounts } from './continuous.js';
import { clickRates, type Link, routingShare, unpairedRate } from './model.js';
import { paperCounts } from './paper.js';

/** The nine matrices that a link gives in one second. */
export function expectedCounts(link: Link): Required<ClickMatrices> {
  return link.model.kind === 'paper' ? paperCounts(link) : continuousCounts(link);
}

/** The tags a second from each of a party's three detectors. */
export function expectedSingles({ model, framing, toaProbability }: Link, party: PartyName): number[] {
  const rates = clickRates(model);
  const d = framing.dimension;
  // The gated source is dark in the guard, and has no TSUP clicks in bin 0.
  const duty = (outcome: number): number =>
    model.kind === 'paper' ? (outcome === 0 ? d : d - 1) / (d + framing.guardBins) : 1;
  return [0, 1, 2].map(
    (outcome) =>
      (rates.pairs + unpairedRate(rates, party)) * routingShare(outcome, toaProbability[party]) * duty(outcome),
  );
}
