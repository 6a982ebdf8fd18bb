import { readdirSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import { PARTIES } from '../../core/parties.js';
import { identity } from '../io/atomic.js';
import { namePattern } from '../io/pattern.js';
import { attempt } from '../io/scratch.js';
import type { RunStamp, Stamp } from './ledger.js';
import { hasAlternatives, type Naming, pairUp } from './pairing.js';

/** Where recordings are looked for. */
export interface Search {
  folder: string;
  /** A pattern with * and ? for their names. */
  match?: string;
  /** For runs that come as a file for each party. */
  naming?: Naming;
  /** Files and folders that hold none. */
  others: string[];
}

/** Hidden files, unfinished copies, pipelines and notes. */
const NOT_RECORDINGS = /^\.|\.(tmp|part|partial|crdownload|ya?ml|md|log)$|^(thumbs\.db|desktop\.ini)$/i;

/** Null if the file is gone, or is no regular file. */
function stampOf(folder: string, file: string): Stamp | null {
  const stats = attempt(() => statSync(join(folder, file)));
  return stats?.isFile() ? { file, size: stats.size, modified: stats.mtimeMs } : null;
}

/** A run's files as they are now; null if one is gone. */
export function runStampOf(folder: string, file: string, bobFile?: string): RunStamp | null {
  const [own, bob] = [stampOf(folder, file), bobFile === undefined ? undefined : stampOf(folder, bobFile)];
  return own && bob !== null ? { ...own, ...(bob && { bob }) } : null;
}

/**
 * The runs in a folder, and a sentence on each file that is only half of one. The two files of a run may also lie one
 * folder down, as `alice/7.ptu` or `7/alice.ptu`.
 */
export function findRuns({ folder, match, naming, others }: Search): { runs: RunStamp[]; waiting: string[] } {
  const excluded = new Set(others.map(identity));
  const isOpen = (file: string): boolean => !excluded.has(identity(join(folder, file)));
  const names = readdirSync(folder).filter(isOpen);
  const isPaired = (file: string): boolean => PARTIES.some((party) => naming?.runsOf(file, party).length);
  const isRecording = (file: string): boolean => {
    if (match === undefined) return !NOT_RECORDINGS.test(basename(file));
    return hasAlternatives(match) ? isPaired(file) : namePattern(match).test(basename(file));
  };
  if (!naming)
    return { runs: names.filter(isRecording).flatMap((file) => runStampOf(folder, file) ?? []), waiting: [] };

  const deeper = names
    .filter((name) => !name.startsWith('.'))
    .flatMap((name) => attempt(() => readdirSync(join(folder, name)).map((file) => `${name}/${file}`)) ?? [])
    .filter((file) => isPaired(file) && isOpen(file));
  const files = [...names, ...deeper].filter((file) => isRecording(file) && stampOf(folder, file));
  const { pairs, unpaired } = pairUp(files, naming);
  return {
    runs: pairs.flatMap(({ alice, bob }) => runStampOf(folder, alice, bob) ?? []),
    waiting: [...unpaired].map(([file, reason]) => `${file}: ${reason}.`),
  };
}
