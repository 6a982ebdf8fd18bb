import { offsetAt, tangentOf } from '../../../../core/correlate/line.js';
import type { PerParty } from '../../../../core/parties.js';
import type { ClockSummary } from '../../../../core/result/calibration.js';
import { type Clock, mapOf } from '../../../../stream/calibrate/clock/clock.js';
import { withMotion } from '../../../../stream/calibrate/clock/motion.js';
import { Tracker } from '../../../../stream/calibrate/clock/track.js';
import type { Tagger } from '../../../../stream/calibrate/tagger.js';
import { TagWindow } from '../../../../stream/calibrate/window.js';
import { type ClockMap, offsetFunction } from '../../../../stream/tags/clock-map.js';
import { Logbook } from './logbook.js';

/** Knots: the newest, beside which the map may yet change; those that shape it before a place; and those that fill a leg. */
const KNOTS = { unsettled: 3, shaping: 64, leg: 1000 };
/** Picoseconds for which Bob's tags wait for a clock that is lost. */
const PATIENCE = 1e13;
/** Picoseconds by which one map may miss the last, far within any reorder window. */
const SLIP = 1e5;

/** A place on the map: Bob's own time, and his offset there. */
type Place = [time: number, offset: number];

/** A map that starts at a place, and runs straight from there to where it is at a later time. */
function bridged(map: ClockMap, [time, offset]: Place, later: number): ClockMap {
  const offsetOf = offsetFunction(map);
  if (Math.abs(offsetOf(time) - offset) < SLIP) return map;
  const own = 'times' in map.offsets ? [...map.offsets.times] : [later + PATIENCE];
  const times = [later, ...own.filter((one) => one > later)];
  const offsets = {
    times: Float64Array.from([time, ...times]),
    values: Float64Array.from([offset, ...times.map(offsetOf)]),
  };
  return { ...map, offsets };
}

/** Bob's clock as it is followed from a calibration on. Times are in picoseconds from each party's reference. */
export class Course {
  private readonly logbook = new Logbook();
  private tracker?: Tracker;
  /** Where the last map was left. */
  private settled?: Place;

  constructor(private readonly known: Clock) {}

  /** Seconds for which the clock has been lost, or null while it is locked. */
  get lostFor(): number | null {
    const { reached = 0, lostSince = null } = this.tracker ?? {};
    return lostSince === null ? null : (reached - lostSince) / 1e12;
  }

  /** Tracks the clock until either party's tags end. */
  async follow(taggers: PerParty<Tagger>): Promise<void> {
    const { references, motion, views } = this.known;
    const windows = {
      alice: await TagWindow.open(withMotion(taggers.alice, references.alice, motion), references.alice),
      bob: await TagWindow.open(taggers.bob, references.bob),
    };
    this.tracker = Tracker.after(windows, this.known);
    for (let steps = 1; await this.tracker.advance(); steps++) {
      if (steps % KNOTS.shaping > 0 || this.tracker.lostSince !== null) continue;
      const leg = this.leg();
      const first = this.firstNeeded(leg);
      if (first < KNOTS.leg) continue;
      this.logbook.add(leg);
      this.tracker = Tracker.after(windows, { ...leg, views, knots: leg.knots.slice(first), gaps: [] });
    }
  }

  summary(): ClockSummary {
    return this.logbook.summary(this.leg(), this.tracker?.reached ?? 0);
  }

  /**
   * The map from where the last was left, and Bob's time up to which it will not change. If memory `isShort`, that is as far
   * as the tracker has looked. It is not past `arrived`, since his tags from there on will need the next map.
   */
  settle(isShort: boolean, arrived: number): { map: ClockMap; until: number } {
    const leg = this.leg();
    const knots = leg.knots.slice(this.firstNeeded(leg));
    const [firm, last] = [knots[Math.max(0, knots.length - KNOTS.unsettled)], knots[knots.length - 1]];
    const waited = (this.tracker?.reached ?? firm.time) - (isShort ? 0 : PATIENCE);
    const { settled } = this;
    const times = [
      firm.time + firm.offset,
      waited > last.time ? waited + offsetAt(tangentOf(last), waited) : Number.NEGATIVE_INFINITY,
    ];
    const until = Math.max(Math.min(arrived, Math.max(...times)), settled?.[0] ?? Number.NEGATIVE_INFINITY);
    const next = settled && knots.map(({ time, offset }) => time + offset).find((time) => time > settled[0]);
    const plain = mapOf({ ...leg, knots });
    const map = settled && next ? bridged(plain, settled, next) : plain;
    this.settled = [until, offsetFunction(map)(until)];
    return { map, until };
  }

  private leg(): Clock {
    return { ...this.known, ...this.tracker?.track };
  }

  /** The index of the first knot that still shapes the map. */
  private firstNeeded({ knots }: Clock): number {
    const [settled = Number.NEGATIVE_INFINITY] = this.settled ?? [];
    return Math.max(0, knots.findLastIndex(({ time, offset }) => time + offset < settled) - KNOTS.shaping);
  }
}
