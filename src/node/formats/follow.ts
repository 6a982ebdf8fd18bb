import { setImmediate } from 'node:timers/promises';
import { messageOf, TimebinError } from '../../core/errors.js';
import { formatCount } from '../../core/units.js';
import { DEFAULT_REORDER_WINDOW } from '../../stream/tags/align.js';
import type { TagBatch, TagStream } from '../../stream/tags/batch.js';
import { ByteReader, type ByteSource, chunkReader } from '../io/byte-reader.js';
import type { Feed } from '../io/feed.js';
import { onFile } from '../io/system-error.js';
import { endOfLines, isPlainText } from '../io/text.js';
import { withoutFaults } from './faults.js';
import type { ReadOptions, RecordLayout, TagFile } from './format.js';
import { emptyLog, type ReadLog, warn } from './log.js';
import { openFile, readPiece } from './read.js';
import { ALL_RECORDS, readRecords } from './records.js';

/** The most that any format looks at to know a file's layout. */
const HEAD_SIZE = 2 ** 18;
/** A start with this many tags shows the layout. Two will do once the `few` milliseconds have passed. */
const ENOUGH_TAGS = 32;
/** Milliseconds to wait for more than a few tags, and for a start that cannot be read to grow. */
const PATIENCE = { few: 500, unreadable: 3000 };
/** Anything shorter may be the beginning of a good file. */
const TELLING_BYTES = 256;
/** Milliseconds of reading after which other work gets a turn, such as emptying a pipe for its writer. */
const TURN = 1;

export interface FollowListeners {
  log: ReadLog;
  /** Seconds by which tags may be out of order. */
  reorderWindow?: number;
  /** Hears why what has come so far cannot be read yet. */
  onDoubt(message: string): void;
  /** Hears whether all that has come is read. */
  onIdle(isIdle: boolean): void;
}

/** Text without a last line that is still being written. */
function wholeLines(bytes: Uint8Array): Uint8Array {
  return bytes.subarray(0, (isPlainText(bytes) && endOfLines(bytes)) || bytes.length);
}

/** How many tags some bytes hold as a file of their own, and what is noticed in them. */
async function tryStart(
  name: string,
  bytes: Uint8Array,
  options: ReadOptions,
): Promise<{ tags: number; log: ReadLog }> {
  const [log, reader] = [emptyLog(), chunkReader(name, [bytes])];
  let tags = 0;
  for await (const { times } of (await readPiece({ path: name, options, reader }, { log })).batches)
    tags += times.length;
  return { tags, log };
}

/** Waits for enough of a feed to know its layout by. */
async function startOf(
  name: string,
  feed: Feed,
  options: ReadOptions,
  listeners: FollowListeners,
): Promise<Uint8Array> {
  const head = new Uint8Array(HEAD_SIZE);
  let [length, tags, grewAt, firstTagAt, isReadable] = [0, 0, 0, Number.POSITIVE_INFINITY, true];
  for (;;) {
    const read = await onFile(name, () => feed.read(head.subarray(length)));
    if (read > 0) {
      [length, grewAt] = [length + read, performance.now()];
      try {
        const tried = await tryStart(name, wholeLines(head.subarray(0, length)), options);
        [tags, isReadable] = [tried.tags, true];
        if (tags > 0) firstTagAt = Math.min(firstTagAt, grewAt);
        // Otherwise times that have lost digits would show only once the file is closed.
        listeners.log.steps = tried.log.steps;
      } catch (error) {
        if (!(error instanceof TimebinError)) throw error;
        [tags, isReadable] = [0, false];
        listeners.onDoubt(messageOf(error));
      }
    }
    const now = performance.now();
    const isKnown = tags >= ENOUGH_TAGS || (tags >= 2 && now - firstTagAt > PATIENCE.few);
    const isHopeless =
      !isReadable && length >= TELLING_BYTES && (length > HEAD_SIZE / 8 || now - grewAt > PATIENCE.unreadable);
    if (isKnown || isHopeless || length === HEAD_SIZE || feed.hasEnded()) return head.subarray(0, length);
    listeners.onIdle(true);
    await feed.wait();
  }
}

/** The head, and then the rest of the feed. While a format is `isOpening`, its looks ahead see whole lines of the head only. */
function sourceOf(
  head: Uint8Array,
  feed: Feed,
  isOpening: () => boolean,
  onIdle: FollowListeners['onIdle'],
): ByteSource {
  const visible = wholeLines(head).length;
  let [position, turnEnds] = [0, 0];
  return {
    async read(into, need) {
      const isLooking = need === 'look' && isOpening();
      if (position < head.length || isLooking) {
        const part = head.subarray(position, isLooking ? visible : head.length).subarray(0, into.length);
        into.set(part);
        position += part.length;
        return part.length;
      }
      if (performance.now() > turnEnds) {
        await setImmediate();
        turnEnds = performance.now() + TURN;
      }
      for (;;) {
        const length = feed.read(into);
        if (length > 0 || need === 'none' || feed.hasEnded()) return length;
        onIdle(true);
        await feed.wait();
        onIdle(false);
      }
    },
    close: () => feed.close(),
  };
}

/** A header's count is only as recent as its writer made it, so records are read past it. */
async function* allRecords(
  file: TagFile,
  { declaredRecords, leastBytes: _, ...layout }: RecordLayout,
): AsyncGenerator<TagBatch> {
  const declaredEnd = file.reader.position + (declaredRecords || Number.POSITIVE_INFINITY) * layout.recordSize;
  const message = `${file.name}: it has grown past the ${formatCount(declaredRecords ?? 0)} records that its header counted, and the rest is read as tags too. That is wrong if other files were joined to it.`;
  for await (const batch of readRecords(file, layout, ALL_RECORDS)) {
    if (file.reader.position > declaredEnd) warn(file.log, 'record-count', message);
    yield batch;
  }
}

/** The tags of a feed, as they come. A record or a line that is half written waits for its end. */
export async function followFeed(
  name: string,
  feed: Feed,
  options: ReadOptions,
  listeners: FollowListeners,
): Promise<TagStream & { close(): Promise<void> }> {
  const head = await startOf(name, feed, options, listeners);
  listeners.onIdle(false);
  let isOpening = true;
  const reader = new ByteReader(
    name,
    sourceOf(head, feed, () => isOpening, listeners.onIdle),
  );
  const { file, content } = await openFile({ path: name, options, reader }, listeners);
  isOpening = false;
  const { tick, syncPeriod, resolution, slip } = content;
  const { reorderWindow = DEFAULT_REORDER_WINDOW } = listeners;
  const recorded = 'batches' in content ? content.batches : allRecords(file, content);
  const batches = withoutFaults(file, { tick, slip, batches: recorded }, { reorderWindow, isLive: true });
  return { tick, syncPeriod, resolution, batches, close: () => file.reader.close() };
}
