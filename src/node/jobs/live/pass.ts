import { benchOf } from '../../../core/config/bench.js';
import type { Pipeline } from '../../../core/config/schema.js';
import { sum } from '../../../core/numeric/arrays.js';
import type { Calibrated } from '../../../stream/calibrate/calibrate.js';
import type { TagBatch } from '../../../stream/tags/batch.js';
import type { Spool, SpoolReader } from '../../../stream/tags/spool.js';
import { tagCount } from '../../formats/recording.js';
import { countInputs, type InputCounts } from '../count.js';
import { reorderWindowOf } from '../inputs.js';
import type { Recorded } from '../measurement.js';
import { type LiveSums, sumsOf } from './analysis.js';
import type { LiveSource } from './sources.js';

/** Counts the tags of some spools, from the first that they hold, with one calibration or none. */
export class Pass {
  /** Settles when the tags have ended. */
  readonly done: Promise<unknown>;
  private readonly readers: SpoolReader[];
  private readonly recorded: Recorded;
  private soFar?: (unread?: Iterable<TagBatch>[]) => InputCounts;
  private isDone = false;

  constructor(
    private readonly pipeline: Pipeline,
    private readonly sources: LiveSource[],
    spools: Spool[],
    { detectors, calibration, warnings }: Partial<Calibrated> = {},
  ) {
    const [stated, reorderWindow] = [benchOf(pipeline), reorderWindowOf(pipeline)];
    const bench = { ...stated, detectors: detectors ?? stated.detectors };
    this.readers = spools.map((spool) => spool.reader());
    const inputs = sources.map(({ name, party, channel }, i) => ({
      name,
      party,
      channel,
      open: async () => this.readers[i].stream,
    }));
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
    const counts = this.soFar?.(isWhole && !this.isDone ? this.readers.map((reader) => reader.unread()) : undefined);
    if (!counts) return null;
    const recordings = counts.recordings.map((recording, i) => ({ ...recording, log: this.sources[i].log }));
    return sumsOf(this.pipeline, this.recorded, { ...counts, recordings });
  }

  cancel(): void {
    for (const reader of this.readers) reader.close();
  }
}
