import { join } from 'node:path';
import { messageOf } from '../../core/errors.js';
import type { Result } from '../../core/result/result.js';
import { isSystemError } from '../io/system-error.js';
import { writeOutputs } from '../results/write.js';
import { hasGrownFrom, withDigests } from '../watch/content.js';
import { outcomeOf } from '../watch/entry.js';
import {
  agreeIn,
  type EarlierEntry,
  type Entry,
  filesOf,
  isSameStamp,
  nameOfRun,
  type RunStamp,
} from '../watch/ledger.js';
import { runStampOf } from '../watch/recordings.js';
import { hasReport, reportFolder, shelve, unshelve } from '../watch/shelf.js';
import { signsOfCut } from '../watch/unfinished.js';
import { runPipeline } from './run.js';
import { onFiles, type Plan } from './watch-plan.js';

/** What came of reading a run. Nothing has been written yet. */
export interface Examined {
  entry: Entry;
  /** Absent if the run failed, or if its predecessor's report still stands. */
  result?: Result;
  /** The entry of the same recording under the same pipeline, before it was renamed, grew or went away. */
  predecessor?: EarlierEntry;
}

interface Place {
  folder: string;
  out: string;
  threads?: number;
}

async function predecessorOf(
  folder: string,
  run: RunStamp,
  earlier: EarlierEntry[],
): Promise<EarlierEntry | undefined> {
  const same =
    earlier.findLast((one) => agreeIn(['file', 'digest'], one, run)) ??
    earlier.findLast((one) => agreeIn(['digest'], one, run));
  const last = earlier.findLast((one) => one.digest && agreeIn(['file'], one, run));
  return same ?? (last && (await hasGrownFrom(folder, run, last)) ? last : undefined);
}

async function examined(plan: Plan, stamp: RunStamp, earlier: EarlierEntry[], place: Place): Promise<Examined> {
  const { pipeline, settings } = plan;
  const { folder, out, threads } = place;
  const run = earlier.find((one) => isSameStamp(one, stamp) && one.digest) ?? (await withDigests(folder, stamp));
  const files = { ...stamp, digest: run.digest, ...(run.bob && { bob: run.bob }) };
  const alike = earlier.filter((one) => one.settings === settings && one.status !== 'failed');
  const predecessor = await predecessorOf(folder, files, alike);
  if (predecessor && agreeIn(['file', 'digest'], predecessor, files) && hasReport(out, predecessor.report)) {
    const { reason, report, ...entry } = predecessor;
    return { entry: { ...entry, ...files }, predecessor };
  }
  const paths = filesOf(files).map((file) => join(folder, file));
  const name = [pipeline.name, nameOfRun(files)].filter(Boolean).join(': ');
  try {
    const result = await runPipeline({ ...onFiles(pipeline, paths), name }, { threads });
    const outcome = outcomeOf(result, await signsOfCut(folder, files, result));
    return { entry: { ...files, ...outcome, settings }, result, predecessor };
  } catch (error) {
    if (isSystemError(error)) throw error;
    return { entry: { ...files, status: 'failed', note: messageOf(error), settings } };
  }
}

/**
 * Analyses a run, unless it was before. A fault in the recording is noted in its entry. Where the system refused, or the
 * files changed meanwhile, there is no entry, but a sentence that says so.
 */
export async function examine(
  plan: Plan,
  stamp: RunStamp,
  earlier: EarlierEntry[],
  place: Place,
): Promise<Examined | string> {
  const outcome = await examined(plan, stamp, earlier, place).catch((error) => {
    if (isSystemError(error)) return messageOf(error);
    throw error;
  });
  const isUnchanged = isSameStamp(stamp, runStampOf(place.folder, stamp.file, stamp.bob?.file));
  return isUnchanged ? outcome : `${nameOfRun(stamp)}: it changed while it was read.`;
}

/** Leaves a run's report, and no other, in its folder. */
export async function fileReport(out: string, { entry, result, predecessor }: Examined): Promise<void> {
  if (predecessor) await unshelve(out, predecessor, entry);
  else await shelve(out, entry);
  if (result) await writeOutputs(result, join(out, reportFolder(entry)));
}
