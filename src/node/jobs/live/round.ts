import { setTimeout as sleep } from 'node:timers/promises';
import { keyError } from '../../../core/config/bench.js';
import type { Pipeline } from '../../../core/config/schema.js';
import { sum } from '../../../core/numeric/arrays.js';
import type { Calibrated } from '../../../stream/calibrate/calibrate.js';
import { Spool } from '../../../stream/tags/spool.js';
import { unlessAborted } from '../../../stream/tags/tap.js';
import type { LiveSums } from './analysis.js';
import { Pass } from './pass.js';
import type { LiveSource } from './sources.js';
import { Thread } from './thread.js';

/** Seconds without a tag after which the sums are made whole. */
const STILL = 0.3;
/** Milliseconds between looks at whether to calibrate, and of tags that a calibration waits for. */
const [LOOK, FIRST_TAGS] = [50, 1000];
/** The factor by which the tags must grow before they are calibrated again. */
const GROWTH = { afterSuccess: 4, afterFailure: 1.5 };

/** The tags since the sums last started. */
export class Round {
  /** Absent until the tags are calibrated. */
  pass?: Pass;
  /** Why the last calibration failed. */
  trouble?: string;
  private readonly ending = new AbortController();
  private readonly spools: Spool[] = [];
  private thread?: Thread;
  private isAbandoned = false;
  /** What `run` makes of the first so many tags, when it calibrates on them all. */
  private recount?: { arrived: number; sums: LiveSums };

  constructor(
    private readonly pipeline: Pipeline,
    readonly sources: LiveSource[],
  ) {}

  /** Whether all that has come is read, and nothing has come for a moment. */
  get isStill(): boolean {
    return this.sources.every(({ isIdle, quiet }) => isIdle && (quiet ?? 0) > STILL);
  }

  /** Changes whenever the whole sums do. */
  get version(): string {
    return [this.arrived, this.recount?.arrived].join();
  }

  private get arrived(): number {
    return sum(this.spools.map(({ arrived }) => arrived));
  }

  /** Counts until the tags end, or until `end`. */
  async follow(): Promise<void> {
    const { signal } = this.ending;
    const opening = this.sources.map(async ({ opened }, i) => {
      this.spools[i] = new Spool((await opened).until(signal));
    });
    if (!(await unlessAborted(Promise.all(opening), signal))) return;
    try {
      if (this.pipeline.calibrate) await this.calibrate();
      else this.count();
      for (const spool of this.spools) spool.isKeeping = false;
      await this.pass?.done;
    } catch (error) {
      if (!this.isAbandoned) throw error;
    } finally {
      await this.thread?.close();
    }
  }

  /** Takes no more tags, and finishes with those that it has. */
  end(): void {
    this.ending.abort();
  }

  abandon(): void {
    this.isAbandoned = true;
    this.end();
    this.pass?.cancel();
    this.thread?.close();
  }

  /** Keeps reading a source while counting waits for another, or for a calibration. */
  readAhead(): void {
    this.spools.forEach((spool, own) => {
      spool.readAhead(() => spool.isKeeping || this.sources.some(({ isIdle }, i) => i !== own && isIdle));
    });
  }

  /** The sums as `run` would have them, if the tags ended here. */
  wholeSums(): LiveSums | null {
    return this.recount?.arrived === this.arrived ? this.recount.sums : (this.pass?.sums(true) ?? null);
  }

  private count(calibrated?: Partial<Calibrated>): void {
    this.pass?.cancel();
    this.pass = new Pass(this.pipeline, this.sources, this.spools, calibrated);
    this.pass.done.catch(() => this.end());
  }

  /** Calibrates on the first second, and then on ever more of the tags, for as long as the spools can hold them all. */
  private async calibrate(): Promise<void> {
    const thread = new Thread();
    this.thread = thread;
    let [tried, due, at] = [0, 1, performance.now()];
    for (let isLast = false; !isLast && !this.isAbandoned; ) {
      this.readAhead();
      await sleep(LOOK);
      const { arrived, isStill, spools, pipeline } = this;
      const hasEnded = spools.every((spool) => spool.hasEnded);
      isLast = hasEnded || spools.some((spool) => spool.isFull);
      if (arrived === 0) at = performance.now();
      const isGrown = arrived >= due && performance.now() - at > FIRST_TAGS;
      if (arrived === tried || !(isLast || isGrown || isStill)) continue;
      const held = this.sources.map(({ name, party, channel, log }, i) => ({
        name,
        party,
        channel,
        log,
        tags: spools[i].since(),
      }));
      const outcome = await thread.ask('calibrate', { pipeline, held, isCounted: hasEnded || isStill });
      [tried, at] = [arrived, performance.now()];
      if ('failure' in outcome) {
        const message = `The tags so far give no calibration, so the stated delays are used. ${outcome.failure}`;
        if (this.trouble || !this.pass) this.count({ warnings: [{ code: 'not-calibrated', message }] });
        if (this.trouble || due === 1) this.trouble = outcome.failure;
        due = arrived * GROWTH.afterFailure;
        continue;
      }
      if (outcome.found.clock)
        throw keyError(
          pipeline,
          "Bob's clock drifts against Alice's, and live cannot follow two free-running clocks",
          'Lock the taggers to one reference, or record short files for timebin watch',
        );
      if (outcome.sums) this.recount = { arrived, sums: outcome.sums };
      if (!(isLast || isGrown || this.trouble || !this.pass)) continue;
      [this.trouble, due] = [undefined, arrived * GROWTH.afterSuccess];
      this.count(outcome.found);
    }
  }
}
