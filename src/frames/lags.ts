import { usageError } from '../errors.js';
import { LIMITS } from '../limits.js';
import { withRoom } from '../numeric/arrays.js';
import { commonUnit, divide, plus, type Ratio, times, toNumber } from '../tags/exact.js';
import { type Run, runSpan } from '../tags/run.js';
import { crowdFilter } from './crowds.js';

/** Bin i holds the lags from `from` + i·`bin` up to the next bin's. */
export interface LagBins {
  from: Ratio;
  bin: Ratio;
  length: number;
}

/** Which histograms to count, from runs in `unit` with this many `slots`. */
export interface LagPlan {
  unit: Ratio;
  slots: number;
  /** The labels of each histogram's start and stop. */
  pairs: [start: number, stop: number][];
}

/** Times are counted from a new base before they can lose a digit. */
const FARTHEST_BASE = 2 ** 51;

/** Histograms the stop's time minus the start's, exactly and over all pairs of tags. No tag is paired with itself. */
export class LagCounter {
  /** One histogram after another. */
  readonly counts: Float64Array;
  /** The least and the most time between two tags that can count, in the runs' unit. */
  readonly reach: { near: number; far: number };
  /** The unit, the first edge and a bin, as whole numbers of something finer. */
  private readonly edges: { unit: number; from: number; bin: number; length: number };
  /** For a start's and a stop's label, where their histogram begins, or −1. */
  private readonly places: Int32Array;
  private readonly slots: number;
  private readonly crowded: (run: Run) => Run;
  /** Of these, the tags from `first` on may still pair, and those before `ripe` are far enough back to. */
  private readonly held = {
    base: 0n,
    times: new Float64Array(0) as Float64Array,
    labels: new Float64Array(0) as Float64Array,
    first: 0,
    ripe: 0,
    length: 0,
  };

  constructor({ unit, slots, pairs }: LagPlan, { from, bin, length }: LagBins) {
    const fine = commonUnit([unit, bin, from]);
    const inFine = (time: Ratio): number => toNumber(divide(time, fine));
    const [low, high] = [from, plus(from, times(bin, BigInt(length)))].map((edge) => toNumber(divide(edge, unit)));
    this.reach = { near: Math.floor(Math.max(0, low, -high)), far: Math.ceil(Math.max(-low, high)) };
    this.edges = { unit: inFine(unit), from: inFine(from), bin: inFine(bin), length };
    if (this.reach.far > runSpan(slots) || this.reach.far * this.edges.unit > FARTHEST_BASE) {
      const cause = 'lags as long as these cannot stay exact with so fine a tick or bin';
      throw usageError('--range', cause, 'Shorten it or the offset, or give the bin with fewer decimals');
    }
    this.slots = slots;
    this.counts = new Float64Array(pairs.length * length);
    this.places = new Int32Array(slots ** 2).fill(-1);
    for (const [i, [start, stop]] of pairs.entries()) this.places[start * slots + stop] = i * length;
    this.crowded = crowdFilter(this.reach.far + 2);
  }

  push(run: Run): void {
    if (run.keys.length > 0) this.count(this.append(this.crowded(run)));
  }

  /** Returns where the new tags start. */
  private append({ epoch, keys }: Run): number {
    const { held, slots } = this;
    if (2 * held.first > held.length) {
      for (const list of [held.times, held.labels]) list.copyWithin(0, held.first, held.length);
      Object.assign(held, { first: 0, ripe: held.ripe - held.first, length: held.length - held.first });
    }
    if (held.length - held.first > LIMITS.waitingLags) {
      const cause = `more than ${LIMITS.waitingLags} tags lie within one lag of each other`;
      throw usageError('--offset', cause, 'Shorten it or the range');
    }
    let shift = Number(epoch - held.base);
    if (Math.abs(shift) > FARTHEST_BASE) {
      for (let i = 0; i < held.length; i++) held.times[i] -= shift;
      [held.base, shift] = [epoch, 0];
    }
    const start = held.length;
    held.length += keys.length;
    [held.times, held.labels] = [withRoom(held.times, held.length), withRoom(held.labels, held.length)];
    const { times: out, labels } = held;
    for (let i = 0; i < keys.length; i++) {
      const time = Math.floor(keys[i]);
      out[start + i] = time + shift;
      labels[start + i] = (keys[i] - time) * slots;
    }
    return start;
  }

  private count(start: number): void {
    const { held, counts, places, slots } = this;
    const [{ times: all, labels, length: end }, { near, far }] = [held, this.reach];
    const { unit, from, bin, length } = this.edges;
    let { first, ripe } = held;
    for (let later = start; later < end; later++) {
      const time = all[later];
      const label = labels[later] | 0;
      while (time - all[first] > far) first++;
      while (ripe < later && time - all[ripe] >= near) ripe++;
      for (let earlier = first; earlier < ripe; earlier++) {
        const other = labels[earlier] | 0;
        const lag = (time - all[earlier]) * unit;
        const forward = places[other * slots + label];
        const backward = places[label * slots + other];
        if (forward >= 0) {
          const index = Math.floor((lag - from) / bin);
          if (index >= 0 && index < length) counts[forward + index]++;
        }
        if (backward >= 0) {
          const index = Math.floor((-lag - from) / bin);
          if (index >= 0 && index < length) counts[backward + index]++;
        }
      }
    }
    Object.assign(held, { first, ripe: Math.max(first, ripe) });
  }
}
