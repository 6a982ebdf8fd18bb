import { floorDivide, least } from '../../core/exact.js';
import { withRoom } from '../../core/numeric/arrays.js';
import { AREA, kernels } from '../kernels/runtime.js';
import { END_OF_TIME, type Run } from '../tags/run.js';
import { ALL_TIME, type Counter, type Share } from './counter.js';
import type { FrameCounts, SyncFaults } from './frame-counts.js';
import { Framer } from './framer.js';
import type { Grid } from './grid.js';
import { PulseShare } from './pulse-share.js';
import { FIRST_SYNCS, PulseInterpolator } from './pulses.js';
import type { Sifting } from './sifting.js';
import { SIFTED_PER_CALL, SyncedSifter } from './synced-sifter.js';

/** The kernel's four lists of doubles stand this many bytes apart, in the first area. */
const LIST = 8 * SIFTED_PER_CALL + 1088;

export interface SyncOptions {
  framesPerSync: number;
  pulsesPerSync: number;
  /** Time units between sync pulses, where they are counted and not tagged. */
  period?: number;
}

/** Is handed each click with the start of its period, as `SyncedSifter` is. */
export type PeriodSifter = Pick<SyncedSifter, 'share' | 'margin' | 'sift'> & Partial<Pick<SyncedSifter, 'cut'>>;

/**
 * Moves each frame that a sync pulse starts to the nearest free place on a fixed grid, for the framer to count.
 * A pulse that comes before the middle of the running frame's last bin starts nothing.
 */
export class SyncFollower {
  private skipped = 0;
  private readonly interpolator?: PulseInterpolator;
  private readonly shortestGap: number;
  /** Counted pulses start frames at a fixed spacing, which may be a fraction. The pattern repeats after this time. */
  private readonly cycle: number;
  private readonly share: PulseShare;
  private buffer: Float64Array = new Float64Array(0);
  /** The pulse in force, the grid frame that it starts, and the first grid frame not yet used. */
  private state = { pulse: -END_OF_TIME, first: -END_OF_TIME, free: -END_OF_TIME };
  /** The same at the end of the share. Only the sifter follows the keys beyond it. */
  private ending = this.state;

  /** Only an undivided sync can be followed in shares. The sifter needs real times, and so gets the keys unmoved. */
  constructor(
    private readonly grid: Grid,
    private readonly options: SyncOptions,
    share: Share = ALL_TIME,
    private readonly sifter?: PeriodSifter,
  ) {
    const { period = 0, pulsesPerSync } = options;
    this.shortestGap = (options.framesPerSync - 1) * grid.period + (grid.dimension - 0.5) * grid.binSize;
    this.cycle = period && Math.ceil((Math.ceil(this.shortestGap) * pulsesPerSync) / period) * period;
    this.share = new PulseShare(share, BigInt(this.cycle), BigInt(sifter?.margin ?? 0));
    if (pulsesPerSync > 1 && !period) this.interpolator = new PulseInterpolator(pulsesPerSync, this.shortestGap);
  }

  get faults(): SyncFaults {
    const { skipped = 0, irregular = 0 } = this.interpolator ?? {};
    return { skipped: this.skipped + skipped, irregular };
  }

  get isComplete(): boolean {
    return this.share.isComplete;
  }

  /** Whether the pulse that ends the share would start frames just as it does for a follower that starts with it. */
  get endsCleanly(): boolean {
    const { to } = this.share;
    const { pulse, free } = this.ending;
    const length = BigInt(this.grid.dimension * this.grid.binSize);
    return to === null || (Number(to - pulse) >= this.shortestGap && free <= floorDivide(to, length));
  }

  *push(run: Run): Generator<Run> {
    const [own, beyond] = this.share.partsOf(run);
    if (this.sifter) this.sifter.share = this.share.ends;
    for (const whole of this.interpolator?.push(own) ?? [own]) yield this.follow(whole);
    if (beyond.keys.length > 0) this.follow(beyond, false);
  }

