import { setTimeout as sleep } from 'node:timers/promises';
import type { Pipeline } from '../../../core/config/schema.js';
import { sum } from '../../../core/numeric/arrays.js';
import type { Calibrated } from '../../../stream/calibrate/calibrate.js';
import { firstBatches } from '../../../stream/tags/inbox.js';
import { SPOOLED_TAGS, type Spool } from '../../../stream/tags/spool.js';
import type { LiveSums } from './analysis.js';
import type { CalibrationOutcome } from './calibrate.js';
import { heldOf, packed } from './held.js';
import type { LiveSource } from './sources.js';
import { Thread } from './thread.js';

/** Milliseconds between looks at whether to calibrate, and at the least from one calibration to the next. */
const [LOOK, REST] = [50, 1000];
/** The factor by which the tags must grow before they are all calibrated again. */
const GROWTH = { afterSuccess: 4, afterFailure: 2 };
/** Tags from which more would not improve the delays. A clock that they show is left to the tracker. */
const PLENTY = 2 ** 21;
/** Between those, a search that has failed tries the last seconds alone, in which a link may have come up. */
const LAST_SECONDS = 5;

/** The tags from a source after which a calibration stands. The spools have room for as many again while the last is made. */
const ENOUGH_TAGS = SPOOLED_TAGS / 2;

/** The tags since the sums started. */
export interface Tags {
  sources: LiveSource[];
  spools: Spool[];
  /** Whether they have paused. */
  readonly isStill: boolean;
}

/** Calibrates on the first second, and then on ever more of the tags, until they are enough. */
export class Calibrator {
  /** Why there is no calibration, until there is one. */
  trouble?: string;
  /** Seconds of tags that were given up, because the spools were full and they gave none. */
  forgotten = 0;
  /** What `run` makes of the tags, from when so many had come. */
  recount?: { arrived: number; sums: LiveSums };
  private readonly thread = new Thread();
  private found?: Calibrated;
  private isClosed = false;
  /** The tags that had come at the last attempt on them all, those that the next waits for, and when it may start. */
  private tried = 0;
  private due = 1;
  private restsUntil = performance.now() + REST;

  constructor(
    private pipeline: Pipeline,
    private readonly tags: Tags,
  ) {}

  /** Each calibration that should take the place of the last. */
  async *calibrations(): AsyncGenerator<Calibrated> {
    const { spools } = this.tags;
    while (!this.isClosed) {
      await sleep(LOOK);
      const hasEnded = spools.every((spool) => spool.hasEnded);
      const isLast = spools.some(({ held, isFull }) => isFull || (this.found && held >= ENOUGH_TAGS));
      // A clock that is being followed gains nothing from a last search.
      if (isLast && this.found?.clock) return;
      const found = await this.attempt(hasEnded, isLast);
      if (found) {
        [this.found, this.trouble] = [found, undefined];
        yield found;
      }
      if (hasEnded || (isLast && this.found)) return;
      if (isLast) this.makeRoom();
    }
  }

  close(): Promise<void> {
    this.isClosed = true;
    return this.thread.close();
  }

  private async attempt(hasEnded: boolean, isLast: boolean): Promise<Calibrated | undefined> {
    const { spools, isStill } = this.tags;
    const arrived = sum(spools.map((spool) => spool.arrived));
    if (arrived === 0) this.restsUntil = performance.now() + REST;
    if (arrived === this.tried) return undefined;
    const isRested = performance.now() > this.restsUntil;
    const isDue = isLast || (isRested && arrived >= this.due);
    if (!(isDue || hasEnded || isStill)) return isRested && !this.found ? this.onLastSeconds() : undefined;

    const outcome = await this.ask(
      spools.map(() => 0),
      hasEnded || isStill,
    );
    this.tried = arrived;
    if ('failure' in outcome) {
      this.due = arrived * GROWTH.afterFailure;
      if (this.found) return undefined;
      this.trouble = outcome.failure;
      return this.onLastSeconds();
    }
    if (outcome.sums) this.recount = { arrived, sums: outcome.sums };
    if (this.found && (hasEnded || !isDue)) return undefined;
    this.due = outcome.found.clock && arrived > PLENTY ? Number.POSITIVE_INFINITY : arrived * GROWTH.afterSuccess;
    return outcome.found;
  }

  /** These were recorded together, whenever each tagger was started. An ephemeris counts from the first tag, and rules that out. */
  private async onLastSeconds(): Promise<Calibrated | undefined> {
    const spans = this.tags.spools.map(({ span }) => span);
    const length = Math.min(LAST_SECONDS, ...spans);
    if (this.hints().ephemeris || Math.max(...spans) < length + 1) return undefined;
    const outcome = await this.ask(
      spans.map((span) => span - length),
      false,
    );
    return 'found' in outcome ? outcome.found : undefined;
  }

  /** Calibrates without the first so many seconds of each spool. */
  private async ask(skipped: number[], isCounted: boolean): Promise<CalibrationOutcome> {
    const { sources, spools } = this.tags;
    const copies = spools.map((spool, i) => {
      const tags = spool.since(skipped[i]);
      return packed(isCounted ? tags : { ...tags, batches: firstBatches(tags.batches, ENOUGH_TAGS) });
    });
    const held = sources.map((source, i) => heldOf(source, copies[i].tags));
    const buffers = copies.flatMap((copy) => copy.buffers);
    const outcome = await this.thread.ask('calibrate', { pipeline: this.pipeline, held, isCounted }, buffers);
    this.restsUntil = performance.now() + REST;
    return outcome;
  }

  private hints(): Partial<Exclude<Pipeline['calibrate'], boolean | undefined>> {
    return typeof this.pipeline.calibrate === 'object' ? this.pipeline.calibrate : {};
  }

  /** Forgets the earlier half of what a full spool holds, and as long a time of the others. */
  private makeRoom(): void {
    const [{ spools }, hints] = [this.tags, this.hints()];
    const seconds = Math.max(...spools.map(({ isFull, span }) => (isFull ? span / 2 : 0)));
    for (const spool of spools) spool.forget(seconds);
    this.forgotten += seconds;
    if (!hints.ephemeris) return;
    const calibrate = { offset: 0, ...hints, ephemerisStart: (hints.ephemerisStart ?? 0) + seconds };
    this.pipeline = { ...this.pipeline, calibrate };
  }
}
