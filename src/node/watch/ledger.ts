import { existsSync } from 'node:fs';
import type { CertifiedFigures } from '../../core/bounds/certified.js';
import type { Figures } from '../../core/bounds/figures.js';
import type { Setting } from '../../core/clicks/setting.js';
import { dataError } from '../../core/errors.js';
import type { Result } from '../../core/result/result.js';
import { isInside } from '../io/folder.js';
import { readJson } from '../io/json.js';
import type { RawCounts } from './signal.js';

const LEDGER_FORMAT = 'timebin-runs/1';
export const LEDGER_FILE = 'runs.json';

/** A file as it was when it was looked at. Times are in milliseconds since 1970. */
export interface Stamp {
  file: string;
  size: number;
  modified: number;
  /** When the system last saw it change in any way. Unlike `modified`, no copy can set it back. */
  changed?: number;
  /** The SHA-256 of its content, once that has been read. */
  digest?: string;
}

/** A run's file; or Alice's, with Bob's beside it. */
export interface RunStamp extends Stamp {
  bob?: Stamp;
}

/** A run and what came of it. Of its checks, only the failed ones are kept. A stored entry may lack any optional field. */
export interface Entry
  extends RunStamp,
    Partial<Pick<Result, 'setup' | 'keyLength' | 'quality' | 'checks' | 'warnings' | 'requirements' | 'selection'>> {
  status: 'ok' | 'check failed' | 'requirement not met' | 'incomplete' | 'failed';
  /** Why it is not ok, and the codes of its warnings. */
  note: string;
  /** Identifies the pipeline. */
  settings: string;
  /** Identifies the tags of a whole recording, in whatever format they are. */
  fingerprint?: string;
  /** The file of the run that has the same tags, and is counted in its place. */
  copyOf?: string;
  duration?: number;
  certified?: CertifiedFigures;
  estimate?: Figures;
  standardError?: Figures;
  counts?: RawCounts;
  /** What was set on the bench for this run. */
  setting?: Setting;
}

/** An entry that no longer holds. */
export interface EarlierEntry extends Entry {
  reason: 'file gone' | 'file changed' | 'pipeline changed' | 'earlier timebin' | 'report removed';
  /** The folder in which its report is kept, relative to the ledger. */
  report?: string;
}

/** The content of runs.json. */
export interface Ledger {
  format: typeof LEDGER_FORMAT;
  /** The recordings that are in the folder, as the present pipeline finds them, from the oldest. */
  runs: Entry[];
  earlier?: EarlierEntry[];
}

export const stampsOf = (run: RunStamp): Stamp[] => (run.bob ? [run, run.bob] : [run]);

export const filesOf = (run: RunStamp): string[] => stampsOf(run).map(({ file }) => file);

export const nameOfRun = (run: RunStamp): string => filesOf(run).join(' and ');

/** A time to the second, in ISO 8601. */
export const isoTime = (milliseconds: number): string => new Date(milliseconds).toISOString().replace(/\.\d+/, '');

export const recordedAt = ({ modified }: Stamp): string => isoTime(modified);

/** Whether the files of two runs agree in some fields. */
export function agreeIn(fields: (keyof Stamp)[], a: RunStamp, b: RunStamp | null | undefined): boolean {
  if (!b || fields.some((field) => a[field] !== b[field])) return false;
  return a.bob ? agreeIn(fields, a.bob, b.bob) : !b.bob;
}

export const isSameStamp = (a: RunStamp, b: RunStamp | null | undefined): boolean =>
  agreeIn(['file', 'size', 'modified', 'changed'], a, b);

/** Folders are moved by these names, so none may lead outside. */
function isEntry(entry: Partial<EarlierEntry> | null): boolean {
  const isPlace = (path: unknown): boolean => typeof path === 'string' && path !== '' && isInside(path);
  return isPlace(entry?.file) && isPlace(entry?.report ?? entry?.file) && Math.abs(Number(entry?.modified)) < 8e15;
}

export async function readLedger(path: string): Promise<Ledger> {
  if (!existsSync(path)) return { format: LEDGER_FORMAT, runs: [] };
  const ledger = (await readJson(path)) as Partial<Ledger> | null;
  const isList = (list: unknown): boolean => Array.isArray(list) && list.every(isEntry);
  if (ledger?.format === LEDGER_FORMAT && isList(ledger.runs) && isList(ledger.earlier ?? [])) return ledger as Ledger;
  throw dataError(path, `it is not a ${LEDGER_FORMAT} file`, 'Move it away to analyse every recording again');
}

/** Runs in the order of recording, with each that repeats an older one marked as its copy. */
export function inOrder(runs: Entry[]): Entry[] {
  const originals = new Map<string | undefined, string>();
  return runs
    .toSorted((a, b) => a.modified - b.modified || (a.changed ?? 0) - (b.changed ?? 0) || a.file.localeCompare(b.file))
    .map((run) => {
      const copyOf = originals.get(run.fingerprint);
      if (run.fingerprint && !copyOf) originals.set(run.fingerprint, run.file);
      return { ...run, copyOf };
    });
}
