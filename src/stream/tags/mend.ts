import { greatest, least, type Ratio } from '../../core/exact.js';
import { AREA, kernels } from '../kernels/runtime.js';
import { DEFAULT_REORDER_WINDOW, windowTicks } from './align.js';
import { copyOfBatch, partOf, type TagBatch, type TagStream } from './batch.js';
import { SHORTEST_PAUSE } from './gaps.js';
import {
  counterAt,
  GAPS,
  isAhead,
  isBehind,
  isRemote,
  isRestart,
  LONGEST_RUN,
  longStep,
  NEIGHBOURS,
  SHORTEST_LAP,
  type Surroundings,
  staysBefore,
  type Tag,
  type WrappingCounter,
} from './strays.js';

/** Times are in ticks, as they were recorded. */
export interface MendOptions {
  /** Seconds by which tags may be out of order. */
  reorderWindow: number;
  /** Set where the stream is a stretch of a recording, which goes on before or after it. */
  cut?: { atStart: boolean; atEnd: boolean };
  /** Set where the next tags may be long in coming, so that only a suspect waits for them. */
  isLive?: boolean;
  onStray(tag: Tag): void;
  onWrap(counter: WrappingCounter): void;
  onRestart(from: bigint, to: bigint): void;
  /** Hears that, if the stream is cut, the whole recording might be mended otherwise. */
  onDoubt(): void;
}

/** The most times that are searched in one call, since they may have to be copied for it. */
const SEARCHED = 2 ** 13;

/** The index, from `from` on, of the first time that is more than `fall` after the next one, or else of the last. */
function nextFall({ times, disorder }: TagBatch, from: number, fall: number): number {
  if (disorder !== undefined && disorder <= fall) return times.length - 1;
  const { run, place } = kernels();
  for (let at = from; at < times.length - 1; at += SEARCHED) {
    const part = times.subarray(at, at + SEARCHED + 1);
    const { taken } = run.findFall({ times: place(part, AREA.first), count: part.length, fall });
    if (taken < part.length - 1) return at + taken;
  }
  return times.length - 1;
}

function tagsBetween({ epoch, times, channels }: TagBatch, from: number, to: number, shift: bigint): Tag[] {
  const tags: Tag[] = [];
  for (let i = from; i < Math.min(to, times.length); i++)
    tags.push({ time: epoch + shift + BigInt(times[i]), channel: channels[i] });
  return tags;
}

/** Only the tags near a step back, or near an end of a batch, are looked at one by one. */
class Mender {
  /** What waits for the tags after it. */
  private queue: TagBatch[] = [];
  private before: Tag[] = [];
  private kept = 0;
  /** The range of the counter, once it has wrapped, and what its laps add to a time. */
  private lap?: bigint;
  private shift = 0n;
  private hasEnded = false;

  /** The reorder window, the step back that no sound tagger makes, and the shortest gap that sets a tag apart. */
  private readonly window: bigint;
  private readonly setback: bigint;
  private readonly pause: bigint;

  constructor(
    tick: Ratio,
    private readonly options: MendOptions,
  ) {
    [this.window, this.setback, this.pause] = [0, DEFAULT_REORDER_WINDOW, SHORTEST_PAUSE].map((seconds) =>
      windowTicks(Math.max(seconds, options.reorderWindow), tick),
    );
  }

  *push(batch: TagBatch): Generator<TagBatch> {
    this.queue.push(batch);
    yield* this.drain();
    this.queue = this.queue.map(copyOfBatch);
  }

  *finish(): Generator<TagBatch> {
    this.hasEnded = true;
    yield* this.drain();
    if (this.kept < 2 * NEIGHBOURS) this.options.onDoubt();
  }

  private *drain(): Generator<TagBatch> {
    for (let batch = this.queue.shift(); batch; batch = this.queue.shift()) {
      const { epoch, times } = batch;
      const part = (from: number, to: number, shift = 0n): TagBatch[] =>
        to > from ? [{ ...partOf(batch, from, to), epoch: epoch + shift }] : [];
      let [from, fall] = [0, -1];
      for (let at = 0; at < times.length; at++) {
        const { shift } = this;
        const verdict = this.judge(batch, at);
        if (verdict !== 'keep' || this.shift !== shift) {
          yield* part(from, at, shift);
          from = verdict === 'drop' ? at + 1 : at;
        }
        if (verdict === 'wait') return void this.queue.unshift(...part(at, times.length));
        if (verdict === 'drop') continue;
        if (at > fall) fall = nextFall(batch, at, Number(this.leastFall(epoch + BigInt(times[at]))));
        let last = Math.max(at, fall - LONGEST_RUN);
        while (last < fall && times[last + 1] - times[last] <= Number(this.leap)) last++;
        const passed = tagsBetween(batch, Math.max(at, last + 1 - NEIGHBOURS), last + 1, this.shift);
        this.before = [...this.before, ...passed].slice(-NEIGHBOURS);
        this.kept += last + 1 - at;
        at = last;
      }
      yield* part(from, times.length, this.shift);
    }
  }

