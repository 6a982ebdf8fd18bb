import { setTimeout as sleep } from 'node:timers/promises';
import { sum } from '../../../../core/numeric/arrays.js';
import { Inbox, tagsIn } from '../../../../stream/tags/inbox.js';
import { SPOOLED_TAGS, type Spool, type SpoolReader } from '../../../../stream/tags/spool.js';
import { heldOf } from '../held.js';
import type { Supply } from '../pass.js';
import type { LiveSource } from '../sources.js';
import { Thread } from '../thread.js';
import type { MoveReply, MoveStart } from './mover.js';

/** Milliseconds between looks for tags, and between requests while tags come no faster than they are moved. */
const LOOK = 50;
/** The tags of a source in one request, which are copied several times on their way there and back. */
const PORTION = 2 ** 18;

/** Sends the tags of some spools to a thread that follows Bob's clock, and supplies them on Alice's. */
export class Relay implements Supply {
  /** Settles when the tags have ended. */
  done: Promise<void> = Promise.resolve();
  /** Resolves once it has moved the tags that the spools held at its start, or as many as it can. */
  readonly caughtUp: Promise<void>;
  /** Changes whenever the tags that are left do. */
  version = 0;
  private readonly thread = new Thread();
  private readonly readers: SpoolReader[];
  private inboxes: Inbox[] = [];
  private last!: MoveReply;
  private isClosed = false;
  /** Of those first tags, how many it has yet to send. */
  private behind: number;
  private onCaughtUp = (): void => {};

  private constructor(
    private readonly sources: LiveSource[],
    private readonly spools: Spool[],
  ) {
    this.readers = spools.map((spool) => spool.reader());
    this.behind = sum(spools.map(({ held }) => held));
    this.caughtUp = new Promise((resolve) => {
      this.onCaughtUp = resolve;
    });
  }

  /** `isStill` tells whether the tags have paused. */
  static async start(start: MoveStart, sources: LiveSource[], spools: Spool[], isStill: () => boolean): Promise<Relay> {
    const relay = new Relay(sources, spools);
    try {
      await relay.send(() => true, false, start);
    } catch (error) {
      relay.close();
      throw error;
    }
    relay.done = relay
      .keepSending(isStill)
      .catch((error) => (relay.isClosed ? undefined : Promise.reject(error)))
      .finally(() => relay.close());
    return relay;
  }

  get lock(): Pick<MoveReply, 'clock' | 'lostFor'> {
    return this.last;
  }

  inputs(): ReturnType<Supply['inputs']> {
    return this.last.moved.map(({ name, party, channel, tags }, i) => {
      const stream = { ...tags, batches: this.inboxes[i].batches() };
      return { name, party, channel, open: async () => stream };
    });
  }

  logs(): ReturnType<Supply['logs']> {
    return this.last.moved.map(({ log }) => log);
  }

  unread(): ReturnType<Supply['unread']> {
    return this.inboxes.map(({ unread }, i) => unread.concat(this.last.rest?.[i].tags.batches ?? []));
  }

  close(): void {
    this.isClosed = true;
    this.onCaughtUp();
    for (const reader of this.readers) reader.close();
    for (const inbox of this.inboxes) inbox.add([], true);
    this.thread.close();
  }

  private hasEnded(source: number): boolean {
    return this.spools[source].hasEnded && this.readers[source].unread().length === 0;
  }

  private async keepSending(isStill: () => boolean): Promise<void> {
    const { readers, spools } = this;
    for (let pausedAt = ''; !this.isClosed; ) {
      const { wanted } = this.last;
      if (wanted === null && spools.every((_, i) => this.hasEnded(i))) return;
      const isWanted = (i: number): boolean => wanted === null || i === wanted;
      const isDue = spools.some(
        (spool, i) => isWanted(i) && (readers[i].unread().length > 0 || (i === wanted && spool.hasEnded)),
      );
      const arrived = spools.map((spool) => spool.arrived).join();
      const isPause = !isDue && isStill() && arrived !== pausedAt;
      if (isPause) pausedAt = arrived;
      if (!isDue || this.behind <= 0) this.onCaughtUp();
      if (isDue || isPause) await this.send(isWanted, isPause);
      if (!isDue) await sleep(LOOK);
    }
  }

  /** A source that the tracker does not wait for stays in its spool, which holds up its reading once it is full. */
  private async send(isWanted: (source: number) => boolean, isPause: boolean, start?: MoveStart): Promise<void> {
    const { sources, readers } = this;
    const news = sources.map((source, i) => ({
      ...heldOf(source, { ...readers[i].stream, batches: isWanted(i) ? readers[i].take(PORTION) : [] }),
      areLast: isWanted(i) && this.hasEnded(i),
    }));
    this.behind -= tagsIn(news.flatMap(({ tags }) => tags.batches));
    const isPressed = this.inboxes.some(({ unread }) => tagsIn(unread) > SPOOLED_TAGS / 2);
    const unsent = isPause ? readers.map((reader) => reader.unread()) : undefined;
    this.last = await this.thread.ask('move', { start, news, isPressed, unsent });
    for (const [i, { tags }] of this.last.moved.entries()) {
      this.inboxes[i] ??= new Inbox();
      this.inboxes[i].add(tags.batches);
    }
    this.version++;
  }
}
