import { basisCounts, QUBIT_OUTCOMES } from '../../../core/clicks/qubits.js';
import { rateOf } from '../../../core/correlate/times.js';
import { bestOf, clamp, type Matrix, matrix, matrixSum, range, sum } from '../../../core/numeric/arrays.js';
import { PARTIES, type PartyName, perParty } from '../../../core/parties.js';
import type { Detector } from '../../../core/setups/detectors.js';
import { balancingEfficiencies } from '../../../core/state/efficiencies.js';
import {
  inconsistentDelays,
  isDoublet,
  misfitText,
  type Pairing,
  pairChannels,
  placeChannels,
  timesOf,
  windowAround,
} from '../../../stream/calibrate/delays.js';
import { coincidences } from '../../../stream/calibrate/swaps.js';
import type { Synchronized } from '../../../stream/calibrate/synchronize.js';
import { channelsAt, type Edge, strength } from './edges.js';
import { guessed, type Proposal, roundedSeconds } from './proposal.js';

/** The three ways to sort four detectors into two bases. */
const ORDERS = [
  [0, 1, 2, 3],
  [0, 2, 1, 3],
  [0, 3, 1, 2],
];
/** A way must beat the next by this χ² to be sure. */
const DECISIVE = 25;

/** ±2σ to ±3.5σ of the peak: out to where it is eight times as high as the accidental pairs. In picoseconds. */
function windowFor(tags: Synchronized, pairings: Pairing[]): number {
  const pairs = sum(pairings.map(({ peak }) => peak.counts));
  const variance = sum(pairings.map(({ peak }) => peak.counts * peak.width ** 2)) / pairs;
  const dither = sum(PARTIES.map((party) => tags.quirks[party].step ** 2 / 12));
  const sigma = Math.sqrt(Math.max(variance - dither, variance / 2));
  const accidentals = sum(
    pairings.map(({ alice, bob }) => timesOf(tags.samples, alice).length * rateOf(timesOf(tags.samples, bob))),
  );
  const contrast = pairs / (Math.sqrt(2 * Math.PI) * sigma) / (8 * accidentals);
  return 2 * sigma * clamp(Math.sqrt(2 * Math.log(Math.max(1, contrast))), 2, 3.5);
}

/**
 * The order of the rows in which the first two are one basis, and by how much it is the best. Whichever basis a party
 * measures, the other's outcomes stay the same, so the rows of each basis add up alike.
 */
function basisOrder(rows: Matrix): { order: number[]; margin: number } {
  const misfits = ORDERS.map((order) => {
    const [a, b, c, d] = order.map((i) => rows[i]);
    return {
      order,
      chiSquared: sum(range(4).map((j) => (a[j] + b[j] - c[j] - d[j]) ** 2 / (a[j] + b[j] + c[j] + d[j]))),
    };
  }).sort((x, y) => x.chiSquared - y.chiSquared);
  return { order: misfits[0].order, margin: misfits[1].chiSquared - 2 * misfits[0].chiSquared };
}

/** The order of each party's detectors as zero, one, plus and minus, from their coincidences. */
function sortIntoBases(counted: Matrix): { alice: number[]; bob: number[]; margin: number; contrast: number } {
  const efficiencies = balancingEfficiencies(counted);
  const shares = matrix(4, (a, b) => counted[a][b] / efficiencies.alice[a] / efficiencies.bob[b]);
  const even = matrix(4, (a, b) => (shares[a][b] * matrixSum(counted)) / matrixSum(shares));
  const [rows, columns] = [basisOrder(even), basisOrder(matrix(4, (b, a) => even[a][b]))];

  const exchanged = (order: number[]): number[][] => [order, [...order.slice(2), ...order.slice(0, 2)]];
  const blocks = (table: Matrix, alice: number[], bob: number[]): ReturnType<typeof basisCounts>[] =>
    [0, 1].map((basis) =>
      basisCounts(
        matrix(4, (a, b) => table[alice[a]][bob[b]]),
        basis,
        basis,
      ),
    );
  const contrast = (bob: number[]): number =>
    sum(blocks(even, rows.order, bob).map(({ total, errors }) => Math.abs(total - 2 * errors) / Math.sqrt(total)));
  const bob = bestOf(exchanged(columns.order), contrast);
  // The key comes from the basis that is chosen more often, or else from that of Alice's lowest channel.
  const [first, second] = blocks(counted, rows.order, bob);
  const key = Number(second.total > 2 * first.total);
  return {
    alice: exchanged(rows.order)[key],
    bob: exchanged(bob)[key],
    margin: Math.min(rows.margin, columns.margin),
    contrast: contrast(bob),
  };
}

/**
 * A qubit receiver, if each party has four channels, no interferometer, and outcomes that depend on the other's.
 * Otherwise null, or why what looks like one cannot be used. Swapped outcomes are left for calibration to find.
 */
export function proposeQubits(tags: Synchronized, edges: Edge[], centre: number): Proposal | string | null {
  const channels = perParty((party) => channelsAt(edges, PARTIES.indexOf(party)));
  if (PARTIES.some((party) => channels[party].length !== 4) || edges.filter(({ peaks }) => isDoublet(peaks)).length > 4)
    return null;
  const unsorted = PARTIES.flatMap((party) =>
    channels[party].map((channel) => guessed(party, 'zero', channel, centre)),
  );
  const pairings = pairChannels(tags, unsorted);
  const placed = placeChannels(unsorted[0], pairings);
  if (placed.size < unsorted.length)
    return 'four channels a side look like a qubit receiver, but its two bases share no pairs';
  const misfits = inconsistentDelays(pairings, placed);
  const [fitting, needed] = [windowFor(tags, pairings), 1.1 * windowAround(misfits)];
  if (needed > 4 * fitting)
    return `four channels a side look like a qubit receiver, but the best delays miss ${misfitText(misfits)}`;

  const aligned = unsorted.map((one) => ({ ...one, delay: (placed.get(one)?.delay ?? 0) / 1e12 }));
  const window = Math.max(fitting, needed);
  const sorted = sortIntoBases(matrix(4, (a, b) => coincidences(tags.samples, aligned[a], aligned[4 + b], window / 2)));
  if (sorted.contrast < 8) return null;
  const detectorsFor = (party: PartyName, side: number): Detector[] =>
    sorted[party].map((index, i) => ({ ...unsorted[4 * side + index], outcome: QUBIT_OUTCOMES[i] }));
  const strongest = Math.max(...edges.map(strength));
  const doubts = [
    ...(sorted.margin < DECISIVE ? ['the coincidences do not show clearly which channels form a basis'] : []),
    ...edges
      .filter(({ peaks }) => peaks[1]?.counts > 0.1 * strongest)
      .map(({ ends }) => `channels ${ends.join(' and ')} show more than one peak`),
  ];
  return {
    detectors: PARTIES.flatMap(detectorsFor),
    scale: { binSize: roundedSeconds(window, 2), isWindow: true },
    doubts,
  };
}
