import type { Pipeline } from '../../../core/config/schema.js';
import { sum } from '../../../core/numeric/arrays.js';
import { formatTime } from '../../../core/units.js';
import type { Calibrated } from '../../../stream/calibrate/calibrate.js';
import { SPOOLED_TAGS, Spool } from '../../../stream/tags/spool.js';
import { unlessAborted } from '../../../stream/tags/tap.js';
import { reorderWindowOf } from '../inputs.js';
import { type LiveSums, withWarnings } from './analysis.js';
import { Calibrator } from './calibrator.js';
import { Relay } from './clock/relay.js';
import { Pass, plainSupply } from './pass.js';
import type { LiveSource } from './sources.js';

/** Seconds without a tag after which the sums are made whole. */
const STILL = 0.3;
/** Milliseconds between looks at whether a source should be read ahead. */
const LOOK = 25;

/** The tags since the sums last started. */
export class Round {
  readonly spools: Spool[] = [];
  /** Absent until the tags are calibrated. */
  pass?: Pass;
  calibrator?: Calibrator;
  /** Where Bob's clock is followed. */
  private relay?: Relay;
  private readonly ending = new AbortController();
  private isAbandoned = false;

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
    return [this.arrived, this.calibrator?.recount?.arrived, this.relay?.version].join();
  }

  /** How many tags have come. */
  get arrived(): number {
    return sum(this.spools.map(({ arrived }) => arrived));
  }

  /** Counts until the tags end, or until `end`. */
  async follow(): Promise<void> {
    const { signal } = this.ending;
    const opening = this.sources.map(async ({ opened }, i) => {
      this.spools[i] = new Spool((await opened).until(signal));
    });
    const timer = setInterval(() => this.readAhead(), LOOK);
    try {
      if (this.pipeline.calibrate) this.calibrator = new Calibrator(this.pipeline, this);
      if (!(await unlessAborted(Promise.all(opening), signal))) return;
      for await (const calibrated of this.calibrator?.calibrations() ?? [undefined]) await this.count(calibrated);
      for (const spool of this.spools) spool.release();
      this.calibrator?.close();
      await Promise.all([this.relay?.done, this.pass?.done]);
    } catch (error) {
      if (!this.isAbandoned) throw error;
    } finally {
      clearInterval(timer);
      this.end();
      this.pass?.supply.close();
      await this.calibrator?.close();
    }
  }

  /** Takes no more tags, and finishes with those that it has. */
  end(): void {
    this.ending.abort();
  }

  abandon(): void {
    this.isAbandoned = true;
    this.end();
    this.pass?.supply.close();
    this.calibrator?.close();
  }

  /** The sums as `run` would have them, if the tags ended here. */
  wholeSums(): LiveSums | null {
    const recount = this.calibrator?.recount;
    return this.noted(recount?.arrived === this.arrived ? recount.sums : this.pass?.sums(true));
  }

  /** The sums so far, without the last tags. */
  sums(): LiveSums | null {
    return this.noted(this.pass?.sums(false));
  }

  private noted(sums?: LiveSums | null): LiveSums | null {
    const seconds = this.calibrator?.forgotten;
    if (!(sums && seconds)) return sums ?? null;
    const message = `The first ${formatTime(seconds, 3)} of tags gave no calibration, and are left out.`;
    return withWarnings(sums, [{ code: 'late-start', message }]);
  }

  /** Keeps reading a source while counting waits for another, for a calibration or for the clock. */
  private readAhead(): void {
    this.spools.forEach((spool, own) => {
      const isOtherIdle = (): boolean => this.sources.some(({ isIdle }, i) => i !== own && isIdle);
      const isForRelay = (): boolean => this.relay !== undefined && spool.held < SPOOLED_TAGS / 4;
      spool.readAhead(() => spool.isKeeping || isForRelay() || isOtherIdle());
    });
  }

  /** Counts all the tags anew. The last pass goes on until the new one can take over. */
  private async count(calibrated?: Calibrated): Promise<void> {
    const { pipeline, sources, spools } = this;
    const start = calibrated?.clock && {
      clock: calibrated.clock,
      detectors: calibrated.detectors,
      reorderWindow: reorderWindowOf(pipeline),
    };
    const relay = start ? await Relay.start(start, sources, spools, () => this.isStill) : undefined;
    const pass = new Pass(pipeline, relay ?? plainSupply(sources, spools), calibrated);
    for (const done of [relay?.done, pass.done]) done?.catch(() => this.end());
    if (this.pass) await relay?.caughtUp;
    this.pass?.supply.close();
    [this.relay, this.pass] = [relay, pass];
  }
}
