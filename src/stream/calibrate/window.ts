import { toNumber } from '../../core/exact.js';
import type { TagStream } from '../tags/batch.js';
import type { Run } from '../tags/run.js';
import { HeldTags } from './held-tags.js';
import { slotsOf, startOf, type Tagger, usableTags } from './tagger.js';

/**
 * A stretch of a stream that slides forward, as sorted picoseconds from a reference. It ends at the very tag that was
 * asked for, so nothing that it shows depends on the stream's batches.
 */
export class TagWindow {
  /** The time of its last tag. */
  reached = Number.NEGATIVE_INFINITY;
  /** Whether it has been asked for more than the stream has. */
  ended = false;
  /** The time of the stream's first tag, once that has been read. */
  first = Number.POSITIVE_INFINITY;
  /** It has all tags from this time on. */
  kept = Number.NEGATIVE_INFINITY;
  /** How many tags the stream has up to its last. */
  passed = 0;
  /** Hears the share of the stream that has been read. */
  onProgress?: (share: number | null) => void;
  private stream!: TagStream;
  private runs!: AsyncGenerator<Run>;
  private tags!: HeldTags;

  private constructor(
    private readonly tagger: Tagger,
    private readonly reference: bigint,
  ) {}

  static async open(tagger: Tagger, reference: bigint): Promise<TagWindow> {
    const window = new TagWindow(tagger, reference);
    await window.start();
    return window;
  }

  /** How many tags it holds. */
  get held(): number {
    return Math.max(0, this.passed - this.tags.indexAt(this.kept));
  }

  /** Forgets what lies before `from`, and reads on to the first tag from `until` on, or until it holds `mostTags`. */
  async slide(from: number, until: number, mostTags = 2 ** 25): Promise<void> {
    this.kept = Math.max(this.kept, from);
    const { tags, kept } = this;
    await this.readOn(
      () => tags.indexAt(kept),
      () => Math.min(tags.indexAt(Math.max(kept, until)) + 1, tags.indexAt(kept) + mostTags),
    );
  }

  /** Reads on likewise, by `mostTags` at most, and keeps only the last. */
  async skip(until: number, mostTags: number): Promise<void> {
    const { tags, passed } = this;
    const end = (): number => Math.max(passed, Math.min(tags.indexAt(until) + 1, passed + mostTags));
    await this.readOn(() => end() - 1, end);
    this.kept = Math.max(this.kept, this.reached);
  }

  /** Forgets everything, and starts the stream again. */
  async rewind(): Promise<void> {
    await this.close();
    await this.start();
    this.tags.clear();
    [this.reached, this.kept] = [Number.NEGATIVE_INFINITY, Number.NEGATIVE_INFINITY];
    [this.ended, this.passed] = [false, 0];
  }

  /** The times of some channels in [from, to). They last until the next call. */
  between(channels: number[], from: number, to = Number.POSITIVE_INFINITY): Float64Array {
    const { tags, tagger } = this;
    const wanted = new Uint8Array(slotsOf(tagger));
    for (const channel of channels) wanted[tagger.channels.indexOf(channel)] = 1;
    return tags.select(wanted, tags.indexAt(Math.max(from, this.kept)), Math.min(this.passed, tags.indexAt(to)));
  }

  async close(): Promise<void> {
    await this.runs.return(undefined);
  }

  private async start(): Promise<void> {
    this.stream = await this.tagger.open((share) => this.onProgress?.(share));
    this.runs = usableTags(this.stream, this.tagger);
    this.tags ??= new HeldTags(toNumber(this.stream.tick));
  }

  /** Reads until it has the tags from one index up to another. Both are asked for again after each run. */
  private async readOn(begin: () => number, end: () => number): Promise<void> {
    const { tags } = this;
    for (tags.forget(begin()); !this.ended && end() > tags.count; tags.forget(begin())) {
      const { done, value } = await this.runs.next();
      if (done) this.ended = true;
      else tags.add(startOf(this.stream, value, this.reference), value.keys);
      if (this.first === Number.POSITIVE_INFINITY && !done) this.first = tags.timeAt(0);
    }
    const passed = Math.min(end(), tags.count);
    if (passed > this.passed) [this.passed, this.reached] = [passed, tags.timeAt(passed - 1)];
  }
}
