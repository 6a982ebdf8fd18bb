import { dataError, quote, usageError, type Warning } from '../../core/errors.js';
import { type Fringe, fitFringe, fringeRefusal, fringeWarnings } from '../../core/estimates/fringe.js';
import {
  independentSettings,
  orthogonalTo,
  type Projection,
  STATE_PARAMETERS,
} from '../../core/estimates/likeliest-state.js';
import { FEWEST_SETTINGS, type Sample } from '../../core/estimates/sinusoid.js';
import { reconstruct, type Tomography } from '../../core/estimates/tomography.js';
import { sum } from '../../core/numeric/arrays.js';
import { PARTIES } from '../../core/parties.js';
import { formatNumber } from '../../core/units.js';
import { ANGLE_KINDS, angleIn, angleKindOf, isAngle, isInDegrees, isInRadians } from '../formats/tables/angles.js';
import { missingValue, numberIn } from '../formats/tables/cells.js';
import { type Counted, type CountTable, cellsOfCounts, countTableOf } from '../formats/tables/count-table.js';
import type { Plate } from '../formats/tables/projectors.js';
import { readTableText } from '../formats/tables/read-table.js';
import { type Projector, readStateTable } from '../formats/tables/state-table.js';

type TableFringe = Fringe & { warnings: Warning[] };

export interface TomographyOptions {
  seed?: number;
  /** The wave plate that light meets first. Default `qwp`. */
  firstPlate?: Plate;
}

/** A fringe's setting is the column that the first of these names. */
const SETTING_NAMES = [
  /phase|angle|setting/,
  /volt|position|(?<!pump |laser )power/,
  /piezo|heater|polari[sz]|hwp|\b(phi|theta)\b/,
];
const OUTCOME_NAMES = ['++', '+-', '-+', '--'];
/** A party's efficiencies show from three whole bases on. Many more projectors than that are a scan, and no detectors. */
const [FEWEST_PROJECTORS, MOST_PROJECTORS] = [6, 24];
/** The counts that must be left over, after the state and the efficiencies, to test that fit. */
const SPARE_COUNTS = 3;

/** A sample for each row, or one for its equal outcomes and one for its opposite ones. */
function samplesOf({ headings, rows }: CountTable, hasUnits: boolean): Sample[] {
  return rows.flatMap(({ place, settings: [cell], outcomes }) => {
    const setting = hasUnits ? angleIn(cell, headings[0].text) : numberIn(cell);
    if (cell === '') throw missingValue(place, 'setting');
    if (setting === null)
      throw dataError(place, `${quote(cell)} is not a setting`, 'Write a number, or an angle such as 90 deg');
    const kinds = outcomes.length === 1 ? [outcomes] : [[outcomes[0], outcomes[3]], outcomes.slice(1, 3)];
    return kinds.map((own, isOpposite) => ({
      setting,
      counts: sum(own.map(({ counts }) => counts)),
      exposure: own[0].exposure,
      background: own[0].accidentals === undefined ? undefined : sum(own.map(({ accidentals = 0 }) => accidentals)),
      sign: isOpposite ? -1 : 1,
    }));
  });
}

