import {
  CLICKS_FORMAT,
  type ClickMatrices,
  type Clicks,
  framedClicks,
  MATRIX_NAMES,
  type MatrixName,
  outcomesOf,
} from '../clicks/clicks.js';
import type { Grouping } from '../clicks/framing.js';
import { PEAK_BARS } from '../clicks/peaks.js';
import { exactBins, exactWindow } from '../frames/grid.js';
import { matrix, recordOf } from '../numeric/arrays.js';
import { fingerprint } from '../numeric/fingerprint.js';
import type { PerParty } from '../parties.js';
import { times, toSeconds } from '../tags/exact.js';
import type { InputCounts } from './count.js';

/** What holds for a run however it is framed. Times are in seconds. */
export interface RunFacts {
  duration: number;
  pauses: number;
  singles: PerParty<number[]>;
}

/** The content of clicks.json for the grouping at `index`. It has the matrices of the outcomes that had tags. */
export function clicksOf(counts: InputCounts, index: number, grouping: Grouping, facts: RunFacts): Clicks {
  const { singles, pauses } = facts;
  const [{ cells }, bars] = [counts.frames[index], counts.pairs[index]];
  const d = 'window' in grouping ? 2 : grouping.dimension;
  const duration = facts.duration > 0 ? facts.duration : undefined;
  const names = MATRIX_NAMES.filter((name) => singles.alice[outcomesOf(name)[0]] && singles.bob[outcomesOf(name)[1]]);
  const matrices = recordOf(names, (name) => {
    const [alice, bob] = outcomesOf(name);
    return matrix(d, (i, j) => cells[(3 * i + alice) * 3 * d + 3 * j + bob]);
  }) as ClickMatrices;
  // The same tags have the same fingerprint under any delays or file name.
  const ends = counts.recordings.flatMap(({ tick, census: { span } }) =>
    span ? [span.earliest, span.latest].map((ticks) => toSeconds(times(tick, ticks))) : [],
  );
  const evidence = {
    singles,
    pauses,
    runs: [fingerprint([singles.alice, singles.bob, Math.min(...ends), Math.max(...ends)].join())],
  };

  if ('window' in grouping) {
    const window = toSeconds(exactWindow(grouping));
    return { format: CLICKS_FORMAT, dimension: d, window, ...(duration && { duration }), ...matrices, ...evidence };
  }
  const [binSize, binWidth] = exactBins(grouping).map(toSeconds);
  const barsOf = (name: MatrixName): number[] => {
    const start = MATRIX_NAMES.indexOf(name) * PEAK_BARS;
    return Array.from(bars?.subarray(start, start + PEAK_BARS) ?? []);
  };
  const framed = framedClicks({ ...grouping, binSize, binWidth }, duration, matrices);
  return { ...framed, ...evidence, peaks: recordOf(names, barsOf) };
}
