import { type OutputPair, outcomesOf } from '../clicks/clicks.js';
import { laneCount } from '../clicks/framing.js';
import { QUBIT_SLOTS } from '../clicks/slots.js';
import { type Matrix, matrix, matrixSum, range, recordOf, sum } from '../numeric/arrays.js';
import { normalTail } from '../numeric/normal.js';
import { PARTIES, type PartyName } from '../parties.js';
import { isSameOutputs } from '../state/middles.js';
import { livenessOf } from './dead-time.js';
import { clickRates, type Link, partyModel, pulsePeriod } from './model.js';

/** The chance that a click of one slot lands in another's bin, in one lane. Pulses are in the middle of their slots. */
function landing({ model, framing: { binSize, binWidth = binSize } }: Link, party: PartyName, lane: number): Matrix {
  const jitter = Math.max(partyModel(model, party).jitter, 1e-9 * binSize);
  return matrix(QUBIT_SLOTS, (from, to) => {
    const start = (to - from - 0.5) * binSize + lane * binWidth;
    return normalTail(start / jitter) - normalTail((start + binWidth) / jitter);
  });
}

/** Expected coincidences a second in each pair of slots: (pair + lone_A·lone_B)·exp(−all other clicks) per pulse. */
export function pulsedCounts(link: Link, pairs: OutputPair[]): Record<OutputPair, Matrix> {
  const { model, framing, phase = 0 } = link;
  const [rates, period] = [clickRates(model), pulsePeriod(link)];
  const [slots, liveness] = [range(QUBIT_SLOTS), livenessOf(link)];
  const counts = recordOf(pairs, () => matrix(QUBIT_SLOTS, () => 0));
  for (const lane of range(laneCount(framing))) {
    const [alice, bob] = PARTIES.map((party) => landing(link, party, lane));
    const both = recordOf(pairs, (pair) => {
      const fringe = (isSameOutputs(pair) ? 1 : -1) * model.visibility * Math.cos(phase);
      const sharp = matrix(QUBIT_SLOTS, (i, j) => (i === 1 && j === 1 ? 2 + 2 * fringe : Number(Math.abs(i - j) < 2)));
      const spread = (i: number, j: number): number =>
        matrixSum(matrix(QUBIT_SLOTS, (a, b) => sharp[a][b] * alice[a][i] * bob[b][j]));
      return matrix(
        QUBIT_SLOTS,
        (i, j) => (rates.pairs * period * spread(i, j) * (liveness?.both(...outcomesOf(pair)) ?? 1)) / 32,
      );
    });
    /** The mean clicks of one output in each slot that have no partner in the frame. */
    const lone = (side: number, output: number): number[] => {
      const { source, background, dark } = rates[PARTIES[side]];
      const own = pairs.filter((pair) => outcomesOf(pair)[side] === output).map((pair) => both[pair]);
      return slots.map((slot) => {
        const pulsed = sum([1, 2, 1].map((weight, from) => (weight / 8) * [alice, bob][side][from][slot]));
        const paired = sum(own.flatMap((n) => slots.map((other) => (side === 0 ? n[slot][other] : n[other][slot]))));
        const incident =
          (rates.pairs + source) * period * pulsed + ((background + dark) * (framing.binWidth ?? framing.binSize)) / 2;
        return incident * (liveness?.live[PARTIES[side]][output] ?? 1) - paired;
      });
    };
    const outputs = [0, 1].map((side) => [...new Set(pairs.map((pair) => outcomesOf(pair)[side]))]);
    const clicks =
      sum(pairs.map((pair) => matrixSum(both[pair]))) +
      sum(outputs.flatMap((own, side) => own.flatMap((output) => lone(side, output))));
    for (const pair of pairs) {
      const [first, second] = outcomesOf(pair).map((output, side) => lone(side, output));
      counts[pair] = matrix(
        QUBIT_SLOTS,
        (i, j) => counts[pair][i][j] + ((both[pair][i][j] + first[i] * second[j]) * Math.exp(-clicks)) / period,
      );
    }
  }
  return counts;
}
