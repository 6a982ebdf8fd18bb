import { floorIn, PICOSECOND, ratio, times } from '../../../../core/exact.js';
import type { PerParty } from '../../../../core/parties.js';
import type { ClockSummary } from '../../../../core/result/calibration.js';
import { type Detector, detectorsOf } from '../../../../core/setups/detectors.js';
import type { Clock } from '../../../../stream/calibrate/clock/clock.js';
import type { Tagger } from '../../../../stream/calibrate/tagger.js';
import type { TagBatch, TagStream } from '../../../../stream/tags/batch.js';
import type { ClockMap } from '../../../../stream/tags/clock-map.js';
import { cutAt, Inbox, tagsIn } from '../../../../stream/tags/inbox.js';
import { SPOOLED_TAGS } from '../../../../stream/tags/spool.js';
import { onOneClock, taggersOf } from '../../../calibrate/inputs.js';
import { holds } from '../../../formats/input.js';
import { type HeldInput, inputOf, readWhole } from '../held.js';
import { Course } from './course.js';

/** The clock to go on from, and the detectors that go with it. The window is in seconds. */
export interface MoveStart {
  clock: Clock;
  detectors: Detector[];
  reorderWindow: number;
}

export interface MoveRequest {
  /** Only with the first request. */
  start?: MoveStart;
  /** Each source's new tags, and whether they are its last. */
  news: (HeldInput & { areLast: boolean })[];
  /** Whether many tags that have been moved still wait for their partners. */
  isPressed: boolean;
  /** During a pause, each source's tags that have not been sent as news. */
  unsent?: TagBatch[][];
}

export interface MoveReply {
  /** The next tags on Alice's clock. A source that holds both parties gives two inputs. */
  moved: HeldInput[];
  /** Given `unsent`, all that is left, as it would be moved if the tags ended here. */
  rest?: HeldInput[];
  /** The source that the tracker waits for, or null once it has ended. */
  wanted: number | null;
  clock: ClockSummary;
  /** Seconds, or null while it is locked. */
  lostFor: number | null;
}

interface Source {
  /** A way to the tracker for each party that it holds. */
  inboxes: Inbox[];
  isBobs: boolean;
  /** The tags that have yet to be moved. */
  waiting: TagBatch[];
  /** The picoseconds from Bob's reference to its last tag, while more may come. */
  arrived?: number;
}

/** Follows Bob's clock through tags that are handed in, and hands them back on Alice's as soon as that is settled. */
class Mover {
  private readonly course: Course;
  private readonly sources: Source[];
  private readonly taggers: PerParty<Tagger>;
  private tracking?: Promise<void>;
  private hasEnded = false;
  private onHalt = { resolve: (_wanted: number | null): void => {}, reject: (_error: unknown): void => {} };

  constructor(
    private readonly start: MoveStart,
    held: MoveRequest['news'],
  ) {
    const { clock, detectors, reorderWindow } = start;
    const bobs = detectorsOf(detectors, 'bob');
    this.sources = held.map((input) => ({ inboxes: [], isBobs: bobs.some((one) => holds(input, one)), waiting: [] }));
    const inputs = held.map(({ name, party, channel, tags, areLast }, i) => {
      const open = async (): Promise<TagStream> => {
        const inbox = new Inbox(() => this.onHalt.resolve(i));
        this.sources[i].inboxes.push(inbox);
        inbox.add(this.sources[i].waiting, areLast);
        return { ...tags, batches: inbox.batches() };
      };
      return { name, party, channel, open };
    });
    this.taggers = taggersOf(inputs, detectors, reorderWindow);
    this.course = new Course(clock);
  }

  async move({ news, isPressed, unsent }: MoveRequest): Promise<MoveReply> {
    const { course, sources } = this;
    const wanted = await this.track(news);
    const isShort = isPressed || sources.some(({ waiting }) => tagsIn(waiting) > SPOOLED_TAGS / 2);
    const arrivals = sources.flatMap(({ isBobs, arrived }) => (isBobs ? (arrived ?? []) : []));
    const { map, until } = course.settle(isShort, Math.min(...arrivals));
    const due = sources.map((source, i) => {
      const tick = floorIn(ratio(map.references.own + BigInt(Math.floor(until))), news[i].tags.tick);
      const [before, after] = source.isBobs && wanted !== null ? cutAt(source.waiting, tick) : [source.waiting, []];
      source.waiting = after;
      return before;
    });
    const rest = unsent?.map((batches, i) => sources[i].waiting.concat(batches));
    return {
      moved: await this.onOneClock(news, due, map),
      rest: rest && (await this.onOneClock(news, rest, map)),
      wanted,
      clock: course.summary(),
      lostFor: course.lostFor,
    };
  }

  /** Lets the tracker go as far as it can, and gives the source that it then waits for. */
  private async track(news: MoveRequest['news']): Promise<number | null> {
    for (const [i, { tags, areLast }] of news.entries()) {
      const source = this.sources[i];
      source.waiting = source.waiting.concat(tags.batches);
      const last = tags.batches.at(-1);
      const tick = last && last.epoch + BigInt(last.times[last.times.length - 1]);
      if (areLast) source.arrived = undefined;
      else if (tick !== undefined)
        source.arrived = Number(floorIn(times(tags.tick, tick), PICOSECOND) - this.start.clock.references.bob);
      if (!this.hasEnded) for (const inbox of source.inboxes) inbox.add(tags.batches, areLast);
    }
    if (this.hasEnded) return null;
    const wanted = await new Promise<number | null>((resolve, reject) => {
      this.onHalt = { resolve, reject };
      this.tracking ??= this.course.follow(this.taggers).then(
        () => this.onHalt.resolve(null),
        (error) => this.onHalt.reject(error),
      );
    });
    this.hasEnded = wanted === null;
    return wanted;
  }

  private async onOneClock(sources: HeldInput[], batches: TagBatch[][], map: ClockMap): Promise<HeldInput[]> {
    const inputs = sources.map((source, i) => inputOf({ ...source, tags: { ...source.tags, batches: batches[i] } }));
    const moved: HeldInput[] = [];
    for (const input of onOneClock(inputs, this.start.detectors, map)) moved.push(await readWhole(input));
    return moved;
  }
}

let mover: Mover | undefined;

/** A thread follows one clock, from its first request on. */
export function moveTags(request: MoveRequest): Promise<MoveReply> {
  mover ??= new Mover(request.start as MoveStart, request.news);
  return mover.move(request);
}
