import { type ClickMatrices, type Clicks, MATRIX_NAMES, type MatrixName } from '../../core/clicks/clicks.js';
import { addRuns, partsOf } from '../../core/clicks/parts.js';
import { basisCounts, pairTable } from '../../core/clicks/qubits.js';
import type { Comparison } from '../../core/compare/compare.js';
import { type Matrix, matrixSum, range, sum } from '../../core/numeric/arrays.js';
import { significance } from '../../core/numeric/poisson.js';
import { partyLabel } from '../../core/parties.js';
import { setupOfClicks } from '../../core/setups/table.js';
import { BRIGHT_PAIRS, DARK_PAIRS } from '../../core/state/paths.js';
import { capitalized, formatCount, formatNumber, formatPValue } from '../../core/units.js';
import {
  type Block,
  type Chart,
  type HeatMap,
  type Plot,
  plots,
  type Section,
  type Series,
  table,
  text,
} from '../document.js';
import { BY_DETECTOR, BY_SLOT, matrixLabel, roleLabel, UNKNOWN } from '../labels.js';
import { parameterText } from '../parameters.js';

/** What is compared, with its measured and its expected count. */
type Entry = [name: string, count: number, mean: number];

/** What a set-up's counts are shown as, beside the model. */
interface Beside {
  heading: string;
  entries: Entry[];
  plots: Plot[];
}

/** Bins to either side of the diagonal that a chart shows. */
const FARTHEST = 4;

function entryTable(heading: string, entries: Entry[]): Block {
  const rows = entries.map(([name, count, mean]) => [
    name,
    formatCount(count),
    mean >= 100 ? formatCount(mean) : formatNumber(mean, 3),
    significance(count, mean).toFixed(1),
  ]);
  return table([heading, 'Measured', 'Model', 'Residual (σ)'], rows);
}

/** Measured counts as dots, and the model's as a line through them. */
function dotsAndLine(name: string, places: number[], at: (place: number) => number[]): Series[] {
  const values = places.map((x) => ({ x, pair: at(x) }));
  return [
    { name, style: 'dots', points: values.map(({ x, pair: [y] }) => ({ x, y, error: Math.sqrt(y) })) },
    { name: `${name}, model`, style: 'fit', points: values.map(({ x, pair: [, y] }) => ({ x, y })) },
  ];
}

/** The axis is logarithmic if accidentals would vanish on a linear one. */
function besideChart(id: string, caption: string, x: Chart['x'], series: Series[]): Chart {
  const values = series.flatMap(({ points }) => points.map(({ y }) => y ?? 0));
  const log = Math.min(...values) >= 1 && Math.max(...values) > 50 * Math.min(...values);
  const y = { label: 'Coincidences', log, include: log ? [] : [0] };
  return {
    kind: 'chart',
    id: `model-${id}`,
    caption: `${caption}: dots are measured, and lines the model`,
    x,
    y,
    series,
  };
}

const residualMap = (id: string, caption: string, values: Matrix, more: Partial<HeatMap> = {}): HeatMap => ({
  kind: 'heat',
  id: `residuals-${id}`,
  caption,
  values,
  scale: 'residuals',
  unit: 'residual (σ)',
  ...more,
});

/** Matrices of bins or of slots. */
function tablesBeside(clicks: Clicks, { expected, residuals }: Comparison): Beside {
  const place = expected.slots ? 'slot' : 'bin';
  const [measured, means, misses] = expected.slots
    ? [addRuns(partsOf(clicks)).slots ?? {}, expected.slots, residuals.slots ?? {}]
    : [clicks, expected, residuals];
  const tableIn = (tables: object, name: MatrixName): Matrix => (tables as Partial<ClickMatrices>)[name] ?? [];
  const names = MATRIX_NAMES.filter((name) => matrixSum(tableIn(measured, name)) + matrixSum(tableIn(means, name)) > 0);
  const reach = Math.min(FARTHEST, tableIn(means, names[0]).length - 1);
  const lags = range(2 * reach + 1).map((i) => i - reach);
  const charts = setupOfClicks(clicks).words.peaks.flatMap(({ id, series }) => {
    const lines = Object.entries(series).filter(([, own]) => own.some((name) => names.includes(name)));
    const drawn = lines.flatMap(([label, own]) =>
      dotsAndLine(label, lags, (lag) =>
        [measured, means].map((tables) =>
          sum(own.flatMap((name) => tableIn(tables, name).map((row, i) => row[i + lag] ?? 0))),
        ),
      ),
    );
    const x = { label: `Bob's ${place} − Alice's`, whole: true };
    return lines.length > 0 ? besideChart(id, capitalized(lines.map(([label]) => label).join(', ')), x, drawn) : [];
  });
  const axes = expected.slots && BY_SLOT;
  return {
    heading: 'Matrix',
    entries: names.map((name) => [
      matrixLabel(name),
      matrixSum(tableIn(measured, name)),
      matrixSum(tableIn(means, name)),
    ]),
    plots: [...charts, ...names.map((name) => residualMap(name, matrixLabel(name), tableIn(misses, name), axes))],
  };
}

