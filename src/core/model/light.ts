import { filled, type Matrix, sum, zeros } from '../numeric/arrays.js';
import { forLatest, remembered } from '../numeric/once.js';
import { PARTIES, type PartyName, type PerParty, perParty } from '../parties.js';
import { detectorsOf, outcomeEfficiencies } from '../setups/detectors.js';
import type { Path } from './events.js';
import { clickRates, detectionChance, type Link, partyModel, pulsePeriod } from './model.js';

/** A path with the clicks a second that come by it. */
export interface Arrival extends Omit<Path, 'share'> {
  photons: number;
  /** Background and dark counts. */
  noise: number;
}

/** What would make a link's detectors click, if they were never blind. Rates are a second, and lists are by outcome. */
export interface Light {
  arrivals: PerParty<Arrival[]>;
  /** Pairs by the paths of their photons. */
  pairs: (PerParty<Omit<Path, 'share'>> & { rate: number })[];
  /** All pairs, by Alice's outcome and Bob's. */
  paired: Matrix;
  /** The same, by the bins that Bob's photon comes after Alice's. */
  byLag: { lag: number; rate: number }[][][];
  /** The most bins by which a photon comes late. */
  longestLag: number;
  /** The source's photons, and with them the noise. */
  photons: PerParty<number[]>;
  singles: PerParty<number[]>;
  /** How many detectors watch each outcome, and their relative efficiency. */
  watching: PerParty<number[]>;
  efficiencies: PerParty<number[]>;
}

/**
 * With K thermal modes and μ pairs a pulse, true pairs are 1 + μ/K times as many. That holds at low efficiency: no
 * party can have more pairs than photons.
 */
export function bunching(link: Link): number {
  const { model } = link;
  if (!model.modes) return 1;
  const best = Math.max(...PARTIES.map((party) => detectionChance(partyModel(model, party))));
  return Math.min(1 + (model.pairRate * pulsePeriod(link)) / model.modes, 1 / best);
}

function computeLight(link: Link): Light {
  const [{ setup, detectors }, bunched] = [link, bunching(link)];
  const [events, rates, efficiencies] = [
    setup.events(link),
    clickRates(link.model),
    outcomeEfficiencies(detectors, setup.outcomes),
  ];
  const watching = perParty((party) => setup.outcomes.map((role) => detectorsOf(detectors, party, role).length));
  const seen = (party: PartyName, { outcome }: Path): number =>
    watching[party][outcome] > 0 ? efficiencies[party][outcome] : 0;
  const arrivals = perParty((party) => {
    const { source, background, dark } = rates[party];
    const passing = sum(events.paths[party].map(({ share }) => share));
    return events.paths[party].map((path): Arrival => {
      const { outcome, lag, share } = path;
      const reaching = share * seen(party, path);
      // Dark counts are shared out as photons are, but no loss dims them.
      const darkShare = watching[party][outcome] > 0 ? share / passing : 0;
      return {
        outcome,
        lag,
        photons: (rates.pairs + source) * reaching,
        noise: background * reaching + dark * darkShare,
      };
    });
  });
  const pairs = events.pairs
    .map(({ alice, bob, weight }) => ({
      alice,
      bob,
      rate: rates.pairs * bunched * weight * seen('alice', alice) * seen('bob', bob),
    }))
    .filter(({ rate }) => rate > 0);
  const paired = zeros(setup.outcomes.length, setup.outcomes.length);
  const byLag: Light['byLag'] = paired.map((row) => row.map(() => []));
  for (const { alice, bob, rate } of pairs) {
    paired[alice.outcome][bob.outcome] += rate;
    byLag[alice.outcome][bob.outcome].push({ lag: bob.lag - alice.lag, rate });
  }
  const byOutcome = (rateOf: (arrival: Arrival) => number): PerParty<number[]> =>
    perParty((party) => {
      const totals = filled(setup.outcomes.length, 0);
      for (const arrival of arrivals[party]) totals[arrival.outcome] += rateOf(arrival);
      return totals;
    });
  const [photons, singles] = [byOutcome((one) => one.photons), byOutcome((one) => one.photons + one.noise)];
  const longestLag = Math.max(...[...arrivals.alice, ...arrivals.bob].map(({ lag }) => lag));
  return { arrivals, pairs, paired, byLag, longestLag, photons, singles, watching, efficiencies };
}

/** A set-up's table of events, as the source fills it and the detectors see it. A search over framings asks again and again. */
export const lightOf = forLatest(
  remembered(
    (link: Link) => [
      link.model,
      link.detectors,
      link.setup,
      link.toaProbability,
      link.setting,
      link.framing.lag,
      bunching(link),
    ],
    computeLight,
  ),
);

/** What is left of some clicks without those that have a partner. Rounding leaves nothing where all have one. */
export function unpaired(clicks: number, paired: number): number {
  return clicks - paired > 1e-12 * paired ? clicks - paired : 0;
}
