import { withRoom } from '../numeric/arrays.js';
import { floorDivide } from '../tags/exact.js';
import { END_OF_TIME, labelOf, type Run, SLOTS, SYNC_LABEL } from '../tags/run.js';
import type { Grid } from './grid.js';

import { PulseInterpolator } from './pulses.js';

export interface SyncOptions {
  framesPerSync: number;
  pulsesPerSync: number;
  /** Time units between sync pulses, where they are counted and not tagged. */
  period?: number;
}

/** What was amiss with the sync. */
export interface SyncFaults {
  /** Pulses that came while a frame was still running, and so started nothing. */
  skipped: number;
  /** Tags of a divided sync that came at no multiple of its period. */
  irregular: number;
}

/** The grid on which `SyncFollower` lays its frames: the same bins, back to back. */
export function syncedGrid(grid: Grid): Grid {
  return { ...grid, period: grid.dimension * grid.binSize };
}

/**
 * Moves each frame that a sync pulse starts to the nearest free place on a fixed grid, for the framer to count.
 * A pulse that comes before the middle of the running frame's last bin starts nothing.
 */
export class SyncFollower {
  private skipped = 0;
  private readonly interpolator?: PulseInterpolator;
  private readonly shortestGap: number;
  private buffer: Float64Array = new Float64Array(0);
  /** The pulse in force, the grid frame that it starts, and the first grid frame not yet used. */
  private state = { pulse: -END_OF_TIME, first: -END_OF_TIME, free: -END_OF_TIME };

  constructor(
    private readonly grid: Grid,
    private readonly options: SyncOptions,
  ) {
    this.shortestGap = (options.framesPerSync - 1) * grid.period + (grid.dimension - 0.5) * grid.binSize;
    if (options.pulsesPerSync > 1 && !options.period)
      this.interpolator = new PulseInterpolator(options.pulsesPerSync, this.shortestGap);
  }

  get faults(): SyncFaults {
    const { skipped = 0, irregular = 0 } = this.interpolator ?? {};
    return { skipped: this.skipped + skipped, irregular };
  }

  *push(run: Run): Generator<Run> {
    for (const whole of this.interpolator?.push(run) ?? [run]) yield this.follow(whole);
  }

  *finish(): Generator<Run> {
    if (this.interpolator) yield this.follow(this.interpolator.finish());
  }

  private follow({ epoch, keys, until }: Run): Run {
    const { grid, options, shortestGap } = this;
    const length = grid.dimension * grid.binSize;
    const baseFrame = floorDivide(epoch, BigInt(length));
    const phase = Number(epoch - baseFrame * BigInt(length));
    // Counted pulses start frames at a fixed spacing, which may be a fraction. The pattern repeats after a whole cycle.
    const { period = 0, pulsesPerSync } = options;
    const cycle = period && Math.ceil((Math.ceil(shortestGap) * pulsesPerSync) / period) * period;
    const spacing = cycle / pulsesPerSync;
    const pulsePhase = cycle ? Number(epoch % BigInt(cycle)) : 0;
    let pulse = Number(this.state.pulse - epoch);
    let first = Number(this.state.first - baseFrame);
    let free = Number(this.state.free - baseFrame);
    this.buffer = withRoom(this.buffer, keys.length);

    let count = 0;
    for (const key of keys) {
      const isPulse = labelOf(key, SLOTS) === SYNC_LABEL;
      const latest = spacing
        ? Math.floor(Math.floor((key + pulsePhase) / spacing) * spacing) - pulsePhase
        : isPulse
          ? key
          : pulse;
      if (latest - pulse >= shortestGap) {
        pulse = latest;
        first = Math.max(free, Math.floor((pulse + phase) / length));
      } else if (isPulse) this.skipped++;
      const frame = Math.floor((key - pulse) / grid.period);
      const place = key - pulse - frame * grid.period;
      if (isPulse || frame >= options.framesPerSync || place >= length) continue;
      free = first + frame + 1;
      this.buffer[count++] = (first + frame) * length + place;
    }
    if (keys.length > 0)
      this.state = { pulse: epoch + BigInt(pulse), first: baseFrame + BigInt(first), free: baseFrame + BigInt(free) };
    return { epoch: baseFrame * BigInt(length), keys: this.buffer.subarray(0, count), until };
  }
}
