import { type Line, offsetAt } from '../../../core/correlate/line.js';
import { spanOf } from '../../../core/correlate/times.js';
import type { PerParty } from '../../../core/parties.js';
import type { TagWindow } from '../window.js';
import { findLine, type Lock } from './lock.js';
import { gather, marginOf, type View } from './view.js';

/** Each knot averages about this many coincidences, so it adds a tenth of their jitter, in quadrature. */
const COINCIDENCES_PER_KNOT = 100;
/** On a faint link it takes more, to stand this many standard deviations above the accidental pairs. */
const STRENGTH_PER_KNOT = 14;
/** Picoseconds. */
const SHORTEST_STEP = 5e9;
const WIDEST_REACH = 2e7;

export interface Track {
  /** In order of time. */
  knots: Lock[];
  /** The share of the run in which the peak was found. */
  locked: number;
}

/** Follows the coincidence line from a lock to both ends of the run, in short steps, widening the search when it is lost. */
export async function trackClock(
  { alice, bob }: PerParty<TagWindow>,
  views: PerParty<View>,
  lock: Lock,
): Promise<Track> {
  const share = Math.max(COINCIDENCES_PER_KNOT / lock.coincidences, (STRENGTH_PER_KNOT / lock.strength) ** 2);
  const step = Math.max(SHORTEST_STEP, share * lock.span);
  const margin = Math.max(marginOf(views.alice), marginOf(views.bob));
  let missed = 0;

  /** Adds the knot for the step from `from`, if there is one, to knots that run toward it. */
  function follow(knots: Lock[], from: number): void {
    const last = knots.at(-1) ?? lock;
    const before = knots.at(-3);
    const heading: Line = before
      ? { ...last, slope: (last.offset - before.offset) / (last.time - before.time) }
      : { ...last, slope: lock.slope };
    const guess = { ...heading, time: from + step / 2, offset: offsetAt(heading, from + step / 2) };
    const ours = gather(alice, views.alice, from, from + step);
    for (let reach = 24 * last.scatter; ; reach *= 8) {
      const theirs = gather(
        bob,
        views.bob,
        from + offsetAt(guess, from) - reach,
        from + step + offsetAt(guess, from + step) + reach,
      );
      if (ours.length === 0 || theirs.length === 0) return;
      // At the ends of the run only a part of the step may have tags.
      const spans = [spanOf(ours), spanOf(theirs)];
      const isPart = Math.min(...spans) < step / 2;
      const knot = findLine(ours, theirs, guess, reach, Math.max(1, ...spans));
      if (knot) return void knots.push(knot);
      if (isPart) return;
      // Past this reach the accidental pairs would drown a line even if it were there.
      const accidentals = (ours.length * theirs.length * reach) / step;
      if (reach > WIDEST_REACH || accidentals > 300 * COINCIDENCES_PER_KNOT) return void missed++;
    }
  }

  const [earlier, later]: Lock[][] = [[], []];
  for (let from = lock.time; ; from += step) {
    const offset = offsetAt(later.at(-1) ?? lock, from);
    const keep = earlier.length + later.length + missed === 0 ? Number.NEGATIVE_INFINITY : from - step;
    await alice.slide(keep - margin, from + step + margin);
    await bob.slide(keep + offset - WIDEST_REACH - margin, from + 1.01 * step + offset + 8 * WIDEST_REACH + margin);
    if (from === lock.time) for (let back = from - step; back > -step; back -= step) follow(earlier, back);
    if ((alice.ended && from > alice.reached) || (bob.ended && from + offset > bob.reached)) break;
    follow(later, from);
    // Jump over a pause in Alice's tags.
    const next = Math.min(
      ...[...views.alice.delays.keys()].map((channel) => alice.between(channel, from + step)[0] ?? alice.reached),
    );
    from += step * Math.max(0, Math.floor((next - from) / step) - 1);
  }
  const knots = [...earlier.reverse(), ...later];
  return { knots: knots.length > 1 ? knots : [lock], locked: knots.length / Math.max(1, knots.length + missed) };
}
