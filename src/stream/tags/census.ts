import { greatest, least, type Ratio, toSeconds } from '../../core/exact.js';
import type { TagBatch } from './batch.js';
import { type Gap, GapFinder, longestGaps, SHORTEST_PAUSE } from './gaps.js';

/** What one stream held. Times are in its own ticks, before delays. */
export interface CensusTotals {
  channels: Record<string, number>;
  /** Tags that came after the reorder window had passed them. */
  late: number;
  /** Null for an empty stream. `earliestKept` leaves out the late tags. */
  span: { earliest: bigint; earliestKept: bigint; latest: bigint } | null;
  /** The longest stretches without a tag. */
  gaps: Gap[];
}

function joinSpans(a: CensusTotals['span'], b: CensusTotals['span']): CensusTotals['span'] {
  if (!(a && b)) return a ?? b;
  return {
    earliest: least([a.earliest, b.earliest]),
    earliestKept: least([a.earliestKept, b.earliestKept]),
    latest: greatest([a.latest, b.latest]),
  };
}

/** The totals of two consecutive stretches of one stream. */
export function addCensus(a: CensusTotals, b: CensusTotals): CensusTotals {
  const channels = { ...a.channels };
  for (const [channel, count] of Object.entries(b.channels)) channels[channel] = (channels[channel] ?? 0) + count;
  const between: Gap[] = a.span && b.span ? [[a.span.latest, b.span.earliestKept]] : [];
  const gaps = longestGaps([...a.gaps, ...between, ...b.gaps]);
  return { channels, late: a.late + b.late, span: joinSpans(a.span, b.span), gaps };
}

/** Counts a stream's tags as they pass. */
export class Census {
  private readonly channels: Record<string, number> = {};
  private late = 0;
  private span: CensusTotals['span'] = null;
  private gaps?: GapFinder;
  /** As things stood before the last batch. */
  private before: { late: number; latest?: bigint } = { late: 0 };

  /** `counts` is indexed by a channel's 16 bits. */
  add(counts: Int32Array, late: number, span: CensusTotals['span']): void {
    for (let bits = 0; bits < counts.length; bits++) {
      const channel = (bits << 16) >> 16;
      if (counts[bits] > 0) this.channels[channel] = (this.channels[channel] ?? 0) + counts[bits];
    }
    this.late += late;
    this.span = joinSpans(this.span, span);
  }

  /** For the batch whose tags were added last. `window` is the reorder window, in ticks. */
  findGaps(batch: TagBatch, tick: Ratio, window: number): void {
    this.gaps ??= new GapFinder(SHORTEST_PAUSE / toSeconds(tick));
    this.gaps.push(batch, this.before.latest, this.late > this.before.late ? Number.POSITIVE_INFINITY : window);
    this.before = { late: this.late, latest: this.span?.latest };
  }

  totals(): CensusTotals {
    return { channels: { ...this.channels }, late: this.late, span: this.span, gaps: this.gaps?.longest() ?? [] };
  }
}
