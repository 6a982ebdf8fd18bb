import { KINDS } from '../../core/clicks/named.js';
import { dataError } from '../../core/errors.js';
import { ceilTo } from '../../core/exact.js';
import { LIMITS } from '../../core/limits.js';
import { lowerBound, withRoom } from '../../core/numeric/arrays.js';
import { PARTIES } from '../../core/parties.js';
import { formatCount } from '../../core/units.js';
import { CLICKS_AFTER } from '../kernels/records/frames.js';
import { AREA, KEYS_PER_CALL, kernels } from '../kernels/runtime.js';
import { countBefore, labelOf, type Run, SLOTS } from '../tags/run.js';
import { type Counter, laterBy, type Share } from './counter.js';
import { emptyFrameCounts, type FrameCounts } from './frame-counts.js';
import type { Grid } from './grid.js';
import { type ByLane, tableOf } from './lanes.js';
import { addSifted, type Sifting } from './sifting.js';

/** The place among `KINDS` for a kept frame's kind: 3·(Alice's outcome) + Bob's, plus 9 if their bins are equal. */
const FIELD_OF = Uint8Array.from({ length: 18 }, (_, index) => {
  const [alice, bob, sameBin] = [Math.floor(index / 3) % 3, index % 3, index >= 9];
  if (alice === 0 && bob === 0) return KINDS.indexOf(sameBin ? 'toaSame' : 'toaDifferent');
  if (alice === 0 || bob === 0 || !sameBin) return KINDS.indexOf('other');
  return KINDS.indexOf(alice === bob ? 'tsupSame' : 'tsupOpposite');
});

const IS_KEY_ROUND = FIELD_OF.map((_, kind) => Number(kind % 9 === 0));

/** The kernel's reciprocals are exact for keys this close to the start of a period. */
const EXACT_REACH = 2 ** 47;

/** Beyond this many cells, the key rounds are not counted by lane and bin. */
const MOST_LANE_BINS = 2 ** 20;

export interface FramerOptions {
  sifting?: Sifting;
  /** Whether each lane keeps whole matrices. */
  isByLane?: boolean;
}

/** Sorts time-ordered tags into frames, and counts those with exactly one click for each party. */
export class Framer implements Counter<FrameCounts> {
  readonly counts: FrameCounts;
  readonly margin: number;
  private readonly share: Share;
  /** The keys of the last period, which the next run may add to, relative to its start. */
  private open: { start: bigint; keys: Float64Array; length: number } = {
    start: 0n,
    keys: new Float64Array(64),
    length: 0,
  };
  /** Kept frames by kind, within one call of the kernel. */
  private readonly kinds = new Int32Array(FIELD_OF.length);

  /** Each party's dead time in whole periods, and its last key so far, from `base`. */
  private readonly dead: number[];
  private readonly last = { base: 0n, keys: [Number.NEGATIVE_INFINITY, Number.NEGATIVE_INFINITY] };

  constructor(
    private readonly grid: Grid,
    share: Share,
    private readonly options: FramerOptions = {},
  ) {
    this.counts = emptyFrameCounts(grid.dimension);
    if (options.sifting) this.counts.sifted = [];
    this.dead = PARTIES.map((party) => Math.ceil((options.sifting?.deadTimes[party] ?? 0) / grid.period) * grid.period);
    const lead = Math.max(...this.dead);
    this.margin = lead + grid.period;
    const { from, to } = laterBy(share, lead);
    this.share = { from: ceilTo(from, BigInt(grid.period)), to: ceilTo(to, BigInt(grid.period)) };
  }

  push(run: Run): void {
    const { period } = this.grid;
    const first = countBefore(run, this.share.from);
    if (first > 0) this.remember(run.keys.subarray(0, first), run.epoch);
    const keys = run.keys.subarray(first, countBefore(run, this.share.to));
    const phase = Number(run.epoch % BigInt(period));
    const startOf = (index: number): number => Math.floor((keys[index] + phase) / period) * period - phase;

    for (let from = 0; from < keys.length; ) {
      const start = startOf(from);
      const absolute = run.epoch + BigInt(start);
      if (absolute !== this.open.start) this.closeOpenPeriod();
      // Whole periods go straight to the kernel. The last may be incomplete.
      const last = Math.min(
        startOf(Math.min(keys.length, from + KEYS_PER_CALL) - 1),
        start + period * Math.floor(EXACT_REACH / period),
      );
      const isWhole = last > start && this.open.length === 0;
      const to = lowerBound(keys, isWhole ? last : start + period);
      if (isWhole) this.count(keys.subarray(from, to), start, absolute);
      else this.holdOpen(keys.subarray(from, to), start, absolute);
      from = to;
    }
  }

  cut(time: bigint): void {
    if (this.open.start + BigInt(this.grid.period) <= time) this.closeOpenPeriod();
  }

  finish(): void {
    this.closeOpenPeriod();
  }

  private holdOpen(keys: Float64Array, start: number, absolute: bigint): void {
    const { open } = this;
    if (open.length + keys.length > LIMITS.tagsPerFrame) {
      const cause = `one frame holds more than the limit of ${formatCount(LIMITS.tagsPerFrame)} tags`;
      throw dataError('framing', cause, 'Check the units of binSize and the tick: a bare number is in seconds');
    }
    open.start = absolute;
    open.keys = withRoom(open.keys, open.length + keys.length);
    for (const key of keys) open.keys[open.length++] = key - start;
  }

