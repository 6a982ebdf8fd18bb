import { usageError } from '../../core/errors.js';
import { commonUnit, divide, plus, type Ratio, times, toNumber } from '../../core/exact.js';
import { LIMITS } from '../../core/limits.js';
import { lowerBound, withRoom } from '../../core/numeric/arrays.js';
import { AREA, kernels } from '../kernels/runtime.js';
import { countBefore, type Run, runSpan } from '../tags/run.js';
import { ALL_TIME, laterBy, type Share } from './counter.js';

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

/** Whole numbers below this divide exactly enough for every lag to fall into its own bin. */
const EXACT = 2 ** 51;
/** The most keys in one call: later ones, and their partners. */
const [LATER, EARLIER] = [2 ** 16, 2 ** 18];
const PLACES = {
  earlier: AREA.first + 8,
  later: AREA.second,
  list: AREA.third,
  out: AREA.third + 8 * LATER + 64,
  tables: AREA.third + 16 * LATER + 128,
};

/** The kernel's tables. There is a second only where two tags count both ways round, as those of one channel do. */
function pairTables({ pairs, slots }: LagPlan, length: number): Float64Array {
  const size = 2 * slots ** 2;
  const tables = new Float64Array(2 * size);
  const enter = (earlier: number, later: number, entry: [sign: number, firstBin: number]): void => {
    const at = 2 * (earlier * slots + later);
    tables.set(entry, tables[at] === 0 ? at : size + at);
  };
  for (const [i, [start, stop]] of pairs.entries()) {
    enter(start, stop, [1, i * length]);
    enter(stop, start, [-1, i * length]);
  }
  return tables.subarray(size).some(Boolean) ? tables : tables.subarray(0, size);
}

/** Only the last eight bits of each count are raised, so that the table stays in the processor's cache. */
function tally(bins: Int32Array, lowBits: Uint8Array, counts: Float64Array): void {
  for (let i = 0; i < bins.length; i++) if (++lowBits[bins[i]] === 256) counts[bins[i]] += 256;
}

/** Histograms the stop's time minus the start's, exactly and over all pairs of tags. No tag is paired with itself. */
export class LagCounter {
  /** These two add up to the counts. Each ends in a bin for the pairs that have none. */
  private readonly totals: Float64Array;
  private readonly lowBits: Uint8Array;
  /** The least and the most time between two tags that can count, in the runs' unit. */
  readonly reach: { near: number; far: number };
  /** A pair is counted if its later tag lies in this. */
  readonly share: Share;
  /** The unit, the first edge and a bin, as whole numbers of something finer. */
  private readonly edges: { unit: number; from: number; bin: number; length: number };
  private readonly tables: Float64Array;
  private readonly slots: number;
  /** Of these keys, those from `first` on may still pair. */
  private readonly held = { epoch: 0n, keys: new Float64Array(0) as Float64Array, first: 0, length: 0 };

  constructor({ unit, slots, pairs }: LagPlan, { from, bin, length }: LagBins, share = ALL_TIME) {
    const fine = commonUnit([unit, bin, from]);
    const inFine = (time: Ratio): number => toNumber(divide(time, fine));
    const [low, high] = [from, plus(from, times(bin, BigInt(length)))].map((edge) => toNumber(divide(edge, unit)));
    this.reach = { near: Math.floor(Math.max(0, low, -high)), far: Math.ceil(Math.max(-low, high)) };
    this.edges = { unit: inFine(unit), from: inFine(from), bin: inFine(bin), length };
    if (this.reach.far > runSpan(slots) || this.reach.far * this.edges.unit > EXACT) {
      const cause = 'lags as long as these cannot stay exact with so fine a tick or bin';
      throw usageError('--range', cause, 'Shorten it or the offset, or give the bin with fewer decimals');
    }
    this.share = laterBy(share, this.reach.far);
    this.slots = slots;
    this.totals = new Float64Array(pairs.length * length + 1);
    this.lowBits = new Uint8Array(this.totals.length);
    this.tables = pairTables({ unit, slots, pairs }, length);
  }

