// The rules of docs/key.md, as one party applies them to its own tags. The counters apply them to both parties' at once.
import { LIMITS } from '../../core/limits.js';
import type { PartyName } from '../../core/parties.js';
import { ALL_TIME } from '../counters/counter.js';
import { type Grid, windowIn } from '../counters/grid.js';
import { type PeriodSifter, SyncFollower } from '../counters/sync.js';
import { type CountPlan, framesIn } from '../counters/table.js';
import { kernels } from '../kernels/runtime.js';
import { FIRST_FRAME_LABEL, labelOf, type Run, SLOTS } from '../tags/run.js';
import { type Candidates, Pages } from './candidates.js';

/** What the parties have agreed on: how the run was counted, and after a sync the one lane that gives rounds. */
export interface SiftingPlan extends Pick<CountPlan, 'tallies' | 'unit' | 'syncPeriod' | 'deadTimes'> {
  lane?: number;
}

interface Finder {
  push(run: Run): void;
  finish(): void;
}

/** A click that spoils others, and is no candidate itself. */
const NO_SYMBOL: number = LIMITS.dimension;
/** A click is its symbol plus this many times its lane. */
const LANE = 2 * NO_SYMBOL;
const laneOf = (click: number): number => Math.floor(click / LANE);

/** Finds the frames with one click. The place of one is the start of its period plus its lane. */
class FrameFinder implements Finder, PeriodSifter {
  share = ALL_TIME;
  readonly margin = 0;
  /** The period at hand, with its clicks, and when the detectors are live again. */
  private start = Number.NEGATIVE_INFINITY;
  private isBlind = false;
  private readonly clicks: number[] = [];
  private ready = Number.NEGATIVE_INFINITY;

  constructor(
    private readonly grid: Grid,
    private readonly rules: { deadTime: number; hasSlots: boolean; toaLabel: number; lane?: number },
    private readonly pages: Pages,
  ) {}

  /** Takes keys on a fixed grid. */
  push({ epoch, keys }: Run): void {
    const { period } = this.grid;
    const phase = Number(epoch % BigInt(period));
    const startOf = (key: number): number => Math.floor((Math.floor(key) + phase) / period) * period - phase;
    if (keys.length > 0) this.moveTo(epoch, startOf(keys[0]));
    for (let i = 0; i < keys.length; i++) this.take(keys[i], startOf(keys[i]));
  }

  /** Takes keys from a sync's follower. */
  sift(epoch: bigint, keys: number, count: number, starts: number): void {
    const [{ doubles }, first, apart] = [kernels(), keys / 8, starts / 8];
    this.moveTo(epoch, doubles[first + apart]);
    for (let i = first; i < first + count; i++) this.take(doubles[i], doubles[i + apart]);
  }

  /** Ends the period at hand. A detector that can go blind is blind to all lanes, so then a second click spoils them all. */
  finish(): void {
    const { clicks, grid, rules } = this;
    if (!this.isBlind && (clicks.length === 1 || rules.deadTime === 0)) {
      if (clicks.length > 1) clicks.sort((a, b) => a - b);
      for (let i = 0; i < clicks.length; i++) {
        const [lane, symbol] = [laneOf(clicks[i]), clicks[i] % LANE];
        const isAlone =
          (i === 0 || laneOf(clicks[i - 1]) < lane) && (i + 1 === clicks.length || laneOf(clicks[i + 1]) > lane);
        if (isAlone && symbol !== NO_SYMBOL && lane < grid.lanes && lane === (rules.lane ?? lane))
          this.pages.add(this.start + lane, symbol);
      }
    }
    while (clicks.length > 0) clicks.pop();
  }

  /** Times stay exact only near their epoch, so a period that is over ends first. */
  private moveTo(epoch: bigint, nextStart: number): void {
    const step = Number(epoch - this.pages.epoch);
    if (nextStart + step !== this.start) this.finish();
    [this.start, this.ready, this.pages.epoch] = [this.start - step, this.ready - step, epoch];
  }

  private take(key: number, start: number): void {
    const { dimension, binSize, binWidth, period } = this.grid;
    const { deadTime, hasSlots, toaLabel } = this.rules;
    if (start !== this.start) {
      this.finish();
      this.start = start;
      this.isBlind = start < this.ready;
    }
    if (deadTime > 0) this.ready = Math.max(this.ready, start + period + deadTime);

    const time = Math.floor(key) - start;
    const bin = Math.floor(time / binSize);
    const isToa = labelOf(key, SLOTS) === toaLabel;
    // The long arm takes a photon of the last bin into the first guard bin.
    if (time >= period || bin > dimension || (bin === dimension && (hasSlots || isToa))) return;
    const symbol = hasSlots ? (bin === 1 ? NO_SYMBOL : bin >> 1) : isToa ? bin : NO_SYMBOL;
    this.clicks.push(LANE * Math.floor((time - bin * binSize) / binWidth) + symbol);
  }
}

function frameFinder(plan: SiftingPlan, party: PartyName, pages: Pages): Finder {
  const { grid, sync, hasSlots } = framesIn(plan.tallies[0], plan);
  const toaLabel = FIRST_FRAME_LABEL[party];
  const rules = { deadTime: plan.deadTimes?.[party] ?? 0, hasSlots, toaLabel, lane: plan.lane };
  const finder = new FrameFinder(grid, rules, pages);
  if (!sync) return finder;
  const follower = new SyncFollower(grid, sync, ALL_TIME, finder);
  return {
    push(run) {
      for (const _ of follower.push(run));
    },
    finish() {
      for (const _ of follower.finish());
      finder.finish();
    },
  };
}

/** Finds a receiver's clicks with no other in a window after them, or in a window and a dead time before. A place is a time. */
function windowFinder({ tallies, unit, deadTimes }: SiftingPlan, party: PartyName, pages: Pages): Finder {
  const window = windowIn(tallies[0].framing, unit);
  const clear = window + (deadTimes?.[party] ?? 0);
  const last = { time: Number.NEGATIVE_INFINITY, symbol: NO_SYMBOL };
  const settle = (next: number): void => {
    if (last.symbol !== NO_SYMBOL && next - last.time > window) pages.add(last.time, last.symbol);
    last.symbol = NO_SYMBOL;
  };
  return {
    push({ epoch, keys }) {
      if (keys.length === 0) return;
      const step = Number(epoch - pages.epoch);
      settle(step + Math.floor(keys[0]));
      [last.time, pages.epoch] = [last.time - step, epoch];
      for (let i = 0; i < keys.length; i++) {
        const time = Math.floor(keys[i]);
        const detector = labelOf(keys[i], SLOTS) & 3;
        settle(time);
        if (detector < 2 && time - last.time > clear) last.symbol = detector;
        last.time = time;
      }
    },
    finish: () => settle(Number.POSITIVE_INFINITY),
  };
}

const isWindows = ({ tallies }: SiftingPlan): boolean => tallies[0].kind === 'windows';

/** How far apart the places of a round's two candidates may be. */
export const reachOf = (plan: SiftingPlan): number =>
  isWindows(plan) ? windowIn(plan.tallies[0].framing, plan.unit) / 2 : 0;

/** A party's candidates, from runs that hold its own tags and the sync. */
export async function* candidatesIn(
  runs: AsyncIterable<Run>,
  party: PartyName,
  plan: SiftingPlan,
): AsyncGenerator<Candidates> {
  const pages = new Pages();
  const finder = (isWindows(plan) ? windowFinder : frameFinder)(plan, party, pages);
  for await (const run of runs) {
    finder.push(run);
    yield* pages.take();
  }
  finder.finish();
  pages.turn();
  yield* pages.take();
}
