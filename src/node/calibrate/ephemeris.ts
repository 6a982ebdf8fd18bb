import { TimebinError, type Warning } from '../../core/errors.js';
import { summarizeClock } from '../../stream/calibrate/clock/clock.js';
import { misfitWarnings, readingsOf } from '../../stream/calibrate/clock/ephemeris.js';
import { type Synchronized, type SyncRequest, synchronize } from '../../stream/calibrate/synchronize.js';
import { firstTag, lastTag } from '../../stream/calibrate/window.js';
import { readEphemeris } from '../formats/tables/ephemeris.js';

/** The table that says how a link's delay changes. */
export interface EphemerisHints {
  /** Its path. */
  ephemeris?: string;
  /** Its time at Alice's first tag, in seconds. */
  ephemerisStart?: number;
  /** The seconds for which it is needed, where the tags are only the start of a run. Default: those of the tags. */
  duration?: number;
}

/** `synchronize` with the help of an ephemeris, if there is one. Where that can be read in several ways, each is tried. */
export async function synchronizeAlong(
  request: SyncRequest,
  { ephemeris: path, ephemerisStart: start, duration }: EphemerisHints,
): Promise<{ synchronized: Synchronized | null; warnings: Warning[] }> {
  if (path === undefined) return { synchronized: await synchronize(request), warnings: [] };
  const { ephemeris, warnings } = await readEphemeris(path);
  const first = await firstTag(request.taggers.alice);
  if (first === null) return { synchronized: null, warnings };
  const length = duration ?? (await lastTag(request.taggers.alice, first)) / 1e12;

  let failure: TimebinError | undefined;
  for (const reading of readingsOf(ephemeris, { firstTag: Number(first) / 1e12, start, duration: length })) {
    const hints = { ...request.hints, offset: request.hints.offset + reading.delay };
    try {
      const onProgress = failure ? undefined : request.onProgress;
      const synchronized = await synchronize({ ...request, hints, motion: reading.motion, onProgress });
      const misfits = synchronized?.clock ? misfitWarnings(ephemeris, summarizeClock(synchronized.clock)) : [];
      return { synchronized, warnings: [...warnings, ...reading.warnings, ...misfits] };
    } catch (error) {
      if (!(error instanceof TimebinError)) throw error;
      const doubts = reading.warnings.map(({ message }) => message.replace(/ There the clock .*? alone\./, ''));
      const advice = `The search took out the delay in ${path}: check its unit, and its time at Alice's first tag (calibrate.ephemerisStart).`;
      failure ??= new TimebinError(error.kind, [error.message, ...(doubts.length > 0 ? doubts : [advice])].join(' '));
    }
  }
  throw failure;
}
