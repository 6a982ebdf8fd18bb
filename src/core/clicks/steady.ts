import { addLists, type Matrix, range, sum } from '../numeric/arrays.js';
import { deviance } from '../numeric/poisson.js';

// A row here is one stretch of time, with the coincidences of each detector: four places for Alice, and four for Bob.

/** Of the 2000 ways to part 64 blocks, chance takes one this far about once in 20,000 runs. */
const SURE_CHANGE = 40;

export const partyCounts = (row: number[], side: number): number[] => row.slice(4 * side, 4 * side + 4);

/** The G statistic for the rows of a table having like shares. It is 2N times their mutual information, in nats. */
export function unlikeness(table: Matrix): number {
  const columns = addLists(table);
  const total = sum(columns);
  return sum(table.map((row) => sum(row.map((count, i) => deviance(count, (columns[i] * sum(row)) / total || 0)))));
}

/** The same for the party whose detectors' shares differ more. */
export function unsteadiness(rows: Matrix): number {
  return Math.max(...[0, 1].map((side) => unlikeness(rows.map((row) => partyCounts(row, side)))));
}

/** Joins consecutive blocks as far as their shares are alike, by cutting out the most unlike span again and again. */
export function steadyStretches(blocks: Matrix): Matrix {
  if (blocks.length === 0) return [];
  const total = addLists(blocks);
  let best = { strength: SURE_CHANGE, from: 0, to: 0 };
  for (const from of range(blocks.length - 1)) {
    let inside = total.map(() => 0);
    for (let to = from + 1; to < blocks.length; to++) {
      inside = addLists([inside, blocks[to - 1]]);
      const strength = unsteadiness([inside, total.map((count, i) => count - inside[i])]);
      if (strength > best.strength) best = { strength, from, to };
    }
  }
  const { from, to } = best;
  if (to === 0) return [total];
  return [blocks.slice(from, to), [...blocks.slice(0, from), ...blocks.slice(to)]].flatMap(steadyStretches);
}

/** In one order, so that a merge does not depend on that of its parts. */
export function inOrder(rows: Matrix): Matrix {
  return rows.toSorted((a, b) => a.map((count, i) => count - b[i]).find(Boolean) ?? 0);
}