/** A receiver's table of detectors, in which each of Alice's traces a fringe over Bob's four directions. */
function detectorsBeside(clicks: Clicks, { expected, residuals }: Comparison): Beside {
  const tables = [clicks, expected].map(pairTable);
  const entries = ['Key basis', 'Test basis'].flatMap((name, basis): Entry[] => {
    const [seen, mean] = tables.map((own) => basisCounts(own, basis, basis));
    const [crossed, meanCrossed] = tables.map((own) => basisCounts(own, basis, 1 - basis).total);
    return [
      [`${name}, equal outcomes`, seen.total - seen.errors, mean.total - mean.errors],
      [`${name}, errors`, seen.errors, mean.errors],
      [`${name} at Alice only`, crossed, meanCrossed],
    ];
  });
  const bobsOutcome = (degrees: number): number => [0, 2, 1, 3][degrees / 90];
  const series = BY_DETECTOR.names.flatMap((sign, a) =>
    dotsAndLine(`Alice ${sign}`, [0, 90, 180, 270], (degrees) => tables.map((own) => own[a][bobsOutcome(degrees)])),
  );
  const x = { label: "Bob's detector on the Bloch sphere (°): 0, +, 1, −" };
  return {
    heading: 'Coincidences',
    entries,
    plots: [
      besideChart('detectors', 'Each pair of detectors', x, series),
      residualMap('detectors', 'Each pair of detectors', pairTable(residuals), BY_DETECTOR),
    ],
  };
}

/** Each run's coincidences, which trace the fringe of a phase scan. */
function runsBeside(clicks: Clicks, { runs = [], phases = [] }: Comparison): Block[] {
  if (runs.length < 2) return [];
  const parts = partsOf(clicks);
  const both = (i: number, names: readonly MatrixName[]): number[] => [
    sum(names.map((name) => matrixSum(parts[i][name] ?? []))),
    sum(names.map((name) => runs[i].expected[name] ?? 0)),
  ];
  const rows = runs.map(({ name, pValue }, i) => [
    name,
    ...both(i, MATRIX_NAMES).map(formatCount),
    typeof phases[i] === 'number' ? parameterText('phase', phases[i], 3) : UNKNOWN,
    formatPValue(pValue),
  ]);
  const lines = Object.entries({ 'same outputs': BRIGHT_PAIRS, opposite: DARK_PAIRS }).flatMap(([label, names]) => {
    const watching = range(runs.length).filter((i) => names.some((name) => parts[i][name]));
    return watching.length > 1
      ? dotsAndLine(
          label,
          watching.map((i) => i + 1),
          (run) => both(run - 1, names),
        )
      : [];
  });
  const chart =
    lines.length > 0 ? [plots([besideChart('runs', 'Each run', { label: 'Run', whole: true }, lines)])] : [];
  return [table(['Run', 'Measured', 'Model', 'Phase from the counts', 'Agreement'], rows), ...chart];
}

export function residualsSection(clicks: Clicks, comparison: Comparison): Section {
  const beside = (clicks.window ? detectorsBeside : tablesBeside)(clicks, comparison);
  const singles = (comparison.singles ?? []).map(
    ({ party, outcome, measured, expected }): Entry => [
      `${partyLabel(party)}, ${roleLabel(outcome)}`,
      measured,
      expected,
    ],
  );
  const note =
    'The maps show measured minus model in each cell, in standard deviations. A good model leaves noise within about ±3 and no pattern.';
  return {
    title: 'Model against measurement',
    blocks: [
      entryTable(beside.heading, beside.entries),
      ...(singles.length > 0 ? [entryTable('Singles', singles)] : []),
      ...runsBeside(clicks, comparison),
      text(note),
      plots(beside.plots),
    ],
  };
}
