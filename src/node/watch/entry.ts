import { failuresOf } from '../../core/checks/check.js';
import { unmetRequirements } from '../../core/result/requirements.js';
import type { Result } from '../../core/result/result.js';
import type { Entry, RunStamp } from './ledger.js';
import { rawCounts } from './signal.js';

/** What the ledger says of a run, besides its files and its pipeline. */
export type Outcome = Omit<Entry, keyof RunStamp | 'settings'>;

/** `cuts` are the signs that the recording is not whole, which may be the cause of all else. */
export function outcomeOf(result: Result, cuts: string[]): Outcome {
  const { setup, clicks, certified, estimate, keyLength, quality, warnings } = result;
  const checks = failuresOf(result.checks);
  const troubles: [Entry['status'], string[]][] = [
    ['incomplete', cuts],
    ['requirement not met', unmetRequirements(result)],
    ['check failed', checks.map(({ message }) => message)],
  ];
  const codes = [...new Set(warnings.map(({ code }) => code))];
  const note = [
    ...troubles.flatMap(([, sentences]) => sentences),
    ...(codes.length > 0 ? [`Warnings: ${codes.join(', ')}.`] : []),
  ];
  return {
    status: troubles.find(([, sentences]) => sentences.length > 0)?.[0] ?? 'ok',
    note: note.join(' '),
    setup,
    fingerprint: cuts.length > 0 ? undefined : clicks.runs?.join(),
    duration: clicks.duration,
    certified: certified ?? undefined,
    estimate,
    standardError: result.standardError ?? undefined,
    keyLength,
    quality,
    counts: rawCounts(clicks),
    checks,
    warnings,
    requirements: result.requirements,
    selection: result.selection,
  };
}
