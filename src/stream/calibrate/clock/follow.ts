import { clamp } from '../../../core/numeric/arrays.js';
import { type Heading, headingAfter, headingOf, WINDOWS } from './fit.js';
import { LAGGING, type Lock, noiseOf } from './lock.js';
import { type Interval, lookNear, type Scene } from './look.js';

/** A knot needs this many coincidences, standing this many standard deviations above the accidental pairs. */
const FEWEST = { coincidences: 30, strength: 10 };
/** It takes more, which is less work, as long as the step stays short. */
const PLENTY = { coincidences: 100, strength: 14 };
/** Picoseconds. */
export const STEP = { shortest: 5e9, short: 1e11 };
/**
 * On a bright link the steps grow by a factor, up to so many picoseconds, as long as the heading rests on enough knots
 * and meets each new one within so many standard errors. The longest step is no multiple of the mains' period.
 */
export const STRIDE = { growth: 1.25, longest: 6.7e10, knots: WINDOWS[1], met: 3, missed: 5 };

/** The time in which a link like that of a knot gives what is wanted. */
function timeFor({ span, coincidences, strength }: Lock, wanted: typeof FEWEST): number {
  return span * Math.max(wanted.coincidences / coincidences, (wanted.strength / strength) ** 2);
}

function stepAfter(knot: Lock): number {
  const plenty = (knot.lag ?? 0) > LAGGING ? 0 : Math.min(timeFor(knot, PLENTY), STEP.short);
  return Math.max(STEP.shortest, timeFor(knot, FEWEST), plenty);
}

/** Pairs that scatter this many times as widely as they have, and not by curving, are a smear that would lead astray. */
const SMEARED = 100;

/** After every 4th miss in a row the last 4 steps are looked at together, after every 16th the last 16, and so on. */
const POOLS = [1, 4, 16, 64];

/** Walks along a line of coincidences in steps, forward or back, through tags that are at hand. */
export class Follower {
  /** In the order in which they were passed. */
  knots: Lock[] = [];
  /** The middles of some steps in which no line was found, and at least one for each run of them. */
  missed: number[] = [];
  /** Alice's time up to which it has looked, and that up to which it had the line. */
  reached = 0;
  held = 0;
  step = 0;
  /** The last knot, or the lock that it set out from. */
  last: Lock;
  heading: Heading;
  /** Steps in a row without a knot, and those of them in which both parties had tags. */
  private empty = 0;
  misses = 0;
  /** How many knots the heading rests on. */
  private fitted = 2;
  /** Whether the step is one of those longer ones. It is then taken again in short steps if it holds any surprise. */
  private isStriding = false;
  /** The least scatter so far. */
  private sharpest: number;

  constructor(
    private readonly scene: Scene,
    lock: Lock,
    readonly direction: 1 | -1,
  ) {
    [this.last, this.heading, this.sharpest] = [lock, headingOf(lock), lock.scatter];
    this.setOut(lock);
  }

  /** Goes on from the middle of a lock. */
  setOut(lock: Lock): void {
    [this.last, this.heading, this.step] = [lock, headingOf(lock), stepAfter(lock)];
    [this.reached, this.held, this.empty, this.misses, this.fitted] = [lock.time, lock.time, 0, 0, 2];
    this.isStriding = false;
  }

  /** Goes on from the end of the knots that it has been given the last of. */
  resume(knots: Lock[], missed: number[]): void {
    [this.knots, this.missed] = [[...knots], missed];
    [this.heading, this.fitted] = headingAfter(knots, WINDOWS[0]);
    this.reached += this.last.span / 2;
    this.held = this.reached;
  }

  isSmear({ scatter, lag = 0 }: Lock): boolean {
    return scatter > SMEARED * this.sharpest && lag <= LAGGING;
  }

  /** The interval of some length that ends where it has reached, or at a time. */
  behind(length: number, end = this.reached): Interval {
    return this.direction > 0 ? [end - length, end] : [end, end + length];
  }

  /** Looks at the next step, and after misses at up to `longest` of the time before it. */
  advance(longest: number): void {
    const end = this.reached + this.direction * this.step;
    for (const steps of POOLS) {
      if ((this.empty + 1) % steps !== 0 || (steps > 1 && steps * this.step > longest)) break;
      // On a bright link a part of the step is enough.
      const length = this.empty > 0 ? steps * this.step : Math.min(this.step, 2 * timeFor(this.last, PLENTY));
      const knot = this.look(this.behind(length, end), this.empty + 1 === steps && !this.isStriding);
      if (this.isStriding && !(typeof knot === 'object' && this.missOf(knot) < STRIDE.missed)) {
        [this.step, this.isStriding] = [STEP.shortest, false];
        return;
      }
      if (typeof knot === 'object') {
        this.take(knot, end, steps * this.step);
        return;
      }
      if (knot === 'idle' || steps > 1) continue;
      if (Math.log2(++this.misses) % 1 === 0) this.missed.push((this.reached + end) / 2);
    }
    this.empty++;
    this.reached = end;
  }

  private look(interval: Interval, widens: boolean): ReturnType<typeof lookNear> {
    const { last, heading, empty } = this;
    const [middle, length] = [(interval[0] + interval[1]) / 2, interval[1] - interval[0]];
    const reach = 24 * last.scatter + Math.min(3 * heading.errorAt(middle), 200 * last.scatter);
    const expected = (last.coincidences * length) / last.span;
    const knot = lookNear(this.scene, interval, heading.lineAt(middle), {
      reach,
      widens,
      expected,
      isHeld: empty === 0,
    });
    return typeof knot === 'object' && this.isSmear(knot) ? 'missed' : knot;
  }

  /** How far a knot lies from the heading, in standard errors of the two. */
  private missOf(knot: Lock): number {
    const { lineAt, errorAt } = this.heading;
    return Math.abs(knot.offset - lineAt(knot.time).offset) / Math.hypot(noiseOf(knot), errorAt(knot.time));
  }

  private take(knot: Lock, end: number, length: number): void {
    const wanted = stepAfter(knot);
    // A link that has come back within a long step deserves short ones.
    if (length === this.step && wanted < length / 6 && !this.isStriding) {
      this.step = length / 4;
      return;
    }
    const isMet = this.missOf(knot) <= STRIDE.met;
    this.knots.push(knot);
    this.sharpest = Math.min(this.sharpest, knot.scatter);
    // A heading that rests on many knots serves for a few more short steps, as long as they agree with it.
    const isDue = this.fitted < WINDOWS[0] || this.knots.length % 4 === 0 || this.empty > 0 || this.isStriding;
    if (isDue || !isMet) [this.heading, this.fitted] = headingAfter(this.knots, Math.max(2 * this.fitted, WINDOWS[3]));
    const isBright = wanted === STEP.shortest && (knot.lag ?? 0) <= LAGGING;
    this.isStriding = isBright && isMet && this.fitted >= STRIDE.knots && this.empty === 0;
    this.step = this.isStriding
      ? Math.min(STRIDE.longest, STRIDE.growth * length)
      : clamp(Math.sqrt(length * wanted), STEP.shortest, 2 * length);
    [this.last, this.reached, this.held, this.empty, this.misses] = [knot, end, end, 0, 0];
  }
}
