import { type Clicks, presentMatrices } from '../clicks/clicks.js';
import { type Assumption, type Finding, failed, passed } from './check.js';
import { located } from './runs.js';

function firstFraction(run: Clicks): Finding | null {
  const slots = Object.entries(run.slots ?? {}).map(([pair, rows]) => [`slots.${pair}`, rows] as const);
  for (const [name, rows] of [...presentMatrices(run), ...slots]) {
    const i = rows.findIndex((row) => !row.every(Number.isInteger));
    if (i < 0) continue;
    const j = rows[i].findIndex((count) => !Number.isInteger(count));
    return failed(
      'all',
      `${name}[${i}][${j}] is ${rows[i][j]}, which is not a whole count. Rates, predictions and counts less accidentals prove nothing: give the raw counts.`,
    );
  }
  return null;
}

/**
 * Confidence limits are for events as they were counted. Subtracting accidentals also removes real errors. Each run is
 * tested, since a sum can be whole by chance, and leaves out the longer delays.
 */
export const WHOLE_COUNTS: Assumption = {
  code: 'whole-counts',
  test: (clicks) =>
    firstFraction(clicks) ??
    clicks.parts?.map((run) => located(firstFraction(run), run.name)).find(Boolean) ??
    passed('All counts are whole numbers.'),
};
