import type { Clicks } from '../clicks/clicks.js';
import { addMatrices } from '../clicks/counts.js';
import { pairsOf } from '../clicks/parts.js';
import { areaAround, widthInBins } from '../clicks/peaks.js';
import { mixedSlots } from '../clicks/slots.js';
import { type Matrix, matrixSum, sum } from '../numeric/arrays.js';
import { significance } from '../numeric/poisson.js';
import { formatNumber } from '../units.js';
import { missedPulses, originMove } from './bin-edges.js';
import { type Assumption, assumed, failed, passed, SURE } from './check.js';
import { closed } from './closure.js';

/** Of the outer slots against the mixed ones: under the first they are empty, and over the second some are no pairs. */
const [EMPTY, NEGLIGIBLE, MOST_EXCESS] = [0.1, 1.005, 1.05];

function allSlots({ slots = {} }: Clicks): Matrix | null {
  const list = Object.values(slots);
  return list.length > 0 ? addMatrices(list) : null;
}

/** The frames must hold all three slots. If they start a slot early or late, an outer one is empty. */
export const THREE_SLOTS: Assumption = {
  code: 'slots',
  masksLater: true,
  test(clicks) {
    const [n, { binSize = 1, peaks = {} }] = [allSlots(clicks), clicks];
    if (!n) return null;
    const pairs = sum(Object.values(peaks).map((bars) => areaAround(bars, 0, 3).area));
    const [first, last] = [0, 2].map((slot) => sum(n[slot]) + sum(n.map((row) => row[slot])));
    const total = matrixSum(n);
    if (pairs > 500 && total < EMPTY * pairs * widthInBins(clicks))
      return failed('coherence', missedPulses(total / pairs));
    if (significance(Math.min(first, last), (EMPTY * total) / 2) > -SURE) return passed('All three slots have pairs.');
    const place = originMove(clicks, first < last ? binSize : -binSize);
    const cause = `The ${first < last ? 'first' : 'last'} of the three slots is nearly empty`;
    return failed('coherence', `${cause}. If the source fills both bins, move framing.origin ${place}.`);
  },
};

/** Each photon takes its arm alone, so the outer slots coincide no more often than the mixed ones. Crosstalk adds to them. */
export const SLOT_CLOSURE: Assumption = {
  code: 'closure',
  test(clicks) {
    const n = allSlots(clicks);
    if (!n || pairsOf(clicks).length < 4) return assumed("There is no crosstalk between the parties' channels.");
    const counted = n.map((row) => row.map((count) => count + 1));
    const value = Math.sqrt(counted[0][0] * counted[2][2]) / mixedSlots(counted);
    const least =
      value * Math.exp(-SURE * Math.sqrt((1 / counted[0][0] + 1 / counted[2][2] + 1 / mixedSlots(counted)) / 4));
    if (least <= MOST_EXCESS) return closed(value, least, NEGLIGIBLE);
    const cause = `Equal slots coincide ${formatNumber(value, 3)} times as often as neighbouring ones imply, so some coincidences are not photon pairs`;
    return failed('all', `${cause}. Look for crosstalk between Alice's and Bob's channels.`);
  },
};