/** The fringe in a table of settings and counts, with the heading of the settings and one for what was counted. */
export async function readFringe(path: string): Promise<{ fringe: TableFringe; heading: string; counted: string }> {
  const cells = cellsOfCounts(path, await readTableText(path), 1, isAngle);
  const name = SETTING_NAMES.find((own) => cells.headings.some((one) => own.test(one.name))) ?? SETTING_NAMES[0];
  const table = countTableOf(cells, [{ title: 'the setting', name, holds: isAngle }]);
  const { headings, rows, areRates, unit } = table;
  const hasUnits = rows.some(({ settings: [cell] }) => numberIn(cell) === null);
  const [samples, heading] = [samplesOf(table, hasUnits), hasUnits ? 'Phase (rad)' : headings[0].text];
  const distinct = new Set(samples.map(({ setting }) => setting)).size;

  const free = fitFringe(samples, undefined, areRates);
  const refusal = free ? fringeRefusal(free) : undefined;
  // Settings that do not fix a period still do if they are angles.
  const kind = angleKindOf(headings[0]);
  const turn = isInDegrees(heading) ? 360 : isInRadians(heading) ? 2 * Math.PI : 0;
  const period = turn / ANGLE_KINDS[kind ?? 'phase'].factor;
  const isUnfixed = refusal ? refusal.code !== 'poor-fringe' : distinct < FEWEST_SETTINGS && samples.length > 3;
  const isAssumed = isUnfixed && period > 0;
  const fringe = isAssumed ? fitFringe(samples, period, areRates) : refusal ? null : free;
  if (!fringe && refusal) throw dataError(path, refusal.cause, refusal.remedy);
  if (!fringe) {
    const cause = `${distinct} different setting${distinct === 1 ? ' is' : 's are'} too few, or too close together, to fix a fringe`;
    throw dataError(path, cause, `Give at least ${FEWEST_SETTINGS}, spread over half a period or more`);
  }
  const message = `The counts do not fix the period, so it was taken to be ${formatNumber(period)}, as for a ${kind ?? 'phase'} angle. The visibility holds only if that is so.`;
  const assumed = isAssumed && (refusal || !kind) ? [{ code: 'assumed-period', message }] : [];
  return {
    fringe: { ...fringe, warnings: [...table.warnings, ...assumed, ...fringeWarnings(fringe)] },
    heading,
    counted: `${areRates ? 'Coincidence rate' : 'Coincidences'}${unit && ` (${unit.replace(/^\//, '1/')})`}`,
  };
}

/** The fringe in a table with columns of the setting and the counts or rates. */
export async function fringeOfTable(path: string): Promise<TableFringe> {
  return (await readFringe(path)).fringe;
}

/** Four outcomes were counted at once by two detectors a party, so each row has a flux of its own. */
function rowGroups({ rows }: Counted<Projector>): Projection[][] {
  const lit = rows.filter(({ outcomes }) => outcomes.some(({ counts }) => counts > 0));
  return lit.map(({ place, settings, outcomes }) =>
    outcomes.map(({ exposure, ...count }, outcome): Projection => {
      const isMinus = [outcome > 1, outcome % 2 === 1];
      const [alice, bob] = settings.map(({ ket }, side) => (isMinus[side] ? orthogonalTo(ket) : ket));
      const detectors = PARTIES.map((party, side) => `${party} ${isMinus[side] ? 'minus' : 'plus'}`);
      return {
        ...count,
        kets: [alice, bob],
        weight: exposure,
        place: `${place}, ${OUTCOME_NAMES[outcome]}`,
        detectors,
      };
    }),
  );
}

/** Single counts share one flux. Each projector may have had a detector of its own. */
function oneGroup({ rows }: Counted<Projector>): Projection[] {
  const sizes = [0, 1].map((side) => new Set(rows.map(({ settings }) => settings[side].name)).size);
  const shown = [0, 1].filter((side) => sizes[side] >= FEWEST_PROJECTORS && sizes[side] <= MOST_PROJECTORS);
  const distinct = new Set(rows.map(({ settings }) => settings.map(({ name }) => name).join('\n'))).size;
  const spare = distinct - 1 - STATE_PARAMETERS - sum(shown.map((side) => sizes[side] - 1));
  const sides = spare >= SPARE_COUNTS ? shown : [];
  return rows.map(({ place, settings, outcomes: [{ exposure, ...count }] }) => ({
    ...count,
    kets: [settings[0].ket, settings[1].ket],
    weight: exposure,
    place,
    detectors: sides.map((side) => `${PARTIES[side]} ${settings[side].name}`),
  }));
}

/** The most likely state for a table of Alice's projector, Bob's, and the counts or rates; or for a file in Kwiat's format. */
export async function tomographyOfTable(
  path: string,
  { seed = 1, firstPlate }: TomographyOptions = {},
): Promise<Tomography> {
  if (![undefined, 'qwp', 'hwp'].includes(firstPlate))
    throw usageError('firstPlate', 'it is no wave plate', 'Use qwp or hwp');
  const table = await readStateTable(path, firstPlate);
  const isFourfold = table.rows[0].outcomes.length === 4;
  const groups = isFourfold ? rowGroups(table) : [oneGroup(table)];
  const [independent, needed, given] = [independentSettings(groups) + 1, STATE_PARAMETERS + 1, groups.flat().length];
  if (independent >= needed) {
    const { warnings = [], ...state } = reconstruct(groups, seed, table.areRates);
    return { ...state, warnings: [...table.warnings, ...warnings] };
  }
  const cause =
    given < needed
      ? `${given} settings are too few: two qubits need ${needed} independent ones`
      : `its ${given} settings are linearly dependent: only ${independent} are independent, and two qubits need ${needed}`;
  const remedy = isFourfold ? 'H, D and R, or of e, d and r' : 'H, V, D and R, or of e, l, d and r';
  throw dataError(path, cause, `Measure every pair of ${remedy}`);
}
