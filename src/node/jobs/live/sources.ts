import { constants, createReadStream, openSync, statSync } from 'node:fs';
import { Socket } from 'node:net';
import { dirname } from 'node:path';
import { detectorList, keyError } from '../../../core/config/bench.js';
import type { Pipeline } from '../../../core/config/schema.js';
import { dataError } from '../../../core/errors.js';
import { inRealTime } from '../../../stream/simulate/real-time.js';
import type { TagStream } from '../../../stream/tags/batch.js';
import { Meter } from '../../../stream/tags/meter.js';
import { Tap } from '../../../stream/tags/tap.js';
import { followFeed } from '../../formats/follow.js';
import { holds, type TagInput } from '../../formats/input.js';
import { emptyLog } from '../../formats/log.js';
import type { Piece } from '../../formats/read.js';
import { type Feed, pipeFeed } from '../../io/feed.js';
import { GrowingFile } from '../../io/growing-file.js';
import { STDIN } from '../../io/open-bytes.js';
import { onFile } from '../../io/system-error.js';
import { wallClock } from '../../live/history.js';
import { reorderWindowOf, tagInputs } from '../inputs.js';

/** Seconds within which a source must have been found empty to be called silent. */
const LATELY = 0.5;

export interface SourceListeners {
  /** Hears the name of a file that is replaced. */
  onReplaced(name: string): void;
  onFailure(error: unknown): void;
}

function feedOf(path: string, onReplaced: () => void): Feed {
  if (path === STDIN) return pipeFeed(process.stdin);
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats && !statSync(dirname(path), { throwIfNoEntry: false }))
    throw dataError(path, 'its folder does not exist', 'Check the name; the file itself may come later');
  // As a file, a named pipe would tie up a thread that nothing can interrupt.
  if (stats?.isFIFO())
    return pipeFeed(new Socket({ fd: openSync(path, constants.O_RDONLY | constants.O_NONBLOCK), writable: false }));
  return !stats || stats.isFile() ? new GrowingFile(path, onReplaced) : pipeFeed(createReadStream(path));
}

/** One stream of tags that keeps coming: a file from its beginning, a pipe or a simulation; and how reading it goes. */
export class LiveSource {
  readonly name: string;
  readonly party: TagInput['party'];
  readonly channel?: number;
  readonly log = emptyLog();
  /** Resolves once its first tags have come. */
  readonly opened: Promise<Tap>;
  /** Why its start cannot be read yet. */
  doubt?: string;
  /** For how many seconds reading has not kept up. */
  lag = (): number => 0;
  close = async (): Promise<void> => {};
  private isWaiting = true;
  private tap?: Tap;
  private readonly meter: Meter;

  constructor(pipeline: Pipeline, input: TagInput, { onReplaced, onFailure }: SourceListeners) {
    ({ name: this.name, party: this.party, channel: this.channel } = input);
    this.meter = new Meter(detectorList(pipeline).flatMap((one) => (holds(input, one) ? one.channel : [])));
    const opening = input.pieces ? this.follow(pipeline, input.pieces, onReplaced) : this.simulate(input);
    this.opened = opening.then((stream) => {
      this.tap = new Tap(stream, { onBatch: (batch) => this.meter.push(batch, stream.tick, wallClock()), onFailure });
      return this.tap;
    });
  }

  get hasEnded(): boolean {
    return this.tap?.hasEnded ?? false;
  }

  /** Whether all that has come is read. */
  get isIdle(): boolean {
    return this.hasEnded || (this.isWaiting && (this.tap?.isAsked ?? true));
  }

  /** Seconds since its last tags were read, or null if there have been none. */
  get quiet(): number | null {
    return this.meter.quiet(wallClock());
  }

  /** A channel's tags a second, now. Null if that is not known, as while its tags are left unread. */
  rate(channel: number): number | null {
    if (!this.meter.isSilent(wallClock())) return this.meter.rate(channel);
    return this.isIdle && this.lag() < LATELY ? 0 : null;
  }

  private async follow(pipeline: Pipeline, pieces: Piece[], onReplaced: (name: string) => void): Promise<TagStream> {
    if (pieces.length > 1)
      throw keyError(
        pipeline,
        'source.tags has several parts',
        'Name the one that is being written, or give simultaneous files as source.tags: { alice, bob }',
      );
    const [{ path, options }] = pieces;
    const feed = await onFile(path, () => feedOf(path, () => onReplaced(this.name)));
    this.lag = () => feed.lag();
    this.close = async () => feed.close();
    const stream = await followFeed(this.name, feed, options, {
      log: this.log,
      reorderWindow: reorderWindowOf(pipeline),
      onDoubt: (doubt) => Object.assign(this, { doubt }),
      onIdle: (isWaiting) => Object.assign(this, { isWaiting }),
    });
    this.close = stream.close;
    return stream;
  }

  private async simulate({ open }: TagInput): Promise<TagStream> {
    return inRealTime(await open(), (seconds) => {
      this.lag = () => seconds;
    });
  }
}

export function openSources(pipeline: Pipeline, listeners: SourceListeners): LiveSource[] {
  return tagInputs(pipeline).map((input) => new LiveSource(pipeline, input, listeners));
}
