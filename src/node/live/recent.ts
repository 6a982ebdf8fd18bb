import type { Clicks } from '../../core/clicks/clicks.js';
import { clicksSince } from '../../core/clicks/parts.js';
import type { Stretch } from '../../core/clicks/stretch.js';

/** The sums up to one moment on the tagger's clock, or between two. */
export interface Sums extends Stretch<Clicks> {
  coincidences: number;
  /** The tags of each detector. */
  singles: number[];
}

/** The seconds that a recent figure covers: the least, or as many more as give enough coincidences. */
const SECONDS = { least: 1, most: 10 };
const ENOUGH_COINCIDENCES = 1000;
/** Earlier sums that are kept for each such stretch. */
const MARKS = 4;

/** Turns sums that grow into those of the last seconds. */
export class RecentSums {
  private marks: Sums[] = [];
  /** Whether the first mark is where the stretch starts. Until then that is the start of the sums. */
  private hasBase = false;

  /** Takes the newest sums. */
  after(now: Sums): Sums {
    const isFarEnough = ({ to, coincidences }: Sums): boolean =>
      now.to - to >= (now.coincidences - coincidences >= ENOUGH_COINCIDENCES ? SECONDS.least : SECONDS.most);
    const index = this.marks.findLastIndex(isFarEnough);
    this.marks = this.marks.slice(Math.max(0, index));
    this.hasBase ||= index >= 0;
    const base = this.hasBase ? this.marks[0] : undefined;
    const from = base?.to ?? 0;
    const seconds = now.to - from;
    const spacing = Math.min(SECONDS.most, seconds) / MARKS;
    if (now.to - (this.marks.at(-1)?.to ?? 0) >= spacing) this.marks.push(now);
    return {
      from,
      to: now.to,
      counts: { ...(base ? clicksSince(now.counts, base.counts) : now.counts), duration: seconds },
      coincidences: now.coincidences - (base?.coincidences ?? 0),
      singles: now.singles.map((tags, i) => tags - (base?.singles[i] ?? 0)),
    };
  }
}
