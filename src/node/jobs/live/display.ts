import { detectorList } from '../../../core/config/bench.js';
import { setupOf } from '../../../core/config/runs.js';
import type { Pipeline } from '../../../core/config/schema.js';
import { messageOf } from '../../../core/errors.js';
import { once } from '../../../core/numeric/once.js';
import type { Detector } from '../../../core/setups/detectors.js';
import { holds } from '../../formats/input.js';
import { Board, unjudged } from '../../live/board.js';
import { nameOf, sourceKind } from '../provenance.js';
import type { LiveSums } from './analysis.js';
import { clockOf, lastClock } from './clock/state.js';
import type { Judge } from './judge.js';
import type { Pass } from './pass.js';
import type { Round } from './round.js';
import { detectorName, snapshotOf } from './snapshot.js';
import { FINISHING, JUMPED, type Status, statusOf } from './status.js';

/** Seconds of lag from which the bounds give way to counting. */
const PRESSED = 0.3;
/** Seconds of tags that are worth showing while more keep coming. */
const LEAST_SHOWN = 0.02;

/** What the board has had of a pass. */
interface Seen {
  pass?: Pass;
  tags: number;
  late: number;
  /** Whether most of the newest tags came too late to be counted. */
  hasJumped: boolean;
  /** The versions of the sums that were last shown, and last judged. */
  shown?: string;
  judged?: string;
}

const unseen = (pass?: Pass): Seen => ({ pass, tags: 0, late: 0, hasJumped: false });

/** Keeps a board up to date with the sums. */
export class Display {
  readonly board: Board;
  private readonly detectors: Detector[];
  private seen = unseen();

  constructor(pipeline: Pipeline) {
    const { words } = setupOf(pipeline);
    this.detectors = detectorList(pipeline);
    const names = this.detectors.map((detector) => detectorName(detector, words));
    this.board = new Board(
      nameOf(pipeline, sourceKind(pipeline)),
      words,
      names,
      pipeline.source?.simulate ? 'simulated tags' : 'tags',
    );
  }

  /** Forgets the sums, and whatever is yet to be said of them. */
  restart(cause?: string): void {
    this.seen = unseen();
    this.board.restart(cause);
  }

  /** Shows the singles and how things stand, which costs next to nothing. */
  showState(round: Round): void {
    const [{ sources, calibrator }, { board }, clock] = [round, this, clockOf(round)];
    board.setSingles(
      this.detectors.map((one) => sources.find((source) => holds(source, one))?.rate(one.channel) ?? null),
    );
    if (calibrator?.trouble) board.judge(unjudged(calibrator.trouble));
    board.setClock(clock);
    board.setStatus(...(this.seen.hasJumped ? JUMPED : statusOf(sources, clock)));
  }

  showSums(round: Round, judge: Judge): void {
    const { pass } = round;
    if (pass !== this.seen.pass) {
      this.seen = unseen(pass);
      this.board.recount();
    }
    try {
      if (pass) this.showNews(round, pass, judge);
    } catch (error) {
      this.board.judge(unjudged(messageOf(error)));
    }
  }

  /** Shows the last sums, and all that follows from them, at once. */
  async finish(lastSums: () => LiveSums | null, status: (hasSums: boolean) => Status, judge: Judge): Promise<void> {
    const { board } = this;
    this.seen = unseen();
    board.setStatus(...FINISHING);
    let hasSums = false;
    try {
      const sums = lastSums();
      if (!sums) board.finish(null);
      else {
        board.judge(await judge.ask(sums));
        board.setTotals(snapshotOf(sums, this.detectors));
        board.finish(lastClock(sums));
        hasSums = true;
      }
    } catch (error) {
      board.judge(unjudged(messageOf(error)));
    }
    board.setStatus(...status(hasSums));
  }

  private showNews(round: Round, pass: Pass, judge: Judge): void {
    const [{ seen, board }, { isStill, sources }, { tags, late }] = [this, round, pass.progress()];
    const isNews = tags > seen.tags;
    if (isNews || late > seen.late) seen.hasJumped = late - seen.late > tags - seen.tags;
    Object.assign(seen, { tags, late });
    const worthShowing = (sums: LiveSums | null): LiveSums | null =>
      (sums?.measurement.clicks[0].duration ?? 0) > (isStill ? 0 : LEAST_SHOWN) ? sums : null;
    const [counted, whole] = [() => round.sums(), () => round.wholeSums()].map((sums) =>
      once(() => worthShowing(sums())),
    );
    const version = isStill ? `whole ${round.version}` : `${tags}`;
    const [growing, totals] = [isNews && counted(), isStill && version !== seen.shown && whole()];
    seen.shown = version;
    if (growing) board.advance(snapshotOf(growing, this.detectors));
    if (totals) board.setTotals(snapshotOf(totals, this.detectors));

    const isPressed = sources.some((source) => !source.isIdle && source.lag() > PRESSED);
    if (version === seen.judged || !judge.isFree(isPressed)) return;
    seen.judged = version;
    const sums = isStill ? whole() : counted();
    if (sums) judge.ask(sums).then((judgement) => seen === this.seen && board.judge(judgement));
  }
}
