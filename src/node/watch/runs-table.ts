import { FIGURE_NAMES, KEY_BITS } from '../../core/bounds/figure-names.js';
import { PARTIES } from '../../core/parties.js';
import { type Cell, toCsv } from '../../core/result/csv.js';
import { type EarlierEntry, type Entry, recordedAt } from './ledger.js';
import { partySingles } from './signal.js';

type Column<Run = Entry> = [name: string, cell: (run: Run) => Cell | undefined];

const QUALITIES = ['visibility', 'errorRate', 'car'] as const;

/** Programs may count on their order, so a new one goes last. */
const COLUMNS: Column[] = [
  ['file', ({ file }) => file],
  ['recorded', recordedAt],
  ['status', ({ status }) => status],
  ['duration', ({ duration }) => duration],
  ...(['certified', 'estimate'] as const).flatMap((kind) =>
    FIGURE_NAMES.map((name): Column => [`${kind}.${name}`, (run) => run[kind]?.[name]]),
  ),
  ['note', ({ note }) => note],
  ['bobFile', ({ bob }) => bob?.file],
  [KEY_BITS, ({ keyLength }) => keyLength?.bits],
  ...QUALITIES.map((name): Column => [`quality.${name}`, ({ quality }) => quality?.[name]?.value]),
  ['copyOf', ({ copyOf }) => copyOf],
  ['setting', ({ setting }) => setting?.value],
  ['settingUnit', ({ setting }) => setting?.unit],
  ...PARTIES.map((party): Column => [`singles.${party}`, ({ quality }) => partySingles(quality, party)?.value]),
  ...(['coincidences', 'sifted', 'errors'] as const).map((name): Column => [name, ({ counts }) => counts?.[name]]),
  ...QUALITIES.map(
    (name): Column => [`standardError.quality.${name}`, ({ quality }) => quality?.[name]?.standardError],
  ),
  ...PARTIES.map(
    (party): Column => [`standardError.singles.${party}`, ({ quality }) => partySingles(quality, party)?.standardError],
  ),
  ...FIGURE_NAMES.map((name): Column => [`standardError.${name}`, ({ standardError }) => standardError?.[name]]),
];

/** Each detector's singles, under the key that they have in a result. These depend on the bench, and so come after all others. */
function channelColumns(runs: Entry[]): Column[] {
  const keys = new Set(runs.flatMap(({ quality }) => Object.keys(quality?.singles ?? {})));
  return [...keys].map((key) => [`quality.singles.${key}`, ({ quality }) => quality?.singles[key]]);
}

function csvOf<Run extends Entry>(runs: Run[], first: Column<Run>[]): string {
  const columns = [...first, ...COLUMNS, ...channelColumns(runs)];
  return toCsv(
    runs.map((run) => Object.fromEntries(columns.map(([name, cell]) => [name, cell(run) ?? null]))),
    columns.map(([name]) => name),
  );
}

/** The content of runs.csv. */
export const runsCsv = (runs: Entry[]): string => csvOf(runs, []);

/** The content of earlier.csv. */
export function earlierCsv(runs: EarlierEntry[]): string {
  return csvOf(runs, [
    ['reason', ({ reason }) => reason],
    ['report', ({ report }) => report],
  ]);
}
