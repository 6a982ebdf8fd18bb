import {
  CLICKS_FORMAT,
  type Clicks,
  framedClicks,
  MATRIX_NAMES,
  type MatrixName,
  OUTPUT_PAIRS,
  type OutputPair,
  outcomesOf,
} from '../../core/clicks/clicks.js';
import type { Framing, Grouping } from '../../core/clicks/framing.js';
import { farthestOverlap } from '../../core/clicks/overlaps.js';
import { PEAK_BARS } from '../../core/clicks/peaks.js';
import { QUBIT_SLOTS, slotMatrices } from '../../core/clicks/slots.js';
import { floorIn, times, toNumber, toSeconds } from '../../core/exact.js';
import { type Matrix, matrix, recordOf } from '../../core/numeric/arrays.js';
import { fingerprint } from '../../core/numeric/fingerprint.js';
import type { PerParty } from '../../core/parties.js';
import { exactBins, exactWindow } from '../../stream/counters/grid.js';
import type { InputCounts } from './count.js';

/** What holds for a run however it is framed. Times are in seconds. */
export interface RunFacts extends Pick<Clicks, 'setup' | 'pulses'> {
  duration: number;
  pauses: number;
  singles: PerParty<number[]>;
}

/** The same tags have the same fingerprint under any delays or file name. */
function fingerprints({ recordings }: InputCounts, { singles }: RunFacts): string[] {
  const ends = recordings.flatMap(({ tick, census: { span } }) =>
    span ? [span.earliest, span.latest].map((ticks) => toSeconds(times(tick, ticks))) : [],
  );
  return ends.length > 0
    ? [fingerprint([singles.alice, singles.bob, Math.min(...ends), Math.max(...ends)].join())]
    : [];
}

function overlapsOf(counts: InputCounts, index: number, framing: Framing, pair: OutputPair): number[] {
  const [sums, farthest] = [counts.overlaps[index], farthestOverlap(framing)];
  const middle = Math.floor(((OUTPUT_PAIRS.indexOf(pair) + 0.5) * sums.length) / OUTPUT_PAIRS.length);
  const width = Number(floorIn(exactBins(framing)[1], counts.unit));
  return Array.from(sums.subarray(middle - farthest, middle + farthest + 1), (total) => total / width);
}

/** The content of clicks.json for the grouping at `index`. Besides cc, it has the matrices of the outcomes that had tags. */
export function clicksOf(counts: InputCounts, index: number, grouping: Grouping, facts: RunFacts): Clicks {
  const { setup, singles, pauses, pulses } = facts;
  const [{ cells }, bars] = [counts.frames[index], counts.pairs[index]];
  const d = 'window' in grouping ? 2 : setup === 'pulsed-qubits' ? QUBIT_SLOTS : grouping.dimension;
  const duration = facts.duration > 0 ? facts.duration : undefined;
  const isLit = (name: MatrixName): boolean =>
    singles.alice[outcomesOf(name)[0]] * singles.bob[outcomesOf(name)[1]] > 0;
  const [names, pairs] = [MATRIX_NAMES.filter((name) => name === 'cc' || isLit(name)), OUTPUT_PAIRS.filter(isLit)];
  const matrixOf = (name: MatrixName): Matrix => {
    const [alice, bob] = outcomesOf(name);
    return matrix(d, (i, j) => cells[(3 * i + alice) * 3 * d + 3 * j + bob]);
  };
  const slots = setup === 'pulsed-qubits' && recordOf(pairs, matrixOf);
  const matrices = slots ? slotMatrices(slots) : recordOf(names, matrixOf);
  const evidence = { singles, pauses, runs: fingerprints(counts, facts) };
  if ('window' in grouping) {
    const window = toSeconds(exactWindow(grouping));
    return { format: CLICKS_FORMAT, dimension: d, window, ...(duration && { duration }), ...matrices, ...evidence };
  }
  const [binSize, binWidth] = exactBins(grouping).map(toSeconds);
  const deadTime = (Math.min(...[0, 3].map((toa) => counts.peaks?.deadTimes[toa] ?? 0)) * toNumber(counts.unit)) / 1e12;
  const barsOf = (name: MatrixName): number[] => {
    const start = MATRIX_NAMES.indexOf(name) * PEAK_BARS;
    return Array.from(bars?.subarray(start, start + PEAK_BARS) ?? []);
  };
  return {
    ...framedClicks({ ...grouping, binSize, binWidth }, duration, matrices),
    ...(pulses && { pulses }),
    ...(setup && { setup }),
    ...evidence,
    ...(deadTime > 0 && { deadTime }),
    peaks: recordOf<MatrixName, number[]>(setup ? pairs : names, barsOf),
    ...(slots && { slots }),
    ...(setup === 'franson' && { overlaps: recordOf(pairs, (pair) => overlapsOf(counts, index, grouping, pair)) }),
  };
}
