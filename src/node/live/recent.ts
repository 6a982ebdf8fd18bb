import type { Clicks } from '../../core/clicks/clicks.js';
import { clicksSince } from '../../core/clicks/parts.js';
import type { Stretch } from '../../core/clicks/stretch.js';

/** The sums up to one moment on the tagger's clock, or between two. */
export interface Sums extends Stretch<Clicks> {
  coincidences: number;
}

/** The seconds that a recent figure covers: the least, or as many more as give enough coincidences at a steady rate. */
const SECONDS = { least: 1, most: 10 };
const ENOUGH_COINCIDENCES = 1000;
/** Earlier sums are kept about this share of their age apart. */
const SPACING = 0.25;
/** Standard deviations by which two rates must differ to show a change. */
const CHANGE = 4;

/** The coincidences in the last seconds. */
type Span = Pick<Sums, 'coincidences'> & { seconds: number };

/** Whether a span's last `part` has the rate of the whole. */
function isSteady(whole: Span, part: Span): boolean {
  const share = part.seconds / whole.seconds;
  const expected = share * whole.coincidences;
  return Math.abs(part.coincidences - expected) <= 1 + CHANGE * Math.sqrt(expected * (1 - share));
}

/** Turns sums that grow into those of the last seconds. */
export class RecentSums {
  /** Earlier sums, from the newest back. The oldest is the start, which has no counts. */
  private marks: (Pick<Sums, 'to' | 'coincidences'> & { counts?: Clicks })[] = [{ to: 0, coincidences: 0 }];

  /** Takes the newest sums. */
  after(now: Sums): Sums {
    const index = this.baseFor(now);
    const base = this.marks[index];
    this.marks = this.marks.slice(0, index + 1);
    this.keep(now);
    return {
      from: base.to,
      to: now.to,
      counts: { ...(base.counts ? clicksSince(now.counts, base.counts) : now.counts), duration: now.to - base.to },
      coincidences: now.coincidences - base.coincidences,
    };
  }

  /** The mark from which the recent figures count. They never reach back over a change, such as a beam being blocked. */
  private baseFor(now: Sums): number {
    const spans = this.marks.map((mark) => ({
      seconds: now.to - mark.to,
      coincidences: now.coincidences - mark.coincidences,
    }));
    const first = spans.findIndex(({ seconds }) => seconds >= SECONDS.least);
    if (first < 0) return spans.length - 1;
    const isLongEnough = ({ seconds, coincidences }: Span, i: number): boolean =>
      coincidences >= ENOUGH_COINCIDENCES ||
      seconds >= SECONDS.most ||
      i === spans.length - 1 ||
      spans.slice(first, i + 1).some((part) => !isSteady(spans[i + 1], part));
    return spans.findIndex((span, i) => i >= first && isLongEnough(span, i));
  }

  private keep(now: Sums): void {
    const { marks } = this;
    if (now.to - marks[0].to >= SPACING * SECONDS.least) marks.unshift(now);
    const crowded = marks.findIndex(
      ({ to }, i) => i > 0 && i < marks.length - 1 && marks[i - 1].to - marks[i + 1].to < SPACING * (now.to - to),
    );
    if (crowded > 0) marks.splice(crowded, 1);
  }
}
