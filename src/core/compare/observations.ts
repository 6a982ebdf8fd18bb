import { type ClickMatrices, MATRIX_NAMES, mapCounts, outcomesOf, presentMatrices } from '../clicks/clicks.js';
import { expectedCounts, expectedSingles } from '../model/expected.js';
import type { Link } from '../model/model.js';
import { matrixSum, recordOf, sum } from '../numeric/arrays.js';
import { PARTIES, type PerParty } from '../parties.js';
import type { Apparatus } from '../state/apparatus.js';
import { efficiencyWeight } from '../state/links.js';

/** What was measured. */
export interface Observed {
  clicks: ClickMatrices;
  /** Seconds. Without it, only the shape of the counts is compared. */
  duration?: number;
  /** The tags of each outcome; null where it has no detector. */
  singles?: PerParty<(number | null)[]>;
}

/** Above this dimension the cells of each diagonal, which the models treat alike, are compared as one. */
const LARGEST_CELLWISE = 32;

/** The coincidences in all matrices. */
export function total(clicks: ClickMatrices): number {
  return sum(presentMatrices(clicks).map(([, counts]) => matrixSum(counts)));
}

/** What a link predicts for everything that was observed. */
export function expectedFor(observed: Observed, link: Link, apparatus: Apparatus): Observed {
  const { duration, singles } = observed;
  const all = expectedCounts(link);
  const perSecond = mapCounts(observed.clicks, (_, name, i, j) => all[name][i][j] / efficiencyWeight(name, apparatus));
  const scale = duration ?? total(observed.clicks) / Math.max(total(perSecond), 1e-300);
  return {
    clicks: mapCounts(perSecond, (count) => count * scale),
    singles:
      singles &&
      recordOf(PARTIES, (party) =>
        expectedSingles(link, party).map((rate, outcome) =>
          singles[party][outcome] === null ? null : rate * scale * (apparatus.efficiencies?.[party][outcome] ?? 1),
        ),
      ),
  };
}

/** The counts of the matrices as one list. */
export function cellsOf({ clicks }: Observed): number[] {
  return presentMatrices(clicks).flatMap(([, counts]) => {
    const d = counts.length;
    if (d <= LARGEST_CELLWISE) return counts.flat();
    const diagonals: number[] = new Array(2 * d - 1).fill(0);
    for (let i = 0; i < d; i++) for (let j = 0; j < d; j++) diagonals[j - i + d - 1] += counts[i][j];
    return diagonals;
  });
}

/** Each detector's tags that are in no matrix, and so are nearly independent of them, with the party's index. */
export function leftoverSingles({ clicks, singles }: Observed): { side: number; count: number }[] {
  return PARTIES.flatMap((party, side) =>
    (singles?.[party] ?? []).flatMap((count, outcome) => {
      const used = MATRIX_NAMES.filter((name) => outcomesOf(name)[side] === outcome).map((name) =>
        matrixSum(clicks[name] ?? []),
      );
      return count === null ? [] : [{ side, count: Math.max(0, count - sum(used)) }];
    }),
  );
}
