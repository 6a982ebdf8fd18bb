import { presentMatrices } from '../clicks/clicks.js';
import { type Assumption, failed, passed } from './check.js';

/** Confidence limits are for events as they were counted. Subtracting accidentals also removes real errors. */
export const WHOLE_COUNTS: Assumption = {
  code: 'whole-counts',
  test(clicks) {
    for (const [name, rows] of presentMatrices(clicks)) {
      const i = rows.findIndex((row) => !row.every(Number.isInteger));
      if (i < 0) continue;
      const j = rows[i].findIndex((count) => !Number.isInteger(count));
      return failed(
        'all',
        `${name}[${i}][${j}] is ${rows[i][j]}, which is not a whole count. Rates, predictions and counts less accidentals prove nothing: give the raw counts.`,
      );
    }
    return passed('All counts are whole numbers.');
  },
};
