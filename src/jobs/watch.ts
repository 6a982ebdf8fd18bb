import { createHash } from 'node:crypto';
import { readdirSync, statSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { failuresOf } from '../checks/check.js';
import type { Pipeline } from '../config/schema.js';
import { messageOf, usageError } from '../errors.js';
import { identity, writeFiles } from '../io/atomic.js';
import { namePattern } from '../io/pattern.js';
import { onFile } from '../io/system-error.js';
import { inFolder, writeOutputs } from '../report/files.js';
import { unmetRequirements } from '../result/requirements.js';
import { indexFiles, LEDGER_FILE, RUNS_FOLDER } from '../watch/index-page.js';
import { type Entry, isSameStamp, readLedger, type Stamp, withEntry } from '../watch/ledger.js';
import { withLock } from '../watch/lock.js';
import { runPipeline } from './run.js';
import { groupingOf, withTags } from './settings.js';

export interface WatchOptions {
  out: string;
  /** Deal with what is there, and return. */
  once?: boolean;
  /** Seconds for which a file must stay unchanged. */
  settle: number;
  /** A pattern with * and ? for the names of recordings. */
  match?: string;
  threads?: number;
  onRun?: (entry: Entry) => void;
}

/** Hidden files, unfinished copies, pipelines and notes. */
const NOT_RECORDINGS = /^\.|\.(tmp|part|partial|crdownload|ya?ml|md|log)$|^(thumbs\.db|desktop\.ini)$/i;

function nameTest(match: string | undefined): (name: string) => boolean {
  if (match === undefined) return (name) => !NOT_RECORDINGS.test(name);
  return (name) => namePattern(match).test(name);
}

/** Null if the file is gone, or is no regular file. */
function stampOf(folder: string, file: string): Stamp | null {
  try {
    const stats = statSync(join(folder, file));
    return stats.isFile() ? { file, size: stats.size, modified: stats.mtimeMs } : null;
  } catch {
    return null;
  }
}

/** Analyses one recording and writes its report. A fault in the recording is noted; a fault in writing is thrown. */
async function analyse(
  pipeline: Pipeline,
  folder: string,
  stamp: Stamp,
  options: WatchOptions,
): Promise<Omit<Entry, 'settings'>> {
  const name = pipeline.name ? `${pipeline.name}: ${stamp.file}` : stamp.file;
  const own = { ...withTags(pipeline, [join(folder, stamp.file)]), name };
  const result = await runPipeline(own, { threads: options.threads }).catch(messageOf);
  if (typeof result === 'string') return { ...stamp, status: 'failed', note: result };
  await writeOutputs(result, join(options.out, RUNS_FOLDER, stamp.file));
  const unmet = unmetRequirements(result);
  const { clicks, certified, estimate, checks, warnings } = result;
  const failures = failuresOf(checks);
  const note = [
    ...unmet,
    ...failures.map(({ message }) => message),
    ...(warnings.length > 0 ? [`Warnings: ${warnings.map(({ code }) => code).join(', ')}.`] : []),
  ].join(' ');
  return {
    ...stamp,
    status: unmet.length > 0 ? 'requirement not met' : failures.length > 0 ? 'check failed' : 'ok',
    note,
    duration: clicks.duration,
    certified: certified ?? undefined,
    estimate,
  };
}

/**
 * Reports on each recording in a folder once it has stopped growing. A run enters the ledger only after its report is
 * whole, so a restart finishes what a kill interrupted and repeats nothing else. A file that changes is done again.
 */
export async function watchFolder(pipeline: Pipeline, folder: string, options: WatchOptions): Promise<void> {
  const { out, once, settle, onRun } = options;
  groupingOf(withTags(pipeline, [folder]));
  await onFile(folder, () => readdirSync(folder));
  if (identity(out) === identity(folder))
    throw usageError('--out', 'it is the watched folder', 'Give the reports a folder of their own');
  const isRecording = nameTest(options.match);
  const settings = createHash('sha256')
    .update(JSON.stringify({ ...withTags(pipeline, ['']), file: '' }))
    .digest('hex')
    .slice(0, 12);
  const title = pipeline.name ?? basename(resolve(folder));

  await withLock(out, async () => {
    let ledger = await readLedger(join(out, LEDGER_FILE));
    const publish = (): Promise<void> =>
      writeFiles(inFolder(out, indexFiles(title, ledger)), pipeline.file ? [pipeline.file] : []);
    await publish();
    do {
      const known = new Map(
        ledger.runs.filter((run) => run.status !== 'failed' || run.settings === settings).map((run) => [run.file, run]),
      );
      const fresh = (await onFile(folder, () => readdirSync(folder)))
        .filter((file) => isRecording(file) && identity(join(folder, file)) !== identity(pipeline.file ?? ''))
        .flatMap((file) => stampOf(folder, file) ?? [])
        .filter((stamp) => !isSameStamp(stamp, known.get(stamp.file) ?? { ...stamp, size: -1 }))
        .sort((a, b) => a.modified - b.modified);
      await setTimeout(fresh.length > 0 ? 1000 * settle : once ? 0 : 500);
      for (const stamp of fresh) {
        const now = stampOf(folder, stamp.file);
        if (!now || !isSameStamp(stamp, now)) continue;
        const entry = { ...(await analyse(pipeline, folder, stamp, options)), settings };
        ledger = withEntry(ledger, entry);
        await publish();
        onRun?.(entry);
      }
    } while (!once);
  });
}
