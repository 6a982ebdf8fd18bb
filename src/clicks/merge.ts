import { dataError } from '../errors.js';
import { recordOf, sum } from '../numeric/arrays.js';
import { PARTIES } from '../parties.js';
import { type Clicks, MATRIX_NAMES, mapCounts } from './clicks.js';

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

/**
 * Sums click matrices, durations and singles, and refuses parts that were framed differently.
 * The sum has no duration, or no singles, unless every part has them. `names` label the parts in an error.
 */
export function mergeClicks(parts: Clicks[], names: string[] = parts.map((_, i) => `part ${i + 1}`)): Clicks {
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
  const {
    duration: _,
    singles: __,
    ...merged
  } = mapCounts(parts[0], (_count, name, i, j) => parts.reduce((total, part) => total + (part[name]?.[i][j] ?? 0), 0));
  const durations = parts.flatMap((part) => part.duration ?? []);
  const singles = parts.flatMap((part) => part.singles ?? []);
  return {
    ...merged,
    ...(durations.length === parts.length && { duration: sum(durations) }),
    ...(singles.length === parts.length && {
      singles: recordOf(PARTIES, (party) => singles[0][party].map((_, i) => sum(singles.map((own) => own[party][i])))),
    }),
  };
}
