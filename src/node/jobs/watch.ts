import { createHash } from 'node:crypto';
import { readdirSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { failuresOf } from '../../core/checks/check.js';
import { framingOf } from '../../core/config/bench.js';
import type { Pipeline } from '../../core/config/schema.js';
import { messageOf, usageError } from '../../core/errors.js';
import { unmetRequirements } from '../../core/result/requirements.js';
import { identity, writeFiles } from '../io/atomic.js';
import { inFolder } from '../io/folder.js';
import { onFile } from '../io/system-error.js';
import { writeOutputs } from '../results/write.js';
import { indexFiles, LEDGER_FILE, RUNS_FOLDER } from '../watch/index-page.js';
import { type Entry, filesOf, isSameStamp, nameOfRun, type RunStamp, readLedger, withEntry } from '../watch/ledger.js';
import { withLock } from '../watch/lock.js';
import { hasAlternatives, type Naming, namingByExample, namingByPattern } from '../watch/pairing.js';
import { findRuns, runStampOf } from '../watch/recordings.js';
import { withTags } from './files.js';
import { runPipeline } from './run.js';

export interface WatchOptions {
  out: string;
  /** Deal with what is there, and return. */
  once?: boolean;
  /** Seconds for which a file must stay unchanged. */
  settle: number;
  /** A pattern with * and ? for the names of recordings. With `{A,B}` in it, a run is Alice's file and Bob's. */
  match?: string;
  threads?: number;
  onRun?: (entry: Entry) => void;
  /** Hears once of each file that is only half of a run. */
  onWaiting?: (message: string) => void;
}

/** How the two files of a run are named, if the pattern or the pipeline has one for each party. */
function namingOf({ source, runs }: Pipeline, match?: string): Naming | undefined {
  const tags = source?.tags ?? [];
  if (match !== undefined && hasAlternatives(match)) {
    if (runs)
      throw usageError('--match', 'a pipeline with runs cannot take a file for each party', 'Remove the braces');
    return namingByPattern(match);
  }
  return !runs && 'alice' in tags ? namingByExample({ alice: tags.alice[0], bob: tags.bob[0] }) : undefined;
}

/** The pipeline on one file, or on Alice's and Bob's. */
function onFiles(pipeline: Pipeline, files: string[]): Pipeline {
  const byParty = { ...pipeline, source: { ...pipeline.source, tags: { alice: [], bob: [] } } };
  return withTags(files.length > 1 ? byParty : pipeline, files);
}

/** Analyses one run and writes its report. A fault in the recording is noted; a fault in writing is thrown. */
async function analyse(
  pipeline: Pipeline,
  folder: string,
  stamp: RunStamp,
  options: WatchOptions,
): Promise<Omit<Entry, 'settings'>> {
  const paths = filesOf(stamp).map((file) => join(folder, file));
  const name = [pipeline.name, nameOfRun(stamp)].filter(Boolean).join(': ');
  const own = { ...onFiles(pipeline, paths), name };
  const result = await runPipeline(own, { threads: options.threads }).catch(messageOf);
  if (typeof result === 'string') return { ...stamp, status: 'failed', note: result };
  await writeOutputs(result, join(options.out, RUNS_FOLDER, stamp.file));
  const unmet = unmetRequirements(result);
  const { setup, clicks, certified, estimate, keyLength, quality, checks, warnings } = result;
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
    setup,
    duration: clicks.duration,
    certified: certified ?? undefined,
    estimate,
    keyLength,
    quality,
  };
}

/**
 * Reports on each run in a folder once its files have stopped growing. A run enters the ledger only after its report is
 * whole, so a restart finishes what a kill interrupted and repeats nothing else. A run that changes is done again.
 */
export async function watchFolder(pipeline: Pipeline, folder: string, options: WatchOptions): Promise<void> {
  const { out, once, settle, match, onRun, onWaiting } = options;
  const naming = namingOf(pipeline, match);
  const blank = onFiles(pipeline, naming ? ['', ''] : ['']);
  // A framing that is incomplete should stop the watch now, and not fail every run.
  framingOf(blank);
  await onFile(folder, () => readdirSync(folder));
  if (identity(out) === identity(folder))
    throw usageError('--out', 'it is the watched folder', 'Give the reports a folder of their own');
  const inputs = pipeline.file ? [pipeline.file] : [];
  const settings = createHash('sha256')
    .update(JSON.stringify({ ...blank, file: '' }))
    .digest('hex')
    .slice(0, 12);
  const title = pipeline.name ?? basename(resolve(folder));

  await withLock(out, async () => {
    let ledger = await readLedger(join(out, LEDGER_FILE));
    let waiting: string[] = [];
    const publish = (): Promise<void> =>
      writeFiles(
        inFolder(out, indexFiles(title, ledger, naming && waiting.length > 0 ? [...waiting, `${naming.rule}.`] : [])),
        inputs,
      );
    await publish();
    do {
      const found = await onFile(folder, () => findRuns({ folder, match, naming, others: [out, ...inputs] }));
      if (found.waiting.join() !== waiting.join()) {
        const before = new Set(waiting);
        for (const message of found.waiting) if (!before.has(message)) onWaiting?.(`${message} ${naming?.rule}.`);
        waiting = found.waiting;
        await publish();
      }
      const known = new Map(
        ledger.runs.filter((run) => run.status !== 'failed' || run.settings === settings).map((run) => [run.file, run]),
      );
      const fresh = found.runs
        .filter((stamp) => !isSameStamp(stamp, known.get(stamp.file)))
        .sort((a, b) => a.modified - b.modified);
      await setTimeout(fresh.length > 0 ? 1000 * settle : once ? 0 : 500);
      for (const stamp of fresh) {
        if (!isSameStamp(stamp, runStampOf(folder, stamp.file, stamp.bob?.file))) continue;
        const entry = { ...(await analyse(pipeline, folder, stamp, options)), settings };
        ledger = withEntry(ledger, entry);
        await publish();
        onRun?.(entry);
      }
    } while (!once);
  });
}
