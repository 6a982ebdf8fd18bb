import { floorDivide } from '../tags/exact.js';
import { countBefore, END_OF_TIME, labelOf, type Run } from '../tags/run.js';
import { type Grid, SLOTS } from './grid.js';
import { addClicks, emptyTimeline, SLICE_FIELDS, sliceAt, type Timeline } from './timeline.js';

/** Frames that held at least one click. */
export interface FrameTallies {
  /** Exactly one click for each party. */
  kept: number;
  /** One click in all. */
  singleSided: number;
  /** More than one click for a party. */
  multiClick: number;
}

/** Everything that a framer counts. All of it is additive. */
export interface FrameCounts {
  /** A 3d × 3d table. A row is 3·bin + outcome for Alice, and a column likewise for Bob. */
  cells: Float64Array;
  tallies: FrameTallies;
  timeline: Timeline;
}

/** The stretch of time in which a framer's frames start. */
export interface Share {
  from: bigint;
  to: bigint;
}

export const ALL_TIME: Share = { from: -END_OF_TIME, to: END_OF_TIME };

/** The timeline field for a kept frame, at index 3·(Alice's outcome) + Bob's, plus 9 if their bins are equal. */
const FIELD_OF = Uint8Array.from({ length: 18 }, (_, index) => {
  const [alice, bob, sameBin] = [Math.floor(index / 3) % 3, index % 3, index >= 9];
  if (alice === 0 && bob === 0) return SLICE_FIELDS.indexOf(sameBin ? 'toaSame' : 'toaDifferent');
  if (alice === 0 || bob === 0 || !sameBin) return SLICE_FIELDS.indexOf('other');
  return SLICE_FIELDS.indexOf(alice === bob ? 'tsupSame' : 'tsupOpposite');
});

/** How many keys fall into a bin, and not into a guard or the leftover of narrow bins. */
function countInBins(keys: Float64Array, phase: number, { dimension, lanes, binSize, binWidth, period }: Grid): number {
  const [length, used] = [dimension * binSize, lanes * binWidth];
  let count = 0;
  if (used === binSize) {
    for (let i = 0; i < keys.length; i++) {
      const time = keys[i] + phase;
      count += +(time - Math.floor(time / period) * period < length);
    }
    return count;
  }
  for (let i = 0; i < keys.length; i++) {
    const time = keys[i] + phase;
    const place = time - Math.floor(time / period) * period;
    count += +(place < length) & +(place - Math.floor(place / binSize) * binSize < used);
  }
  return count;
}

/** Sorts time-ordered tags into frames, and counts those with exactly one click for each party. */
export class Framer {
  private readonly cells: Float64Array;
  private readonly timeline = emptyTimeline();
  private readonly share: Share;
  /** For the open period, at index 2·lane + party: how many clicks, and the last one as 4·bin + outcome. */
  private readonly clicks: Int32Array;
  private readonly lastClick: Int32Array;
  private readonly busyLanes: Int32Array;
  private busy = 0;
  /** The open period starts at `base + start`, and the timeline's current slice ends at `base + sliceEnd`. */
  private base = 0n;
  private start = Number.NEGATIVE_INFINITY;
  private sliceEnd = Number.NEGATIVE_INFINITY;
  private slice: Float64Array = new Float64Array(SLICE_FIELDS.length);
  private readonly totals = { inBins: 0, kept: 0, multiClick: 0, inMultiClick: 0 };

  /** Without `detailed` it counts the matrices alone: no single-sided frames and no timeline. */
  constructor(
    private readonly grid: Grid,
    share: Share,
    private readonly detailed: boolean,
  ) {
    this.cells = new Float64Array(9 * grid.dimension ** 2);
    this.clicks = new Int32Array(2 * grid.lanes);
    this.lastClick = new Int32Array(2 * grid.lanes);
    this.busyLanes = new Int32Array(grid.lanes);
    this.share = { from: -this.periodStart(-share.from), to: -this.periodStart(-share.to) };
  }

