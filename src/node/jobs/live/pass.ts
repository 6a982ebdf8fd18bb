import { benchOf } from '../../../core/config/bench.js';
import type { Pipeline } from '../../../core/config/schema.js';
import { sum } from '../../../core/numeric/arrays.js';
import type { ClockSummary } from '../../../core/result/calibration.js';
import type { Calibrated } from '../../../stream/calibrate/calibrate.js';
import { lapseWarnings } from '../../../stream/calibrate/clock/lapses.js';
import type { TagBatch } from '../../../stream/tags/batch.js';
import type { Spool } from '../../../stream/tags/spool.js';
import type { TagInput } from '../../formats/input.js';
import type { ReadLog } from '../../formats/log.js';
import { tagCount } from '../../formats/recording.js';
import { countInputs, type InputCounts } from '../count.js';
import { reorderWindowOf } from '../inputs.js';
import type { Recorded } from '../measurement.js';
import { type LiveSums, sumsOf } from './analysis.js';
import type { LiveSource } from './sources.js';

/** Where a pass gets its tags, all on one clock. */
export interface Supply {
  /** To be called once. */
  inputs(): TagInput[];
  /** For each input, what its reader has noticed, and the tags that have come and are yet to be read. */
  logs(): ReadLog[];
  unread(): TagBatch[][];
  /** Ends the inputs. */
  close(): void;
  /** Where Bob's clock is followed: what is known of it, and for how many seconds it has been lost. */
  readonly lock?: { clock: ClockSummary; lostFor: number | null };
}

/** The tags of some spools as they are, from the first that they hold. */
export function plainSupply(sources: LiveSource[], spools: Spool[]): Supply {
  const readers = spools.map((spool) => spool.reader());
  return {
    inputs: () =>
      sources.map(({ name, party, channel }, i) => ({ name, party, channel, open: async () => readers[i].stream })),
    logs: () => sources.map(({ log }) => log),
    unread: () => readers.map((reader) => reader.unread()),
    close() {
      for (const reader of readers) reader.close();
    },
  };
}

/** Counts the tags of a supply, with one calibration or none. */
export class Pass {
  /** Settles when the tags have ended. */
  readonly done: Promise<unknown>;
  private readonly recorded: Recorded;
  private soFar?: (unread?: Iterable<TagBatch>[]) => InputCounts;
  private isDone = false;

  constructor(
    private readonly pipeline: Pipeline,
    readonly supply: Supply,
    { detectors, calibration, warnings }: Partial<Calibrated> = {},
  ) {
    const [stated, reorderWindow, inputs] = [benchOf(pipeline), reorderWindowOf(pipeline), supply.inputs()];
    const bench = { ...stated, detectors: detectors ?? stated.detectors };
    this.recorded = { bench, inputs, reorderWindow, calibration, warnings };
    const onStart = (soFar: Pass['soFar']): void => {
      this.soFar = soFar;
    };
    const request = { bench, framings: [bench.framing], reorderWindow, detailed: true, threads: 1, onStart };
    this.done = countInputs(inputs, request).finally(() => {
      this.isDone = true;
    });
  }

  /** How many tags it has counted, and how many came too late for that. */
  progress(): { tags: number; late: number } {
    const recordings = this.soFar?.().recordings ?? [];
    const late = sum(recordings.map(({ census }) => census.late));
    return { tags: sum(recordings.map(tagCount)) - late, late };
  }

  /** The sums so far. They lack the last tags, which wait to be put in order, unless they are to be `whole`. */
  sums(isWhole: boolean): LiveSums | null {
    const counts = this.soFar?.(isWhole && !this.isDone ? this.supply.unread() : undefined);
    if (!counts) return null;
    const logs = this.supply.logs();
    const recordings = counts.recordings.map((recording, i) => ({ ...recording, log: logs[i] }));
    return sumsOf(this.pipeline, this.withClock(), { ...counts, recordings });
  }

  /** What calibration found, with all that has been seen of the clock since. */
  private withClock(): Recorded {
    const [{ recorded }, { calibration, warnings = [] }, { lock }] = [this, this.recorded, this.supply];
    if (!(lock && calibration?.clock)) return recorded;
    const outdated = [...lapseWarnings(calibration.clock)].map(({ code }) => code);
    return {
      ...recorded,
      calibration: { ...calibration, clock: lock.clock },
      warnings: [...warnings.filter(({ code }) => !outdated.includes(code)), ...lapseWarnings(lock.clock)],
    };
  }
}
