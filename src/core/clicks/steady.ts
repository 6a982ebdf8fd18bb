import { addLists, filled, type Matrix, sum, zeros } from '../numeric/arrays.js';
import { FEWER_BLOCKS } from '../timeline/grid.js';
import { KINDS } from './named.js';

// A row here is one stretch of time, with the coincidences of each detector: four places for Alice, and four for Bob.

/** Of the 2000 ways to part 64 blocks, chance takes one this far about once in 20,000 runs. */
const SURE_CHANGE = 40;

export const partyCounts = (row: number[], side: number): number[] => row.slice(4 * side, 4 * side + 4);

const xLogX = (count: number): number => (count > 0 ? count * Math.log(count) : 0);

/** The G statistic for the rows of a table having like shares. It is 2N times their mutual information, in nats. */
export function unlikeness(table: Matrix, from = 0, to = table[0].length): number {
  let [nats, total] = [0, 0];
  for (const row of table) {
    let inRow = 0;
    for (let i = from; i < to; i++) {
      nats += xLogX(row[i]);
      inRow += row[i];
    }
    nats -= xLogX(inRow);
    total += inRow;
  }
  for (let i = from; i < to; i++) {
    let inColumn = 0;
    for (const row of table) inColumn += row[i];
    nats -= xLogX(inColumn);
  }
  return 2 * (nats + xLogX(total));
}

/** The same for the party whose detectors' shares differ more. */
export function unsteadiness(rows: Matrix): number {
  return Math.max(unlikeness(rows, 0, 4), unlikeness(rows, 4, 8));
}

/** Pearson's χ² for one party's shares `inside` a span against those outside. It needs no logarithm, and is at least G/2. */
function pearson(inside: number[], total: number[], first: number): number {
  const all = total[first] + total[first + 1] + total[first + 2] + total[first + 3];
  const share = (inside[first] + inside[first + 1] + inside[first + 2] + inside[first + 3]) / all;
  let squares = 0;
  for (let i = first; i < first + 4; i++) if (total[i] > 0) squares += (inside[i] - share * total[i]) ** 2 / total[i];
  return squares / (share * (1 - share)) || 0;
}

/** Joins consecutive blocks as far as their shares are alike, by cutting out the most unlike span again and again. */
function steadyStretches(blocks: Matrix): Matrix {
  if (blocks.length === 0) return [];
  const total = addLists(blocks);
  let best = { strength: SURE_CHANGE, from: 0, to: 0 };
  for (let from = 0; from < blocks.length - 1; from++) {
    const inside = filled(total.length, 0);
    for (let to = from + 1; to < blocks.length; to++) {
      for (let i = 0; i < total.length; i++) inside[i] += blocks[to - 1][i];
      if (2 * Math.max(pearson(inside, total, 0), pearson(inside, total, 4)) < best.strength) continue;
      const strength = unsteadiness([inside, total.map((count, i) => count - inside[i])]);
      if (strength > best.strength) best = { strength, from, to };
    }
  }
  const { from, to } = best;
  if (to === 0) return [total];
  return [blocks.slice(from, to), [...blocks.slice(0, from), ...blocks.slice(to)]].flatMap(steadyStretches);
}

/** The steady stretches of a run, from each block's table of kinds. */
export function steadyOf(kinds: Float64Array[]): Matrix {
  const together = 2 ** Math.max(0, Math.ceil(Math.log2(kinds.length / FEWER_BLOCKS)));
  const rows = zeros(Math.ceil(kinds.length / together), 8);
  kinds.forEach((table, i) => {
    for (let place = 0; place < 8; place++) rows[Math.floor(i / together)][place] += table[KINDS.length + place];
  });
  return inOrder(steadyStretches(rows.filter((row) => sum(row) > 0)));
}

/** In one order, so that a merge does not depend on that of its parts. */
export function inOrder(rows: Matrix): Matrix {
  return rows.toSorted((a, b) => a.map((count, i) => count - b[i]).find(Boolean) ?? 0);
}
