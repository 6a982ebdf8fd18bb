import { existsSync } from 'node:fs';
import type { Figures } from '../../core/bounds/figures.js';
import { dataError } from '../../core/errors.js';
import type { Result } from '../../core/result/result.js';
import { readJson } from '../io/json.js';

const LEDGER_FORMAT = 'timebin-runs/1';

/** A file as it was when it was looked at. `modified` is in milliseconds since 1970. */
export interface Stamp {
  file: string;
  size: number;
  modified: number;
}

/** A run's file; or Alice's, with Bob's beside it. */
export interface RunStamp extends Stamp {
  bob?: Stamp;
}

export interface Entry extends RunStamp, Pick<Result, 'setup' | 'keyLength' | 'quality'> {
  status: 'ok' | 'check failed' | 'requirement not met' | 'failed';
  /** Why it failed, or the codes of its warnings. */
  note: string;
  /** Identifies the pipeline, so that a failed file is tried again when that changes. */
  settings: string;
  duration?: number;
  certified?: Figures;
  estimate?: Figures;
}

/** The runs that have been dealt with: the content of runs.json. */
export interface Ledger {
  format: typeof LEDGER_FORMAT;
  runs: Entry[];
}

export const filesOf = ({ file, bob }: RunStamp): string[] => (bob ? [file, bob.file] : [file]);

export const nameOfRun = (run: RunStamp): string => filesOf(run).join(' and ');

export const recordedAt = ({ modified }: Stamp): string => new Date(modified).toISOString().replace(/\.\d+/, '');

export function isSameStamp(a: RunStamp, b: RunStamp | null | undefined): boolean {
  if (a.file !== b?.file || a.size !== b.size || a.modified !== b.modified) return false;
  return a.bob ? isSameStamp(a.bob, b.bob) : !b.bob;
}

export async function readLedger(path: string): Promise<Ledger> {
  if (!existsSync(path)) return { format: LEDGER_FORMAT, runs: [] };
  const ledger = (await readJson(path)) as Partial<Ledger> | null;
  const isEntry = (entry: Entry | null): boolean => typeof entry?.file === 'string' && Math.abs(entry.modified) < 8e15;
  if (ledger?.format === LEDGER_FORMAT && Array.isArray(ledger.runs) && ledger.runs.every(isEntry))
    return ledger as Ledger;
  throw dataError(path, `it is not a ${LEDGER_FORMAT} file`, 'Move it away to analyse every recording again');
}

/** The ledger with an entry added or replaced, in the order of recording. */
export function withEntry(ledger: Ledger, entry: Entry): Ledger {
  const runs = [...ledger.runs.filter(({ file }) => file !== entry.file), entry];
  return { ...ledger, runs: runs.sort((a, b) => a.modified - b.modified || a.file.localeCompare(b.file)) };
}
