import { OUTCOMES } from '../../core/clicks/clicks.js';
import { clickRates, type Link, routingShare, unpairedRate } from '../../core/model/model.js';
import { recordOf, sum } from '../../core/numeric/arrays.js';
import { PARTIES, type PartyName } from '../../core/parties.js';
import { type Detector, detectionShare, detectorsOf } from '../../core/setups/detectors.js';
import type { OpticalFaults } from './faults.js';

/** One way for a photon to reach a detector. */
export interface Path {
  probability: number;
  /** Index into `OUTCOMES`. */
  outcome: number;
  /** 1 for the interferometer's long arm, and else 0. */
  arm: number;
  channel: number;
}

/** Something that makes at least one click. */
export interface ClickEvent {
  rate: number;
  clicks: (Path & { party: PartyName })[];
  /** For a pulsed source, the bin that it is born in. Noise has none. */
  bin?: number;
}

/** The share of a photon that reaches an interferometer's output by an arm. */
function transmission(outcome: number, arm: number, party: PartyName, { splitter, armLoss }: OpticalFaults): number {
  const straight = splitter?.[party] ?? 0.5;
  return (outcome === 1 + arm ? straight : 1 - straight) * (1 - arm * (armLoss?.[party] ?? 0));
}

function pathsOf(link: Link, detectors: Detector[], party: PartyName, faults: OpticalFaults): Path[] {
  return OUTCOMES.flatMap((name, outcome) => {
    const watching = detectorsOf(detectors, party, name);
    const arms = outcome === 0 ? [0] : [0, 1];
    const routed = routingShare(outcome, link.toaProbability[party]);
    return arms.flatMap((arm) => {
      const reaching = routed * (outcome === 0 ? 1 : transmission(outcome, arm, party, faults));
      return watching.map((one) => {
        const efficiency = faults.efficiencies?.[one.channel] ?? detectionShare(one, detectors);
        return { probability: (reaching * efficiency) / watching.length, outcome, arm, channel: one.channel };
      });
    });
  });
}

/**
 * Every kind of event with its rate a second. Photons that are lost are never drawn, so they cost nothing.
 * With a `bin`, they are those of a pulsed qubit's pairs, which interfere only in the middle slot.
 */
export function clickEvents(link: Link, detectors: Detector[], faults: OpticalFaults, bin?: number): ClickEvent[] {
  const rates = clickRates(link.model);
  const coherence = (link.model.kind === 'paper' ? 1 : link.model.visibility) * Math.cos(faults.phase ?? 0);
  const paths = recordOf(PARTIES, (party) => pathsOf(link, detectors, party, faults));
  const fringe = (a: Path, b: Path): number => {
    if (a.outcome === 0 || b.outcome === 0 || a.arm !== b.arm || a.arm === bin) return 1;
    const [short, long] = [0, 1].map(
      (arm) => transmission(a.outcome, arm, 'alice', faults) * transmission(b.outcome, arm, 'bob', faults),
    );
    const depth = (2 * Math.sqrt(short * long)) / (short + long) || 0;
    return 1 + (a.outcome === b.outcome ? depth : -depth) * coherence;
  };
  const pairs = paths.alice.flatMap((a) =>
    paths.bob.map((b) => ({ alice: a, bob: b, rate: rates.pairs * a.probability * b.probability * fringe(a, b) })),
  );
  // A pair's photon is alone if its partner is lost in the optics.
  const lone = PARTIES.flatMap((party) =>
    paths[party].map((path) => {
      const paired = sum(pairs.map((pair) => (pair[party] === path ? pair.rate : 0)));
      const unpaired = rates.pairs * path.probability - paired;
      const rate = unpairedRate(rates, party) * path.probability + (unpaired > 1e-12 * paired ? unpaired : 0);
      return { rate, clicks: [{ ...path, party }] };
    }),
  );
  const stray = detectors.map(({ party, channel }) => ({
    rate: faults.strayLight?.[channel] ?? 0,
    clicks: [{ probability: 1, outcome: 0, arm: 0, party, channel }],
  }));
  const both = pairs.map((pair) => ({ rate: pair.rate, clicks: PARTIES.map((party) => ({ ...pair[party], party })) }));
  return [...lone, ...both, ...stray].filter(({ rate }) => rate > 0);
}

/** The events' shares of the total rate, summed up to each. A uniform number picks the first that is not below it. */
export function cumulativeShares(events: ClickEvent[]): number[] {
  const total = sum(events.map(({ rate }) => rate));
  let running = 0;
  return events.map(({ rate }, i) => {
    running += rate;
    return i === events.length - 1 ? 1 : running / total;
  });
}
