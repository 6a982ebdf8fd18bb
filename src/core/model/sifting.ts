import { type Clicks, type MatrixName, outcomesOf, presentMatrices } from '../clicks/clicks.js';
import type { Counts } from '../clicks/counts.js';
import { laneCount } from '../clicks/framing.js';
import { basisCounts, pairTable, tableMatrices } from '../clicks/qubits.js';
import { roundsOf } from '../clicks/rounds.js';
import { QUBIT_SLOTS } from '../clicks/slots.js';
import { isWindowed } from '../clicks/tally.js';
import { bestOf, type Matrix, matrix, matrixSum, range, recordOf, sum } from '../numeric/arrays.js';
import { PARTIES, type PartyName, type PerParty } from '../parties.js';
import { expectedSingles, incidentRates, livenessOf } from './dead-time.js';
import { ownJitter } from './jitter.js';
import { lightOf, unpaired } from './light.js';
import { type Link, partyModel, pulsePeriod } from './model.js';
import { pulsedCounts } from './pulsed.js';
import { lightInWindow } from './windows.js';

// What sifting is expected to do to a link's counts, to first order in the clicks of one frame.

const deadTimeOf = ({ model }: Link, party: PartyName): number => partyModel(model, party).deadTime ?? 0;
const hasSlots = ({ setup }: Link): boolean => setup.tallies[0] === 'slots';

/** The seconds of light in which a party may not have clicked: before a frame, and in its other lanes. */
function quietTime(link: Link, party: PartyName): number {
  const [dead, { dimension, guardBins, binSize, binWidth = binSize }] = [deadTimeOf(link, party), link.framing];
  if (dead === 0) return 0;
  if (isWindowed(link.setup))
    return (lightInWindow(link, 2 * (dead + binSize), 0) - lightInWindow(link, 2 * binSize, 0)) / 2;
  const period = ((hasSlots(link) ? QUBIT_SLOTS : dimension) + guardBins) * binSize;
  if (hasSlots(link)) return (Math.ceil((dead + period) / pulsePeriod(link)) - 1) * pulsePeriod(link);
  // The tags show a dead time a little longer than it is, so one of whole periods takes a further one.
  return Math.floor(dead / period + 1.001) * period + dimension * (binSize - binWidth);
}

/** For each pair of outcomes, the share of its coincidences that come while every other detector is live too. */
function liveShares(link: Link): Matrix {
  const [liveness, { watching, paired }] = [livenessOf(link), lightOf(link)];
  if (!liveness) return matrix(paired.length, () => 1);
  const { live, both } = liveness;
  const [quiet, dead] = [quietTime, deadTimeOf].map((time) => PARTIES.map((party) => time(link, party)));
  const alone = PARTIES.map((party, side) =>
    sum(
      incidentRates(link, party).map(
        (rate, outcome) =>
          watching[party][outcome] * Math.log(live[party][outcome]) - rate * (quiet[side] - dead[side]),
      ),
    ),
  );
  // A pair blinds both parties at once.
  const together = matrix(
    paired.length,
    (a, b) =>
      watching.alice[a] * watching.bob[b] * Math.log(both(a, b) / live.alice[a] / live.bob[b]) +
      paired[a][b] * (Math.min(...quiet) - Math.min(...dead)),
  );
  const ready = Math.exp(sum(alone) + matrixSum(together));
  return matrix(paired.length, (a, b) => Math.min(1, ready / both(a, b)));
}

/**
 * The chance of one more click at a party that leaves the other with a single one, in its key basis and in its test
 * basis. The photon's partner must go unseen, as it does on the detector that has just clicked, if that is then blind.
 * Either of two such pairs could be called the further one, so each counts half.
 */
