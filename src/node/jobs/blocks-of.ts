import { type Bench, talliesOf } from '../../core/bench.js';
import type { TableName } from '../../core/clicks/named.js';
import { lengthOf, longestOf } from '../../core/clicks/stretch.js';
import { exactTime, minus, plus, type Ratio, times, toSeconds, ZERO } from '../../core/exact.js';
import { range, sum } from '../../core/numeric/arrays.js';
import { anchorOf } from '../../core/setups/detectors.js';
import type { Blocks } from '../../core/timeline/blocks.js';
import { edgesOf } from '../../core/timeline/grid.js';
import { joinPacked, unpack } from '../../core/timeline/packed.js';
import { overlap, type Span } from '../../core/timeline/span.js';
import { type LoggedTable, placeOf } from '../../stream/counters/block-log.js';
import { loggedName, strideOf } from '../../stream/counters/counters.js';
import { binsIn } from '../../stream/counters/grid.js';
import { usedTables } from '../../stream/counters/tables.js';
import type { Interval } from '../formats/recording.js';
import type { InputCounts } from './count.js';

/** Where a run lies on the clock of Alice's tagger, less her delay. Times are in picoseconds. */
export interface Placing {
  /** The recording's first tag, if the run was cut from it. */
  zero?: Ratio;
  /** When both parties recorded, in order. Without this, they did throughout. */
  live?: Interval[];
}

/** Only the longest gaps are listed. */
const MOST_GAPS = 16;
/** Shorter gaps, as a share of a block, are not listed. */
const LEAST_GAP = 0.01;

/** A table of each of `count` blocks, of which the last has all that came later. */
export function textsOf(table: LoggedTable | undefined, count: number): string[] {
  const { stride = 1, texts = new Map<number, string>() } = table ?? {};
  const last = placeOf(count - 1, stride);
  const rest = [...texts].flatMap(([block, text]) => (block >= last ? text : []));
  return range(count).map((block) =>
    block === last ? rest.reduce(joinPacked, '') : block < last ? (texts.get(block) ?? '') : '',
  );
}

/** A few of Bob's tags may come before Alice's first, and belong to the first block. Many show that he started earlier. */
function withEarly([first, ...others]: string[], table?: LoggedTable): string[] {
  const early = table?.texts.get(-1) ?? '';
  const isFew = sum(unpack(early, 8)) <= 32 + Math.sqrt(sum(unpack(first, 8)));
  return [isFew ? joinPacked(first, early) : first, ...others];
}

/** The seconds from Alice's first tag to the last, and a block's length. */
export function blockGridOf({
  blocks: { span, level },
  plan: { unit },
}: InputCounts): Pick<Blocks, 'from' | 'to' | 'step'> {
  return {
    from: 0,
    to: span && span.last > span.first ? toSeconds(times(unit, span.last - span.first)) : 0,
    step: 2 ** level,
  };
}

function gapsOf(live: Span[], { from, to, step }: Pick<Blocks, 'from' | 'to' | 'step'>): Span[] {
  const ends = [from, ...live.flatMap((span) => [span.from, span.to]), to];
  const gaps = range(live.length + 1)
    .map((i) => ({ from: Math.max(from, ends[2 * i]), to: Math.min(to, ends[2 * i + 1]) }))
    .filter((gap) => lengthOf(gap) > LEAST_GAP * step);
  return longestOf(gaps, MOST_GAPS);
}

/** The blocks of the first framing that was counted, with the tables that were logged. */
export function blocksOf(counts: InputCounts, bench: Bench, { zero, live }: Placing): Blocks | undefined {
  const [{ blocks: log, raw }, { unit }] = [counts, counts.plan];
  if (!log.span) return undefined;
  const start = plus(times(unit, log.span.first), exactTime(bench.framing.origin ?? 0));
  const delay = exactTime(anchorOf(bench.detectors, 'alice').delay);
  const from = toSeconds(zero ? minus(plus(start, delay), zero) : ZERO);
  const { to: length, step } = blockGridOf(counts);
  const grid = { from, to: from + length, step };
  const seconds = (time: Ratio): number => from + toSeconds(minus(time, start));
  const recorded = live?.map(([first, last]) => ({ from: seconds(first), to: seconds(last) })) ?? [grid];
  const edges = edgesOf(grid);
  const durations = edges
    .slice(1)
    .map((end, i) => sum(recorded.map((span) => overlap({ from: edges[i], to: end }, span))));

  const tallies = talliesOf(bench);
  const singles = log.tables.get(loggedName(0, 'singles'));
  const tables: Partial<Record<TableName, string[]>> = {
    singles: withEarly(textsOf(singles, durations.length), singles),
  };
  for (const [i, tally] of tallies.entries())
    for (const { name, source } of usedTables(tally, raw[i]))
      tables[name] = textsOf(log.tables.get(loggedName(i, source)), durations.length);
  const { binWidth: scale } = binsIn(bench.framing, unit);
  return { ...grid, stride: strideOf(tallies[0]), scale, durations, gaps: gapsOf(recorded, grid), tables };
}
