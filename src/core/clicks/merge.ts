import { dataError } from '../errors.js';
import { matrixSum, recordOf } from '../numeric/arrays.js';
import { fingerprint } from '../numeric/fingerprint.js';
import { type Clicks, MATRIX_NAMES, presentMatrices } from './clicks.js';
import { addRuns } from './parts.js';

/** What must agree before counts may be added. Files that omit a key are taken to mean its default. */
function signature(clicks: Clicks): Record<string, unknown> {
  const { dimension, binSize, binWidth = binSize, guardBins = 1, origin = 0, sync, framesPerSync = 1 } = clicks;
  const matrices = MATRIX_NAMES.filter((name) => clicks[name]).join(', ');
  const { window, pulsesPerSync = 1 } = clicks;
  return {
    setup: clicks.setup,
    window,
    dimension,
    binSize,
    binWidth,
    guardBins,
    origin,
    sync,
    framesPerSync,
    pulsesPerSync,
    'the set of matrices': matrices,
  };
}

/** Counts that do not name their runs are known by their content. */
function fingerprintsOf(clicks: Clicks): string[] {
  const hasCounts = matrixSum(clicks.cc) > 0;
  return clicks.runs ?? (hasCounts ? [fingerprint(JSON.stringify([clicks.duration, presentMatrices(clicks)]))] : []);
}

function refuseUnlike(parts: Clicks[], names: string[], ignored?: string): void {
  if (parts.length === 0) throw dataError('merge', 'there are no clicks to add', 'Give at least one set');
  const expected = signature(parts[0]);
  parts.forEach((part, i) => {
    for (const [key, value] of Object.entries(signature(part))) {
      if (value === expected[key] || key === ignored) continue;
      throw dataError(
        names[i],
        `${key} is ${value ?? 'not given'}, but ${expected[key] ?? 'not given'} in ${names[0]}`,
        'Only runs with the same framing and detectors can be added: run them again with one pipeline',
      );
    }
  });
}

/** Adds everything that adds, and refuses parts that were framed differently. `names` label the parts in an error. */
export function addClicks(parts: Clicks[], names: string[]): Clicks {
  refuseUnlike(parts, names);
  const { failures, ...merged } = addRuns(parts);
  return { ...merged, runs: parts.flatMap(fingerprintsOf).sort() };
}

/** Keeps runs of different settings side by side, under the sum of their toa counts and of all those at lag 1. */
export function gatherRuns(given: Clicks[], names: string[]): Clicks {
  refuseUnlike(given, names, 'the set of matrices');
  const parts = given.flatMap(({ blocks, ...one }, i) => one.parts ?? { name: names[i], ...one });
  const { peaks, overlaps, slots, dropped, stretches, lag, failures, ...total } = addRuns(
    parts.map((run) => ({
      ...run,
      ...recordOf((run.lag ?? 1) > 1 ? MATRIX_NAMES.filter((name) => name !== 'cc') : [], () => undefined),
      overlaps: undefined,
    })),
  );
  const inherited = parts.flatMap((run) => run.failures ?? []);
  return {
    ...total,
    runs: parts.flatMap(fingerprintsOf).sort(),
    ...(inherited.length > 0 && { failures: inherited }),
    parts,
  };
}