  private closeOpenPeriod(): void {
    const { start, keys, length } = this.open;
    if (length > 0) this.count(keys.subarray(0, length), 0, start);
    this.open.length = 0;
  }

  /** Notes each party's last key among some from `base`, as far back as it can blind a later period. */
  private remember(keys: Float64Array, base: bigint): void {
    const { last, margin } = this;
    const step = Number(base - last.base);
    last.base = base;
    last.keys = last.keys.map((key) => key - step);
    const earliest = keys[keys.length - 1] - margin;
    for (let i = keys.length - 1; i >= 0 && keys[i] > Math.max(earliest, Math.min(...last.keys)); i--) {
      const party = labelOf(keys[i], SLOTS) >> 2;
      last.keys[party] = Math.max(last.keys[party], keys[i]);
    }
  }

  /** Counts whole periods, of which the first starts at key `start`, which is the time `absolute`. */
  private count(keys: Float64Array, start: number, absolute: bigint): void {
    const { cells, tallies, sifted } = this.counts;
    const { dimension, lanes, binSize, binWidth, period } = this.grid;
    const { run, place, integers } = kernels();
    const base = absolute - BigInt(start);
    const step = Number(base - this.last.base);
    const listAt = sifted ? AREA.first + 8 * keys.length + 1024 : 0;
    const { kept, multiClick, singleSided, listed } = run.countFrames({
      dimension,
      lanes,
      binSize,
      binWidth,
      period,
      keys: place(keys, AREA.first),
      count: keys.length,
      phase: -start,
      marks: AREA.third,
      tallies: AREA.lanes,
      out: AREA.second,
      hasSlots: this.options.sifting?.hasSlots ? 1 : 0,
      aliceDead: this.dead[0],
      bobDead: this.dead[1],
      aliceLast: this.last.keys[0] - step,
      bobLast: this.last.keys[1] - step,
      sifted: listAt,
    });
    tallies.kept += kept;
    tallies.multiClick += multiClick;
    tallies.singleSided += singleSided;
    const frames = integers.subarray(AREA.second / 4, AREA.second / 4 + kept);
    addFrames(frames, cells, this.kinds);
    if (lanes > 1) this.addLanes(frames, integers.subarray((AREA.second + CLICKS_AFTER) / 4));
    if (sifted) addSifted(sifted, listAt, listed, dimension, false);
    if (this.margin > period) this.remember(keys, base);
    addKinds(this.counts.kinds, this.kinds);
    this.kinds.fill(0);
  }

  private addLanes(frames: Int32Array, clicks: Int32Array): void {
    const [{ dimension: d, lanes }, { lanes: tables, sifted }] = [this.grid, this.counts];
    if (this.options.isByLane) addCellsByLane(frames, clicks, tables, d);
    else if (sifted && lanes * d <= MOST_LANE_BINS) addBinsByLane(frames, clicks, tableOf(tables, 0, lanes * d), d);
  }
}

/** Whole numbers that are 0 between uses. */
const SEEN = new Int32Array(2 ** 16);

function see(values: Int32Array): void {
  for (let i = 0; i < values.length; i++) SEEN[values[i]]++;
}

/** The kernel lists each kept frame as 32·cell + kind. Where those are far fewer than the frames, equal ones are counted first. */
function addFrames(frames: Int32Array, cells: Float64Array, kinds: Int32Array): void {
  const entries = 32 * cells.length;
  if (entries > Math.min(SEEN.length, frames.length)) {
    for (let i = 0; i < frames.length; i++) {
      cells[frames[i] >> 5]++;
      kinds[frames[i] & 31]++;
    }
    return;
  }
  see(frames);
  for (let entry = 0; entry < entries; entry++) {
    if (SEEN[entry] === 0) continue;
    cells[entry >> 5] += SEEN[entry];
    kinds[entry & 31] += SEEN[entry];
    SEEN[entry] = 0;
  }
}

/** A click is lane·2¹⁴ + bin·8 + label. */
function addCellsByLane(frames: Int32Array, clicks: Int32Array, tables: ByLane, d: number): void {
  for (let i = 0; i < frames.length; i++) tableOf(tables, clicks[i] >> 14, 9 * d * d)[frames[i] >> 5]++;
}

function addBinsByLane(frames: Int32Array, clicks: Int32Array, table: Float64Array, d: number): void {
  for (let i = 0; i < frames.length; i++)
    table[(clicks[i] >> 14) * d + ((clicks[i] >> 3) & 2047)] += IS_KEY_ROUND[frames[i] & 31];
}

function addKinds(table: Float64Array, kinds: Int32Array): void {
  for (let kind = 0; kind < FIELD_OF.length; kind++) {
    table[FIELD_OF[kind]] += kinds[kind];
    table[KINDS.length + (Math.floor(kind / 3) % 3)] += kinds[kind];
    table[KINDS.length + 4 + (kind % 3)] += kinds[kind];
  }
}