  /** Has the sifter end the frames before the one that runs at a time, and returns that one's start on the grid. */
  cut(until: bigint): bigint {
    const [{ pulse, first }, { period, dimension, binSize }] = [this.state, this.grid];
    const time = this.interpolator?.waitingSince ?? until;
    const [frame, frames] = [floorDivide(time - pulse, BigInt(period)), BigInt(this.options.framesPerSync)];
    this.sifter?.cut?.(frame < frames ? pulse + frame * BigInt(period) : time);
    return (first + least([frame, frames])) * BigInt(dimension * binSize);
  }

  *finish(): Generator<Run> {
    if (this.interpolator) yield this.follow(this.interpolator.finish());
  }

  private follow({ epoch, keys, until }: Run, isOwn = true): Run {
    const { grid, options, shortestGap, cycle } = this;
    const { run, place, get } = kernels();
    const length = grid.dimension * grid.binSize;
    const baseFrame = floorDivide(epoch, BigInt(length));
    const { pulsesPerSync, framesPerSync } = options;
    this.buffer = withRoom(this.buffer, keys.length);

    let count = 0;
    for (let from = 0; from < keys.length; from += SIFTED_PER_CALL) {
      const part = keys.subarray(from, from + SIFTED_PER_CALL);
      const moved = run.followSync({
        keys: place(part, AREA.first),
        count: part.length,
        period: grid.period,
        length,
        framesPerSync,
        shortestGap,
        phase: Number(epoch - baseFrame * BigInt(length)),
        spacing: cycle / pulsesPerSync,
        pulsePhase: cycle ? Number(epoch % BigInt(cycle)) : 0,
        pulse: Number(this.state.pulse - epoch),
        first: Number(this.state.first - baseFrame),
        free: Number(this.state.free - baseFrame),
        scratch: AREA.first + LIST,
        out: AREA.second,
        photons: AREA.first + 2 * LIST,
        starts: LIST,
      });
      get(AREA.second, this.buffer.subarray(count, count + moved.keys));
      count += moved.keys;
      if (moved.photons > 0) this.sifter?.sift(epoch, AREA.first + 2 * LIST, moved.photons, LIST);
      this.state = {
        pulse: epoch + BigInt(moved.pulse),
        first: baseFrame + BigInt(moved.first),
        free: baseFrame + BigInt(moved.free),
      };
      if (isOwn) [this.ending, this.skipped] = [this.state, this.skipped + moved.skipped];
    }
    return { epoch: baseFrame * BigInt(length), keys: this.buffer.subarray(0, count), until };
  }
}

/** Counts the frames that sync pulses start. */
export class SyncedFramer implements Counter<FrameCounts> {
  readonly margin: number;
  readonly latency: number;
  private readonly follower: SyncFollower;
  private readonly framer: Framer;
  private readonly sifter?: SyncedSifter;
  /** The framer's tables beside the sifter's. The framer must not see the latter, or it would sift into them too. */
  private readonly joined: FrameCounts;

  constructor(grid: Grid, options: SyncOptions, share: Share, sifting?: Sifting) {
    this.margin = grid.period;
    this.latency = options.pulsesPerSync > 1 && !options.period ? FIRST_SYNCS * options.pulsesPerSync * grid.period : 0;
    this.sifter = sifting && new SyncedSifter(grid, sifting);
    this.follower = new SyncFollower(grid, options, share, this.sifter);
    // The follower passes on only the frames of its share, and lays them back to back.
    this.framer = new Framer({ ...grid, period: grid.dimension * grid.binSize }, ALL_TIME, { isByLane: true });
    this.joined = { ...this.framer.counts, sifted: this.sifter?.counts };
  }

  get counts(): FrameCounts {
    return Object.assign(this.joined, { syncFaults: this.follower.faults });
  }

  get isComplete(): boolean {
    return this.follower.isComplete;
  }

  get endsCleanly(): boolean {
    return this.follower.endsCleanly;
  }

  push(run: Run): void {
    for (const part of this.follower.push(run)) this.framer.push(part);
  }

  cut(time: bigint): void {
    this.framer.cut(this.follower.cut(time));
  }

  finish(): void {
    for (const part of this.follower.finish()) this.framer.push(part);
    this.framer.finish();
    this.sifter?.finish();
  }
}
