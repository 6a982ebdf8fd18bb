import { LIMITS } from '../../core/limits.js';
import { AREA, kernels } from '../kernels/runtime.js';
import { END_OF_TIME } from '../tags/run.js';
import { ALL_TIME, type Share } from './counter.js';
import type { Grid } from './grid.js';
import type { ByLane } from './lanes.js';
import { addSifted, type Sifting } from './sifting.js';

/** The most keys in one call, so that its list fits the third area. */
export const SIFTED_PER_CALL = 2 ** 16;

/** Sifts the frames that a sync starts, lane by lane. The framer cannot, since it sees them moved and without their guards. */
export class SyncedSifter {
  share: Share = ALL_TIME;
  readonly counts: ByLane = [];
  readonly margin: number;
  /** How far back a click can blind a frame. A thread sees no tag before its share, and so answers for a later one. */
  private readonly lead: number;
  private state = { start: -END_OF_TIME, aliceReady: -END_OF_TIME, bobReady: -END_OF_TIME, isBlind: 0 };
  /** The clicks of the last period, which the next keys may add to. */
  private waiting = new Int32Array(0);

  constructor(
    private readonly grid: Grid,
    private readonly sifting: Sifting,
  ) {
    const dead = Math.max(sifting.deadTimes.alice, sifting.deadTimes.bob);
    this.lead = dead && dead + grid.period;
    this.margin = this.lead + grid.period;
  }

  /** Ends the last period, if it started before a time. */
  cut(time: bigint): void {
    if (this.state.start < time && this.waiting.length > 0) this.finish();
  }

  finish(): void {
    this.sift(this.state.start, AREA.first, 0, 0);
  }

  /** Takes keys that lie in the kernels' memory. The start of each one's period stands `starts` bytes after it. */
  sift(epoch: bigint, keys: number, count: number, starts: number): void {
    const { run, put, integers } = kernels();
    const { state, share, lead, counts } = this;
    const { dimension, lanes, binSize, binWidth, period } = this.grid;
    const { deadTimes, hasSlots } = this.sifting;
    put(AREA.second, this.waiting);
    const found = run.siftSynced({
      keys,
      count,
      starts,
      dimension,
      lanes,
      binSize,
      binWidth,
      period,
      hasSlots: hasSlots ? 1 : 0,
      aliceDead: deadTimes.alice,
      bobDead: deadTimes.bob,
      reach: this.margin,
      first: Number(share.from - epoch) + lead,
      end: Number(share.to - epoch) + lead,
      start: Number(state.start - epoch),
      isBlind: state.isBlind,
      waiting: this.waiting.length,
      aliceReady: Number(state.aliceReady - epoch),
      bobReady: Number(state.bobReady - epoch),
      clicks: AREA.second,
      room: LIMITS.tagsPerFrame,
      tallies: AREA.lanes,
      sifted: AREA.third,
    });
    this.waiting = integers.slice(AREA.second / 4, AREA.second / 4 + found.waiting);
    this.state = {
      start: epoch + BigInt(found.start),
      aliceReady: epoch + BigInt(found.aliceReady),
      bobReady: epoch + BigInt(found.bobReady),
      isBlind: found.isBlind,
    };
    addSifted(counts, AREA.third, found.listed, dimension, true);
  }
}
