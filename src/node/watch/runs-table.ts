import { FIGURE_NAMES, KEY_BITS } from '../../core/bounds/figure-names.js';
import { type Cell, toCsv } from '../../core/result/csv.js';
import { type EarlierEntry, type Entry, recordedAt } from './ledger.js';

type Column<Run = Entry> = [name: string, cell: (run: Run) => Cell | undefined];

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
  ...(['visibility', 'errorRate', 'car'] as const).map(
    (name): Column => [`quality.${name}`, ({ quality }) => quality?.[name]?.value],
  ),
  ['copyOf', ({ copyOf }) => copyOf],
];

function csvOf<Run>(runs: Run[], columns: Column<Run>[]): string {
  return toCsv(
    runs.map((run) => Object.fromEntries(columns.map(([name, cell]) => [name, cell(run) ?? null]))),
    columns.map(([name]) => name),
  );
}

/** The content of runs.csv. */
export const runsCsv = (runs: Entry[]): string => csvOf(runs, COLUMNS);

/** The content of earlier.csv. */
export function earlierCsv(runs: EarlierEntry[]): string {
  return csvOf(runs, [['reason', ({ reason }) => reason], ['report', ({ report }) => report], ...COLUMNS]);
}
