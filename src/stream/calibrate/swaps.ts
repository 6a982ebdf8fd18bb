import { countPairs } from '../../core/correlate/histogram.js';
import { sum } from '../../core/numeric/arrays.js';
import { PARTIES, type PerParty } from '../../core/parties.js';
import { type Detector, detectorsOf } from '../../core/setups/detectors.js';
import type { Role } from '../../core/setups/setup.js';
import { timesOf } from './delays.js';
import type { Sample } from './sample.js';

const BASES: [Role, Role][] = [
  ['zero', 'one'],
  ['plus', 'minus'],
];

/** The coincidences of two detectors within `reach` picoseconds, after their delays. */
export function coincidences(samples: PerParty<Sample>, alice: Detector, bob: Detector, reach: number): number {
  return countPairs(timesOf(samples, alice), timesOf(samples, bob), (bob.delay - alice.delay) * 1e12, reach);
}

/** The bases in which opposite outcomes clearly coincide more often than equal ones. */
export function swappedBases(samples: PerParty<Sample>, detectors: Detector[], reach: number): [Role, Role][] {
  const count = (first: Role, second: Role): number =>
    sum(
      detectorsOf(detectors, 'alice', first).flatMap((alice) =>
        detectorsOf(detectors, 'bob', second).map((bob) => coincidences(samples, alice, bob, reach)),
      ),
    );
  return BASES.filter((basis) =>
    PARTIES.every((party) => basis.every((role) => detectorsOf(detectors, party, role).length > 0)),
  ).filter(([a, b]) => {
    // Products, unlike sums, compare the same whatever the efficiencies.
    const [same, opposite] = [2 * Math.sqrt(count(a, a) * count(b, b)), 2 * Math.sqrt(count(a, b) * count(b, a))];
    return opposite - same > 4 * Math.sqrt(opposite + same);
  });
}

/** Bob's detectors with the two outcomes of some bases exchanged. */
export function withSwaps(detectors: Detector[], bases: [Role, Role][]): Detector[] {
  return detectors.map((one) => {
    const basis = one.party === 'bob' ? bases.find((roles) => roles.includes(one.outcome)) : undefined;
    return basis ? { ...one, outcome: basis[1 - basis.indexOf(one.outcome)] } : one;
  });
}
