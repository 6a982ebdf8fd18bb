import { formatNumber } from '../../core/units.js';
import { printNews } from './streams.js';
import { CLEAR_LINE } from './ticker.js';

const BAR_WIDTH = 30;
/** Milliseconds before progress first shows, and between updates. */
const [QUIET, REDRAW] = [500, 100];

type Progress = (share: number | null, bytes?: number) => void;

/** Named as the jobs' options are. */
interface Listeners extends Record<'onProgress' | 'onClockSearch' | 'onClockTrack', Progress> {
  onStep(step: string, share: number | null): void;
}

/** How far the work is, from 0 to 1 or unknown, and that in words. */
interface Status {
  share: number | null;
  text: string;
}

function barOf({ share, text }: Status): string {
  const filled = Math.round(BAR_WIDTH * (share ?? 0));
  const bar = share === null ? '' : `[${'#'.repeat(filled).padEnd(BAR_WIDTH, '-')}] ${Math.floor(100 * share)}%  `;
  return `\r${bar}${text}\x1b[K`;
}

const lineOf = (status: Status): string => `progress: ${JSON.stringify(status)}\n`;

/**
 * Runs `work` with a progress bar on standard error, if that is a terminal and the work takes a while. With
 * TIMEBIN_PROGRESS=json, a program gets lines in its place. A clock search has a bar of its own, which shows the longest
 * that it can take, and so has each named step.
 */
export async function withProgress<T>(work: (listeners: Listeners) => T | Promise<T>): Promise<T> {
  const render = process.env.TIMEBIN_PROGRESS === 'json' ? lineOf : process.stderr.isTTY && barOf;
  let start = performance.now();
  let [due, shown] = [start + QUIET, false];
  let searchStart: number | undefined;
  const draw = (share: number | null, since: number, text: (secondsLeft: string) => string): void => {
    const now = performance.now();
    if (!render || now < due) return;
    [due, shown] = [now + REDRAW, true];
    const left = share ? `${Math.ceil(((now - since) * (1 - share)) / share / 1000)} s left` : '';
    printNews(render({ share, text: text(left) }));
  };
  const onProgress: Progress = (share, bytes = 0) =>
    draw(share, start, (left) => `${bytes > 0 ? `${formatNumber(bytes / 1e6, 3)} MB` : ''}${left && `  ${left}`}`);
  const onClockSearch: Progress = (share) => {
    start = performance.now();
    searchStart ??= start;
    draw(share, searchStart, (left) => `searching for Bob's clock${left && `, at most ${left}`}`);
  };
  const stepStarts = new Map<string, number>();
  const onStep: Listeners['onStep'] = (step, share) => {
    if (!stepStarts.has(step)) stepStarts.set(step, performance.now());
    draw(share, stepStarts.get(step) as number, (left) => `${step}${left && `, ${left}`}`);
  };
  const onClockTrack: Progress = (share) => {
    start = performance.now();
    onStep("following Bob's clock", share);
  };
  try {
    return await work({ onProgress, onClockSearch, onClockTrack, onStep });
  } finally {
    if (shown && render === barOf) printNews(CLEAR_LINE);
  }
}
