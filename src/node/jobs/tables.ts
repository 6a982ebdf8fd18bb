import { dataError, quote } from '../../core/errors.js';
import { type Fringe, fitFringe } from '../../core/estimates/fringe.js';
import { FEWEST_SETTINGS } from '../../core/estimates/sinusoid.js';
import {
  independentSettings,
  type Projection,
  reconstruct,
  STATE_PARAMETERS,
  type Tomography,
} from '../../core/estimates/tomography.js';
import { numberIn } from '../formats/tables/cells.js';
import { readCountTable } from '../formats/tables/count-table.js';
import { angleIn, isInDegrees, isProjector, ketsOf } from '../formats/tables/projectors.js';

/** The fringe in a table of settings and counts, with the heading of the settings. */
export async function readFringe(path: string): Promise<{ fringe: Fringe; heading: string; areRates: boolean }> {
  const { headings, rows, areRates } = await readCountTable(path, ['setting'], (cell) => angleIn(cell) !== null);
  const hasUnits = rows.some(({ settings: [cell] }) => numberIn(cell) === null);
  const samples = rows.map(({ place, settings: [cell], counts, exposure, accidentals }) => {
    const setting = hasUnits ? angleIn(cell, headings[0]) : numberIn(cell);
    if (setting === null)
      throw dataError(place, `${quote(cell)} is not a setting`, 'Write a number, or an angle such as 90 deg');
    return { setting, counts, exposure, background: accidentals };
  });
  const heading = hasUnits ? 'Phase (rad)' : headings[0];
  const distinct = new Set(samples.map(({ setting }) => setting)).size;
  // Too few settings to fit the period still do if they are phases.
  const turn = isInDegrees(heading) ? 360 : /\brad|_rad/i.test(heading) ? 2 * Math.PI : undefined;
  const fringe = fitFringe(samples, distinct < FEWEST_SETTINGS && samples.length > 3 ? turn : undefined, areRates);
  if (fringe) return { fringe, heading, areRates };
  const cause = `${distinct} different setting${distinct === 1 ? ' is' : 's are'} too few, or too close together, to fix a fringe`;
  throw dataError(path, cause, `Give at least ${FEWEST_SETTINGS}, spread over half a period or more`);
}

/** The fringe in a table with columns of the setting and the counts or rates. */
export async function fringeOfTable(path: string): Promise<Fringe> {
  return (await readFringe(path)).fringe;
}

/** The most likely state for a table with columns of Alice's projector, Bob's, and the counts or rates. */
export async function tomographyOfTable(path: string, { seed = 1 }: { seed?: number } = {}): Promise<Tomography> {
  const table = await readCountTable(path, ['alice', 'bob'], isProjector);
  const [alice, bob] = [0, 1].map((side) => ketsOf(table, side));
  const group = table.rows.map(
    ({ counts, exposure }, i): Projection => ({ kets: [alice[i], bob[i]], counts, weight: exposure }),
  );
  const independent = independentSettings([group]) + 1;
  if (independent > STATE_PARAMETERS) return reconstruct([group], seed, table.areRates);
  const needed = STATE_PARAMETERS + 1;
  const cause =
    group.length < needed
      ? `${group.length} settings are too few: two qubits need ${needed} independent ones`
      : `its ${group.length} settings are linearly dependent: only ${independent} are independent, and two qubits need ${needed}`;
  throw dataError(path, cause, 'Measure every pair of H, V, D and R, or of e, l, d and r');
}
