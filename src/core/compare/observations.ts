import { type Clicks, MATRIX_NAMES } from '../clicks/clicks.js';
import { mergeCounts } from '../clicks/counts.js';
import { scaledClicks } from '../clicks/parts.js';
import { joinStretches, type Stretch } from '../clicks/stretch.js';
import { byOutcomes, tablesOf } from '../clicks/tables.js';
import { expectedRun } from '../model/expected.js';
import type { Link } from '../model/model.js';
import { type ParameterValues, withParameters } from '../model/parameters.js';
import { stepsOf } from '../model/profile.js';
import { filled, flattened, type Matrix, matrix, matrixSum, sum } from '../numeric/arrays.js';
import { PARTIES } from '../parties.js';

/** One measured run or slice, within its recording. If its counts have no duration, only their shape is compared. */
export interface Observed extends Stretch<Clicks> {
  /** What the link was like in turn, where a fit has followed it. These take the place of its profile. */
  steps?: { duration: number; values: ParameterValues }[];
}

/** Above this dimension the cells of each diagonal, which the models treat alike, are compared as one. */
const LARGEST_CELLWISE = 32;

export function total(counts: Clicks): number {
  return sum(tablesOf(counts).map(([, table]) => matrixSum(table)));
}

function expectedOver({ from, to, counts, steps }: Observed, link: Link): Clicks {
  if (steps)
    return mergeCounts(steps.map(({ duration, values }) => expectedRun(withParameters(link, values), duration)));
  if (!link.profile) return expectedRun(link, counts.duration ?? 1);
  const start = link.profile[0].time;
  return joinStretches(stepsOf(link, start + from, start + Math.max(to, from + 1e-9), expectedRun)).counts;
}

/** What a link predicts for a run, in the matrices that were measured. */
export function expectedFor(observed: Observed, link: Link): Clicks {
  const [{ counts }, expected] = [observed, expectedOver(observed, link)];
  for (const name of MATRIX_NAMES) {
    if (counts[name]) expected[name] ??= matrix(counts.dimension, () => 0);
    else delete expected[name];
  }
  if (!counts.singles) delete expected.singles;
  if (counts.duration) return expected;
  return { ...scaledClicks(expected, total(counts) / Math.max(total(expected), 1e-300)), duration: undefined };
}

/** The coincidences of a run as one list. Each pair is in one cell at most, so they scatter independently. */
export function cellsOf(counts: Clicks): number[] {
  const diagonalsOf = (table: Matrix): number[] => {
    const d = table.length;
    const diagonals = filled(2 * d - 1, 0);
    for (let i = 0; i < d; i++) for (let j = 0; j < d; j++) diagonals[j - i + d - 1] += table[i][j];
    return diagonals;
  };
  return flattened(
    tablesOf(counts).map(([, table]) => (table.length > LARGEST_CELLWISE ? diagonalsOf(table) : flattened(table))),
  );
}

/** For each party, the tags of each outcome that are in no cell, and so are nearly independent of them. */
export function leftoverSingles(counts: Clicks): number[][] {
  const used = byOutcomes(counts);
  return PARTIES.map((party, side) =>
    (counts.singles?.[party] ?? []).map((tags, i) =>
      Math.max(0, tags - sum(side === 0 ? used[i] : used.map((row) => row[i]))),
    ),
  );
}
