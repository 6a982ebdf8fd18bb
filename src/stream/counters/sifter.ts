import { LIMITS } from '../../core/limits.js';
import type { PerParty } from '../../core/parties.js';
import { SIFTED } from '../kernels/records/sift.js';
import { AREA, kernels } from '../kernels/runtime.js';
import { END_OF_TIME, type Run } from '../tags/run.js';
import type { Counter, Share } from './counter.js';
import type { Grid } from './grid.js';
import { type ByLane, tableOf } from './lanes.js';

/** The most keys in one call, so that its list fits the third area. */
export const SIFTED_PER_CALL = 2 ** 16;

export interface Sifting {
  /** In whole time units. */
  deadTimes: PerParty<number>;
  /** Whether the middle of three bins is the test basis. */
  hasSlots?: boolean;
  /** Whether each lane gets a table of its own. Otherwise all count in lane 0. */
  isByLane?: boolean;
}

/**
 * Counts the kept frames that are no rounds of a key, and the cross clicks, in tables laid out as `SIFTED` says. A frame
 * is dropped if it starts within a party's dead time after the end of a period in which that party clicked. Counting
 * from the click itself would tell its bin, through which later frames are kept.
 */
export class Sifter implements Counter<ByLane> {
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
    public share: Share,
  ) {
    const dead = Math.max(sifting.deadTimes.alice, sifting.deadTimes.bob);
    this.lead = dead && dead + grid.period;
    this.margin = this.lead + grid.period;
  }

  push({ epoch, keys }: Run): void {
    for (let from = 0; from < keys.length; from += SIFTED_PER_CALL) {
      const part = keys.subarray(from, from + SIFTED_PER_CALL);
      this.sift(epoch, kernels().place(part, AREA.first), part.length);
    }
  }

  finish(): void {
    this.sift(this.state.start, AREA.first, 0);
  }

  /** Takes keys that lie in the kernels' memory. Off the grid, the start of each one's period stands `starts` bytes after it. */
  sift(epoch: bigint, keys: number, count: number, starts = 0): void {
    const { run, put, integers } = kernels();
    const { state, share, lead, counts } = this;
    const { dimension, lanes, binSize, binWidth, period } = this.grid;
    const { deadTimes, hasSlots, isByLane } = this.sifting;
    put(AREA.second, this.waiting);
    const found = run.siftFrames({
      keys,
      count,
      starts,
      phase: Number(epoch % BigInt(period)),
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
      out: AREA.third,
    });
    this.waiting = integers.slice(AREA.second / 4, AREA.second / 4 + found.waiting);
    this.state = {
      start: epoch + BigInt(found.start),
      aliceReady: epoch + BigInt(found.aliceReady),
      bobReady: epoch + BigInt(found.bobReady),
      isBlind: found.isBlind,
    };
    for (let at = AREA.third / 4; at < AREA.third / 4 + 2 * found.listed; at += 2)
      tableOf(counts, isByLane ? integers[at] : 0, SIFTED + 9 * dimension ** 2)[integers[at + 1]]++;
  }
}