function furtherClicks(link: Link, party: PartyName, otherBasis: number): number[] {
  const { dimension: d, guardBins, binSize, binWidth = binSize } = link.framing;
  const [light, other] = [lightOf(link), PARTIES[1 - PARTIES.indexOf(party)]];
  const paired = light.paired.map((row, i) => (party === 'alice' ? row : light.paired.map((own) => own[i])));
  const inBasis = (outcome: number): number => Number(outcome >= paired.length - 2);
  const hidden = (outcome: number): number =>
    deadTimeOf(link, other) > 0 && (hasSlots(link) || inBasis(outcome) === otherBasis)
      ? 0.5 / ((inBasis(outcome) || isWindowed(link.setup) ? 2 : 1) * (light.watching[other][outcome] || 1))
      : 0;
  const width = deadTimeOf(link, party) > 0 ? binSize : binWidth;
  const means = paired.map((row, outcome) => {
    const photons = unpaired(light.photons[party][outcome], sum(row.map((rate, i) => rate * (1 - hidden(i)))));
    const noise = light.singles[party][outcome] - light.photons[party][outcome];
    if (hasSlots(link)) return photons * pulsePeriod(link) + noise * QUBIT_SLOTS * width;
    if (!isWindowed(link.setup)) return (photons + noise) * (d + Math.min(guardBins, outcome, 1)) * width;
    return photons * lightInWindow(link, 2 * binSize, Math.SQRT2 * ownJitter(link.model, party)) + noise * 2 * binSize;
  });
  // Half of a pulse's photons are in either basis, and half of those on the other detector.
  return [0, 1].map((basis) =>
    sum(means.map((mean, i) => (hasSlots(link) ? mean / 4 : inBasis(i) === basis ? mean : 0))),
  );
}

/** The rounds by Alice's basis and Bob's. */
function byBases(rounds: Clicks): Matrix {
  if (rounds.window) return matrix(2, (alice, bob) => basisCounts(pairTable(rounds), alice, bob).total);
  const totals = matrix(2, () => 0);
  for (const [name, counts] of presentMatrices(rounds)) {
    const [alice, bob] = outcomesOf(name).map(Math.sign);
    totals[alice][bob] += matrixSum(counts);
  }
  return totals;
}

function crossClicksOf(link: Link, rounds: Clicks): PerParty<number[]> {
  const totals = byBases(rounds);
  return recordOf(PARTIES, (party) =>
    [0, 1].map((others) => {
      const further = furtherClicks(link, party, others);
      return sum(
        [0, 1].map((own) => (party === 'alice' ? totals[own][others] : totals[others][own]) * further[1 - own]),
      );
    }),
  );
}

/** The first tally's matrices, and the same in the lanes that give rounds. */
function usableCounts(link: Link, { slots, duration = 1, ...clicks }: Clicks): [MatrixName, Matrix, Matrix][] {
  const lanes = slots || link.framing.sync !== undefined ? laneCount(link.framing) : 1;
  if (!slots)
    return presentMatrices(clicks).map(([name, all]) => [
      name,
      all,
      lanes > 1 ? matrix(all.length, (i, j) => all[i][j] / lanes) : all,
    ]);
  const pairs = Object.keys(slots) as (keyof typeof slots)[];
  const fullest =
    lanes > 1
      ? bestOf(
          range(lanes).map((lane) => pulsedCounts(link, duration, pairs, [lane])),
          (own) => sum(Object.values(own).map(matrixSum)),
        )
      : slots;
  return pairs.map((pair) => [pair, slots[pair] ?? [], fullest[pair] ?? []]);
}

/** What sifting would add to a steady run's expected counts. */
export function expectedSifting(link: Link, clicks: Clicks): Partial<Counts> {
  const { guardBins, binSize, binWidth = binSize } = link.framing;
  const live = liveShares(link);
  const late = PARTIES.map(
    (party) => sum(expectedSingles(link, party).slice(1)) * (deadTimeOf(link, party) > 0 ? binSize : binWidth),
  );
  const unguarded = hasSlots(link) || guardBins === 0 || link.model.kind === 'paper' ? 1 : Math.exp(-sum(late));
  const droppedWith = (kept: (alice: number, bob: number) => number): NonNullable<Counts['dropped']> => {
    if (clicks.window)
      return tableMatrices(pairTable(clicks).map((row, a) => row.map((count, b) => count * (1 - kept(a, b)))));
    return Object.fromEntries(
      usable.map(([name, all, own]) => {
        const share = kept(...outcomesOf(name));
        return [name, matrix(all.length, (i, j) => all[i][j] - share * own[i][j])];
      }),
    );
  };
  const usable = usableCounts(link, clicks);
  const dropped = droppedWith((a, b) => live[a][b] * unguarded);
  const rounds = roundsOf({ ...clicks, dropped });
  const inLane = usable.some(([, all, own]) => all !== own)
    ? roundsOf({ ...clicks, dropped: droppedWith(() => 1) })
    : clicks;
  const [all, used, left] = [clicks, inLane, rounds].map(({ cc }) => matrixSum(cc));
  return {
    dropped,
    droppedFor: { deadTime: Math.max(0, used - left / unguarded), lanes: Math.max(0, all - used) },
    crossClicks: crossClicksOf(link, rounds),
  };
}
