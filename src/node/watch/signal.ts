// A run's raw counts and rates, as the ledger sums them up.
import { type Clicks, presentMatrices } from '../../core/clicks/clicks.js';
import { partsOf } from '../../core/clicks/parts.js';
import type { Measured } from '../../core/estimates/measured.js';
import { diagonalOf, matrixSum, sum } from '../../core/numeric/arrays.js';
import type { PartyName } from '../../core/parties.js';
import type { Singles } from '../../core/setups/singles.js';
import { hasTally } from '../../core/setups/table.js';
import { pairsInPeaks } from '../../core/state/middles.js';

/** With accidentals. */
export interface RawCounts {
  /** In all bases together. Where pairs are counted by their time difference, they are those in the three peaks. */
  coincidences: number;
  /** The coincidences of the key's basis, and those of them with different outcomes. Absent without that basis. */
  sifted?: number;
  errors?: number;
}

export function rawCounts(clicks: Clicks): RawCounts {
  if (hasTally(clicks, 'overlaps')) return { coincidences: Math.round(pairsInPeaks(partsOf(clicks))) };
  const sifted = matrixSum(clicks.cc);
  const coincidences = sum(presentMatrices(clicks).map(([, rows]) => matrixSum(rows)));
  return { coincidences, sifted, errors: sifted - sum(diagonalOf(clicks.cc)) };
}

/** The tags a second of all a party's detectors together; undefined if none is known. */
export function partySingles(quality: Singles | undefined, party: PartyName): Measured | undefined {
  const { singles = {}, singlesError = {}, roles = {} } = quality ?? {};
  const own = Object.keys(singles).filter((key) => roles[key][0].startsWith(party));
  if (own.length === 0) return undefined;
  return {
    value: sum(own.map((key) => singles[key])),
    standardError: Math.hypot(...own.map((key) => singlesError[key])),
  };
}
