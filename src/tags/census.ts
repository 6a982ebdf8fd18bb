import { CHANNEL_TABLE_SIZE } from './batch.js';
import { greatest, least } from './exact.js';

/** What one stream held. Times are in its own ticks, before delays. */
export interface CensusTotals {
  channels: Record<string, number>;
  /** Tags that came after the reorder window had passed them. */
  late: number;
  /** Null for an empty stream. `earliestKept` leaves out the late tags. */
  span: { earliest: bigint; earliestKept: bigint; latest: bigint } | null;
}

/** The totals of two consecutive stretches of one stream. */
export function addCensus(a: CensusTotals, b: CensusTotals): CensusTotals {
  const channels = { ...a.channels };
  for (const [channel, count] of Object.entries(b.channels)) channels[channel] = (channels[channel] ?? 0) + count;
  const span = a.span &&
    b.span && {
      earliest: least([a.span.earliest, b.span.earliest]),
      earliestKept: least([a.span.earliestKept, b.span.earliestKept]),
      latest: greatest([a.span.latest, b.span.latest]),
    };
  return { channels, late: a.late + b.late, span: span ?? a.span ?? b.span };
}

/** Counts a stream's tags as they pass. */
export class Census {
  /** 32-bit counters are the quickest to bump; they are emptied into `past` long before they can overflow. */
  readonly recent = new Int32Array(CHANNEL_TABLE_SIZE);
  private recentTags = 0;
  private past: CensusTotals = { channels: {}, late: 0, span: null };

  /** Records `tags` tags, already counted in `recent`. */
  add(tags: number, late: number, span: CensusTotals['span']): void {
    this.past = addCensus(this.past, { channels: {}, late, span });
    this.recentTags += tags;
    if (this.recentTags > 2 ** 30) this.totals();
  }

  totals(): CensusTotals {
    const channels: Record<string, number> = {};
    for (let index = 0; index < CHANNEL_TABLE_SIZE; index++) {
      if (this.recent[index] > 0) channels[(index << 16) >> 16] = this.recent[index];
    }
    this.recent.fill(0);
    this.recentTags = 0;
    this.past = addCensus(this.past, { channels, late: 0, span: null });
    return this.past;
  }
}