  /** One histogram after another. */
  get counts(): Float64Array {
    const { totals, lowBits } = this;
    for (let i = 0; i < totals.length; i++) totals[i] += lowBits[i];
    lowBits.fill(0);
    return totals.subarray(0, -1);
  }

  push(run: Run): void {
    const [{ held }, { keys }, { far }] = [this, run, this.reach];
    if (keys.length === 0) return;
    const [start, stop] = [countBefore(run, this.share.from), countBefore(run, this.share.to)];
    // Only the first keys can reach those of earlier runs. The others are paired where they are.
    const head = lowerBound(keys, Math.floor(keys[0]) + far + 1);
    const joined = this.append({ ...run, keys: keys.subarray(0, head) });
    this.pair(joined, joined.length - head + start, joined.length - head + Math.min(head, stop));
    this.pair(keys, Math.max(head, start), stop);
    const earliest = Math.floor(keys[keys.length - 1]) - far;
    held.first += lowerBound(joined, earliest);
    this.append({ ...run, keys: keys.subarray(Math.max(head, lowerBound(keys, earliest))) });
  }

  /** Pairs the keys from `start` until `stop` with those before them. */
  private pair(keys: Float64Array, start: number, stop: number): void {
    const { near, far } = this.reach;
    const timeAt = (index: number): number => Math.floor(keys[index]);
    for (let from = start; from < stop; from += LATER) {
      const to = Math.min(stop, from + LATER);
      const end = Math.min(to, lowerBound(keys, timeAt(to - 1) - near + 1));
      for (let first = lowerBound(keys, timeAt(from) - far); first < end; first += EARLIER) {
        const partners = keys.subarray(first, Math.min(end, first + EARLIER));
        this.count(keys.subarray(Math.max(from, first), to), partners, Math.max(0, from - first));
      }
    }
  }

  /** The keys that may still pair, and then the run's. */
  private append({ epoch, keys }: Run): Float64Array {
    const { held } = this;
    if (2 * held.first > held.length) {
      held.keys.copyWithin(0, held.first, held.length);
      Object.assign(held, { first: 0, length: held.length - held.first });
    }
    if (held.length - held.first > LIMITS.waitingLags) {
      const cause = `more than ${LIMITS.waitingLags} tags lie within one lag of each other`;
      throw usageError('--offset', cause, 'Shorten it or the range');
    }
    const step = Number(epoch - held.epoch);
    if (step !== 0) for (let i = held.first; i < held.length; i++) held.keys[i] -= step;
    held.keys = withRoom(held.keys, held.length + keys.length);
    held.keys.set(keys, held.length);
    Object.assign(held, { epoch, length: held.length + keys.length });
    return held.keys.subarray(held.first, held.length);
  }

  /** Pairs each of the `later` keys with those of the `earlier` that come before it, of which the first has `before`. */
  private count(later: Float64Array, earlier: Float64Array, before: number): void {
    const { run, put, place, doubles, integers } = kernels();
    const { tables, slots, reach, edges, totals } = this;
    const earlierAt = place(earlier, PLACES.earlier);
    const isWithin = before + later.length === earlier.length;
    const call = {
      later: isWithin ? earlierAt + 8 * before : place(later, PLACES.later),
      laterCount: later.length,
      earlier: earlierAt,
      earlierCount: earlier.length,
      before,
      near: reach.near,
      far: reach.far,
      list: PLACES.list,
      pairs: 0,
      tables: PLACES.tables,
      tableCount: tables.length / 2 / slots ** 2,
      slots,
      unit: edges.unit,
      from: edges.from,
      bin: edges.bin,
      length: edges.length,
      spareBin: totals.length - 1,
      out: PLACES.out,
    };
    put(PLACES.tables, tables);
    const covered = doubles[earlierAt / 8 - 1];
    doubles[earlierAt / 8 - 1] = Number.NEGATIVE_INFINITY;
    do {
      const { pairs, bins } = run.listLags(call);
      tally(integers.subarray(PLACES.out / 4, PLACES.out / 4 + bins), this.lowBits, totals);
      call.pairs = pairs;
    } while (call.pairs > 0);
    doubles[earlierAt / 8 - 1] = covered;
  }
}