  /** The step ahead that calls for a look. */
  private get leap(): bigint {
    return this.lap ? least([this.window, this.lap / 2n]) : this.window;
  }

  /** The step back from a recorded time that calls for a look. A short counter wraps within the reorder window. */
  private leastFall(time: bigint): bigint {
    return least([this.window, greatest([SHORTEST_LAP, time, -time]) / 2n]);
  }

  private judge(batch: TagBatch, at: number): 'keep' | 'drop' | 'wait' {
    const { before, shift, options } = this;
    const [tag] = tagsBetween(batch, at, at + 1, shift);
    const last = before.at(-1)?.time;
    const falls = last !== undefined && last - tag.time > this.leastFall(last - shift);
    if (last !== undefined && !falls && tag.time - last <= this.leap) return 'keep';

    const after = tagsBetween(batch, at + 1, at + 1 + NEIGHBOURS, shift);
    for (const next of this.queue) after.push(...tagsBetween(next, 0, NEIGHBOURS - after.length, shift));
    const around = { before, tag, after };
    const isShort = after.length < NEIGHBOURS;
    if (isShort && !this.hasEnded && (falls || this.mustWait(around))) return 'wait';
    const isStray = this.isStray(this.unwrapped(around, falls));
    const isNearCut = (options.cut?.atStart && this.kept < 2 * NEIGHBOURS) || (options.cut?.atEnd && isShort);
    if (isNearCut && (isStray || falls)) this.options.onDoubt();
    if (!isStray) return 'keep';
    this.shift = shift;
    options.onStray({ ...tag, time: tag.time - shift });
    return 'drop';
  }

  /** Whether tags that are yet to come could show the first tag, or one that leaps ahead, to be wild. */
  private mustWait({ before, tag, after }: Surroundings): boolean {
    const next = after.slice(0, LONGEST_RUN);
    if (next.some(({ time }) => time < tag.time - this.leastFall(tag.time - this.shift))) return true;
    if (before.length === 0) return !this.options.isLive;
    const isSuspect = before.length > 1 && tag.time - before[before.length - 1].time > GAPS.unlikely * longStep(before);
    return next.length < LONGEST_RUN && (isSuspect || !this.options.isLive);
  }

  /** Counts a lap that starts at this tag, or takes one back for a straggler, and gives the times on one scale. */
  private unwrapped(around: Surroundings, falls: boolean): Surroundings {
    const { before, tag, after } = around;
    const last = before.at(-1)?.time ?? tag.time;
    if (falls && !this.lap) {
      const counter = counterAt(around);
      this.lap = counter?.lap;
      const restarts = !this.lap && isRestart(around);
      if (counter) this.options.onWrap(counter);
      if (restarts) this.options.onRestart(last, tag.time);
      if (this.lap || restarts) this.options.onDoubt();
    }
    const { lap } = this;
    if (!lap) return around;
    const middle = (last + tag.time) / 2n;
    const isFar = 2n * greatest([last - tag.time, tag.time - last]) > lap;
    const turn = isFar && (falls || after.length > 0) && staysBefore(after, middle) ? (falls ? lap : -lap) : 0n;
    this.shift += turn;
    const onLap = (one: Tag): Tag => (one.time < last - lap / 2n ? { ...one, time: one.time + lap } : one);
    return { before, tag: { ...tag, time: tag.time + turn }, after: after.map(onLap) };
  }

  private isStray(around: Surroundings): boolean {
    const { window, setback, pause, options } = this;
    const { before, tag, after } = around;
    if (before.length === 0) return isAhead(around, window) || (!options.cut?.atStart && isRemote(around, pause));
    if (tag.time - before[before.length - 1].time <= window) return isBehind(around, window, setback);
    return after.length > 0 ? isAhead(around, window) : this.hasEnded && !options.cut?.atEnd && isRemote(around, pause);
  }
}

/** A stream without its wild times, and with the laps of a counter that wraps. How it is cut into batches does not matter. */
export function mended({ tick, batches, slip }: TagStream, options: MendOptions): AsyncIterable<TagBatch> {
  if (slip !== undefined && slip <= windowTicks(options.reorderWindow, tick)) return batches;
  const mender = new Mender(tick, options);
  async function* kept(): AsyncGenerator<TagBatch> {
    for await (const batch of batches) for (const part of mender.push(batch)) yield part;
    yield* mender.finish();
  }
  return kept();
}
