import { FIGURE_NAMES, KEY_BITS } from '../../core/bounds/figure-names.js';
import { type Cell, toCsv } from '../../core/result/csv.js';
import { type Entry, recordedAt } from './ledger.js';

type Column = [name: string, cell: (run: Entry) => Cell | undefined];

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
];

/** The content of runs.csv. */
export function runsCsv(runs: Entry[]): string {
  return toCsv(
    runs.map((run) => Object.fromEntries(COLUMNS.map(([name, cell]) => [name, cell(run) ?? null]))),
    COLUMNS.map(([name]) => name),
  );
}
