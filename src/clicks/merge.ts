import { dataError } from '../errors.js';
import { addLists, matrixSum, recordOf, sum } from '../numeric/arrays.js';
import { fingerprint } from '../numeric/fingerprint.js';
import { PARTIES } from '../parties.js';
import { type Clicks, MATRIX_NAMES, mapCounts, presentMatrices } from './clicks.js';

/** What must agree before counts may be added. Files that omit a key are taken to mean its default. */
function signature(clicks: Clicks): Record<string, unknown> {
  const { dimension, binSize, binWidth = binSize, guardBins = 1, origin = 0, sync, framesPerSync = 1 } = clicks;
  const matrices = MATRIX_NAMES.filter((name) => clicks[name]).join(', ');
  const { window, pulsesPerSync = 1 } = clicks;
  return {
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
function runsOf(clicks: Clicks): string[] {
  const hasCounts = matrixSum(clicks.cc) > 0;
  return clicks.runs ?? (hasCounts ? [fingerprint(JSON.stringify([clicks.duration, presentMatrices(clicks)]))] : []);
}

/** The sum of a field, if every part has it. */
function summed<Key extends keyof Clicks>(
  parts: Clicks[],
  key: Key,
  add: (values: NonNullable<Clicks[Key]>[]) => Clicks[Key],
): Partial<Clicks> {
  const values = parts.map((part) => part[key]).filter((value) => value !== undefined);
  return values.length === parts.length ? { [key]: add(values as NonNullable<Clicks[Key]>[]) } : {};
}

/** Adds everything that adds, and refuses parts that were framed differently. `names` label the parts in an error. */
export function addClicks(parts: Clicks[], names: string[]): Clicks {
  if (parts.length === 0) throw dataError('merge', 'there are no clicks to add', 'Give at least one set');
  const expected = signature(parts[0]);
  parts.forEach((part, i) => {
    for (const [key, value] of Object.entries(signature(part))) {
      if (value === expected[key]) continue;
      throw dataError(
        names[i],
        `${key} is ${value ?? 'not given'}, but ${expected[key] ?? 'not given'} in ${names[0]}`,
        'Only runs with the same framing and detectors can be added: run them again with one pipeline',
      );
    }
  });
  const { duration, singles, peaks, pauses, failures, ...merged } = mapCounts(parts[0], (_, name, i, j) =>
    parts.reduce((total, part) => total + (part[name]?.[i][j] ?? 0), 0),
  );
  const present = MATRIX_NAMES.filter((name) => merged[name]);
  return {
    ...merged,
    ...summed(parts, 'duration', sum),
    ...summed(parts, 'singles', (all) => recordOf(PARTIES, (party) => addLists(all.map((own) => own[party])))),
    ...summed(parts, 'peaks', (all) => recordOf(present, (name) => addLists(all.map((own) => own[name] ?? [])))),
    ...summed(parts, 'pauses', sum),
    runs: parts.flatMap(runsOf).sort(),
  };
}
