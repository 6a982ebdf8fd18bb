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
  private readonly channels: Record<string, number> = {};
  private rest: CensusTotals = { channels: {}, late: 0, span: null };

  /** `counts` is indexed by a channel's 16 bits. */
  add(counts: Int32Array, late: number, span: CensusTotals['span']): void {
    for (let bits = 0; bits < counts.length; bits++) {
      const channel = (bits << 16) >> 16;
      if (counts[bits] > 0) this.channels[channel] = (this.channels[channel] ?? 0) + counts[bits];
    }
    this.rest = addCensus(this.rest, { channels: {}, late, span });
  }

  totals(): CensusTotals {
    return { ...this.rest, channels: { ...this.channels } };
  }
}
