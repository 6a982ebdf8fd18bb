import type { Clicks } from '../clicks/clicks.js';
import { pairsOf } from '../clicks/parts.js';
import { slotMatrices } from '../clicks/slots.js';
import { type Matrix, matrix, matrixSum, range, recordOf, sum } from '../numeric/arrays.js';

/** Key rounds as they would be if every value were equally common. With an `errorRate`, only their total is used. */
function evened(cc: Matrix, errorRate?: number): Matrix {
  const d = cc.length;
  if (errorRate !== undefined) {
    const each = matrixSum(cc) / d;
    return matrix(d, (i, j) => each * (i === j ? 1 - errorRate : errorRate / (d - 1)));
  }
  const means = range(d).map(
    (apart) => sum(range(d - apart).map((k) => cc[k][k + apart] + cc[k + apart][k])) / (2 * (d - apart)),
  );
  return matrix(d, (i, j) => means[Math.abs(i - j)]);
}

/** The key rounds of pulsed qubits are the corners of the slots. */
function evenedSlots(slots: Matrix, errorRate?: number): Matrix {
  const corners = evened(
    matrix(2, (i, j) => slots[2 * i][2 * j]),
    errorRate,
  );
  return matrix(3, (i, j) => (i === 1 || j === 1 ? slots[i][j] : corners[i / 2][j / 2]));
}

/**
 * Counts without all that tells the key's values: how often each came, in the rounds and in the dropped frames. Where
 * its errors are not known either, they are taken to come at the `errorRate`.
 */
export function announced({ laneBins, ...clicks }: Clicks, errorRate?: number): Clicks {
  const { cc, slots, dropped } = clicks;
  if (!slots)
    return {
      ...clicks,
      cc: evened(cc, errorRate),
      ...(dropped?.cc && { dropped: { ...dropped, cc: evened(dropped.cc, errorRate) } }),
    };
  const evenedAll = (tables: NonNullable<Clicks['slots']>): typeof tables =>
    recordOf(
      pairsOf(clicks).filter((pair) => tables[pair]),
      (pair) => evenedSlots(tables[pair] as Matrix, errorRate),
    );
  const even = evenedAll(slots);
  return { ...clicks, ...slotMatrices(even), slots: even, ...(dropped && { dropped: evenedAll(dropped) }) };
}