  /** Takes the next run. `crowded` is the same run, less any tags that are sure to be alone in their frame. */
  push(run: Run, crowded: Run): void {
    const base = this.periodStart(run.epoch);
    const phase = Number(run.epoch - base);
    if (this.detailed) {
      const keys = this.ownKeys(run);
      this.totals.inBins += countInBins(keys, phase, this.grid);
      addClicks(this.timeline, { ...run, keys });
      this.sliceEnd = Number.NEGATIVE_INFINITY;
    }
    const keys = this.ownKeys(crowded);
    if (keys.length === 0) return;
    // Rebasing the open period is exact only while it is near; one that is far behind is complete.
    if (Math.abs(this.start + Number(this.base - base)) > 2 ** 51) this.closePeriod();
    this.start += Number(this.base - base);
    this.base = base;
    this.sliceEnd = this.detailed ? Number.NEGATIVE_INFINITY : Number.POSITIVE_INFINITY;
    this.place(keys, phase);
  }

  finish(): FrameCounts {
    this.closePeriod();
    const { inBins, kept, multiClick, inMultiClick } = this.totals;
    const singleSided = this.detailed ? inBins - 2 * kept - inMultiClick : 0;
    return { cells: this.cells, tallies: { kept, singleSided, multiClick }, timeline: this.timeline };
  }

  private periodStart(time: bigint): bigint {
    const period = BigInt(this.grid.period);
    return floorDivide(time, period) * period;
  }

  private ownKeys(run: Run): Float64Array {
    return run.keys.subarray(countBefore(run, this.share.from), countBefore(run, this.share.to));
  }

  private place(keys: Float64Array, phase: number): void {
    const { dimension, lanes, binSize, binWidth, period } = this.grid;
    const { clicks, lastClick, busyLanes } = this;
    for (let i = 0; i < keys.length; i++) {
      const time = keys[i] + phase;
      const start = Math.floor(time / period) * period;
      if (start !== this.start) {
        this.closePeriod();
        this.start = start;
      }
      const bin = ((time - start) / binSize) | 0;
      const lane = ((time - start - bin * binSize) / binWidth) | 0;
      if (bin >= dimension || lane >= lanes) continue;
      const label = labelOf(time, SLOTS);
      const party = label >> 2;
      if ((clicks[2 * lane] | clicks[2 * lane + 1]) === 0) busyLanes[this.busy++] = lane;
      clicks[2 * lane + party]++;
      lastClick[2 * lane + party] = 4 * bin + label - 1 - 3 * party;
    }
  }

  private closePeriod(): void {
    const { clicks, lastClick, totals } = this;
    while (this.busy > 0) {
      const at = 2 * this.busyLanes[--this.busy];
      const alice = clicks[at];
      const bob = clicks[at + 1];
      clicks[at] = 0;
      clicks[at + 1] = 0;
      if (alice === 1 && bob === 1) this.keep(lastClick[at], lastClick[at + 1]);
      else if (alice + bob > 1) {
        totals.multiClick++;
        totals.inMultiClick += alice + bob;
      }
    }
  }

  private keep(alice: number, bob: number): void {
    const aliceBin = alice >> 2;
    const bobBin = bob >> 2;
    this.cells[(alice - aliceBin) * 3 * this.grid.dimension + bob - bobBin]++;
    this.totals.kept++;
    if (this.start >= this.sliceEnd) this.nextSlice();
    // TSUP clicks in bin 0 do not interfere, so they count as being in different bins.
    const comparable = +(aliceBin === bobBin) & (+(aliceBin > 0) | +((alice & 3) === 0));
    this.slice[FIELD_OF[9 * comparable + 3 * (alice & 3) + (bob & 3)]]++;
  }

  private nextSlice(): void {
    const { counts, end } = sliceAt(this.timeline, this.base + BigInt(this.start));
    this.slice = counts;
    this.sliceEnd = Number(end - this.base);
  }
}
