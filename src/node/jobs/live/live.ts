import { setTimeout as sleep } from 'node:timers/promises';
import type { Pipeline } from '../../../core/config/schema.js';
import { dataError, messageOf, TimebinError, type Warning } from '../../../core/errors.js';
import type { Result } from '../../../core/result/result.js';
import { inputNames } from '../../formats/input.js';
import type { Board } from '../../live/board.js';
import { type LiveSums, provisionalResult, withWarnings } from './analysis.js';
import { Display } from './display.js';
import { Judge } from './judge.js';
import { livePipeline } from './pipeline.js';
import { Round } from './round.js';
import { type LiveSource, openSources } from './sources.js';
import type { Status } from './status.js';

/** Milliseconds between looks at the sums, and that stopping waits for tags that have already come. */
const [REFRESH, CATCH_UP] = [150, 3000];
/** The most of its time that counting gives to those looks. */
const LOOKING_SHARE = 0.2;

/** Calls `look` several times a second, or less often if it is slow, until the returned function is called. */
function keepLooking(look: () => void): () => void {
  // Of the last two looks. One alone may have been slow by chance.
  let costs = [0, 0];
  const again = (): void => {
    const start = performance.now();
    look();
    costs = [costs[1], performance.now() - start];
    timer = setTimeout(again, Math.max(REFRESH, Math.min(...costs) / LOOKING_SHARE));
  };
  let timer = setTimeout(again);
  return () => clearTimeout(timer);
}

/** Counts tags as they come, and keeps a board up to date. */
export class LiveRun {
  readonly board: Board;
  readonly pipeline: Pipeline;
  private readonly display: Display;
  private sources: LiveSource[] = [];
  private round?: Round;
  /** What follows this round: new sums on the same tags, on the files opened again, or nothing. */
  private next: 'sums' | 'files' | 'end' = 'end';
  private isStopping = false;
  private hasEnded = false;
  private failure?: { error: unknown };
  private readonly warnings: Warning[] = [];

  constructor(given: Pipeline) {
    this.pipeline = livePipeline(given);
    this.display = new Display(this.pipeline);
    this.board = this.display.board;
  }

  /** Follows the tags until they end or fail, or until `stop`. By then the board shows the last sums, and why they are the last. */
  async follow(): Promise<void> {
    const judge = new Judge();
    const looks = [
      keepLooking(() => this.round && this.display.showState(this.round)),
      keepLooking(() => this.round && this.display.showSums(this.round, judge)),
    ];
    try {
      do await this.followSources();
      while (this.next === 'files' && !this.failure);
    } catch (error) {
      this.fail(error);
    }
    this.hasEnded = true;
    for (const stop of looks) stop();
    if (this.round) this.display.showState(this.round);
    await this.display.finish(
      () => this.lastSums(),
      (hasSums) => this.lastStatus(hasSums),
      judge,
    );
    await judge.close();
    if (this.failure) throw this.failure.error;
  }

  /** Starts the sums again. */
  restart(): void {
    this.endRound('sums');
  }

  /** Counts what has already come, unless that takes long, and ends. */
  async stop(): Promise<void> {
    this.isStopping = true;
    const end = performance.now() + CATCH_UP;
    let behind = this.sources;
    do {
      await sleep(REFRESH / 2);
      behind = behind.filter(({ isIdle }) => !(isIdle || this.hasEnded));
    } while (behind.length > 0 && performance.now() < end);
    if (behind.length > 0)
      this.warnings.push({
        code: 'unread-tags',
        message: 'Counting was behind when it stopped, so the last tags are left out.',
      });
    this.round?.end();
  }

  /** The result of the last sums, once `follow` has ended. */
  async result(): Promise<Result> {
    const sums = this.lastSums();
    if (sums) return provisionalResult(sums, true);
    const trouble = this.round?.calibrator?.trouble;
    if (trouble) throw new TimebinError('data', trouble);
    const remedy = 'Check that the tagger is recording there';
    throw dataError(inputNames(this.sources), 'no tags have been counted since the sums started', remedy);
  }

  private lastSums(): LiveSums | null {
    const sums = this.round?.wholeSums();
    return sums ? withWarnings(sums, this.warnings) : null;
  }

  private lastStatus(hasSums: boolean): Status {
    const figures = hasSums ? 'The figures are complete.' : 'There is no result.';
    if (this.failure) return ['failed', `Stopped by an error: ${messageOf(this.failure.error)} ${figures}`];
    if (this.isStopping) return ['stopped', `timebin was told to stop. ${figures}`];
    return ['ended', `The tags from ${inputNames(this.sources)} have ended. ${figures}`];
  }

  private fail(error: unknown): void {
    if (this.failure || this.hasEnded) return;
    this.failure = { error };
    this.warnings.push({ code: 'stopped-early', message: `Counting stopped at an error: ${messageOf(error)}` });
    this.round?.end();
  }

  private endRound(next: 'sums' | 'files', cause?: string): void {
    if (this.isStopping || this.hasEnded || this.failure) return;
    for (const { log } of this.sources) Object.assign(log, { outages: [], missed: 0, strays: { count: 0, first: [] } });
    if (this.next !== 'files') this.next = next;
    this.round?.abandon();
    this.round = undefined;
    this.display.restart(cause);
  }

  private async followSources(): Promise<void> {
    let isOpen = true;
    this.sources = openSources(this.pipeline, {
      onReplaced: (name) => this.endRound('files', `${name} was replaced`),
      onFailure: (error) => isOpen && this.fail(error),
    });
    try {
      do {
        this.next = 'end';
        this.round = new Round(this.pipeline, this.sources);
        await this.round.follow();
      } while ((this.next as string) === 'sums');
    } finally {
      isOpen = false;
      for (const source of this.sources) await source.close();
    }
  }
}
