import type { Clicks } from '../clicks/clicks.js';
import { partyCounts, unsteadiness } from '../clicks/steady.js';
import { addLists, type Matrix, sum } from '../numeric/arrays.js';
import { formatPercent } from '../units.js';
import { type Assumption, assumed, type Exposure, failed, isBeyondChance, mostOf, passed } from './check.js';
import { hasBothBases } from './mixed-bases.js';
import { boundingRuns } from './real-light.js';

/** Of the rounds of either basis: from the first share on the change is named, and from the second it is a failure. */
const [NOTABLE, MOST_EXPOSED] = [0.02, 0.15];

/** The detectors of the key basis, and those of the test basis. */
function basesOf({ window, slots }: Clicks): number[][] {
  const outputs = window ? [2, 3] : [1, 2];
  return [window ? [0, 1] : slots ? outputs : [0], outputs];
}

/**
 * The shares of the rounds that would have to go, for every stretch to have the same shares of each detector. Those
 * shares are the mean over the test rounds, and each stretch is thinned until its weakest detector has its due.
 */
function exposureOf(stretches: Matrix, bases: number[][]): Exposure {
  const rows = stretches.filter((row) => sum(row) > 0);
  const sizes = rows.map((row) => sum(row) / 2);
  const shares = [0, 1].map((side) => rows.map((row, i) => partyCounts(row, side).map((count) => count / sizes[i])));
  const within = (own: number[], basis: number[]): number => sum(basis.map((detector) => own[detector]));
  const roundsIn = (basis: number[], [alice, bob]: Matrix[]): number[] =>
    sizes.map((size, i) => size * within(alice[i], basis) * within(bob[i], basis));
  const weights = roundsIn(bases[1], shares);
  const thinned = shares.map((own) => {
    const usual = addLists(own.map((row, i) => row.map((share) => share * weights[i])));
    return own.map((row) => {
      const level = Math.min(...row.flatMap((share, detector) => (usual[detector] > 0 ? share / usual[detector] : [])));
      return usual.map((share) => share * level);
    });
  });
  const [exposedKey, exposedTest] = bases.map(
    (basis) => 1 - (sum(roundsIn(basis, thinned)) / sum(roundsIn(basis, shares)) || 0),
  );
  return { exposedKey, exposedTest };
}

/**
 * The test rounds speak for the key rounds only if their ratio stays the same. It is read from each detector's
 * coincidences, since the singles at a lossy end are mostly noise.
 */
export const STEADY_BASES: Assumption = {
  code: 'steady-bases',
  test(clicks) {
    const claim = "Each detector's share of its party's coincidences stays the same throughout.";
    const runs = boundingRuns(clicks).map(({ run }) => run);
    if (runs.length === 0 || !runs.every((run) => run.stretches && hasBothBases(run))) return assumed(claim);
    const changes = runs.flatMap(({ stretches = [], ...run }) =>
      stretches.length > 1 && isBeyondChance(unsteadiness(stretches), 3 * (stretches.length - 1))
        ? exposureOf(stretches, basesOf(run))
        : [],
    );
    if (changes.length === 0) return passed(claim);
    const allowance = mostOf(changes);
    const [key, test] = [allowance.exposedKey, allowance.exposedTest].map((share) => formatPercent(share, 2));
    const cause = `The detectors' shares of the coincidences change during the run, so the bounds do without ${key} of the key rounds and ${test} of the test rounds.`;
    const exposed = Math.max(allowance.exposedKey, allowance.exposedTest);
    const message = `${cause} Look for a detector that drops out or a coupling that drifts, and leave that time out with source.from and source.to.`;
    if (exposed > MOST_EXPOSED) return { ...failed(undefined, message), allowance };
    return exposed > NOTABLE
      ? { ...passed(message), warning: 'steady-bases', allowance }
      : { ...passed(cause), allowance };
  },
};
