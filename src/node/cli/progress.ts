import { formatNumber } from '../../core/units.js';

const BAR_WIDTH = 30;
/** Milliseconds before a bar first shows, and between redraws. */
const [QUIET, REDRAW] = [500, 100];

export type Progress = (share: number | null, bytes?: number) => void;

/**
 * Runs `work` with a progress bar on standard error, if that is a terminal and the work takes a while. A clock search
 * has a bar of its own, which shows the longest that it can take.
 */
export async function withProgress<T>(
  work: (onProgress: Progress, onClockSearch: Progress) => T | Promise<T>,
): Promise<T> {
  let start = performance.now();
  let [due, shown] = [start + QUIET, false];
  let searchStart: number | undefined;
  const draw = (share: number | null, since: number, text: (secondsLeft: string) => string): void => {
    const now = performance.now();
    if (now < due) return;
    [due, shown] = [now + REDRAW, true];
    const filled = Math.round(BAR_WIDTH * (share ?? 0));
    const bar = share === null ? '' : `[${'#'.repeat(filled).padEnd(BAR_WIDTH, '-')}] ${Math.floor(100 * share)}%  `;
    const left = share ? `${Math.ceil(((now - since) * (1 - share)) / share / 1000)} s left` : '';
    process.stderr.write(`\r${bar}${text(left)}\x1b[K`);
  };
  const onProgress: Progress = (share, bytes = 0) =>
    draw(share, start, (left) => `${bytes > 0 ? `${formatNumber(bytes / 1e6, 3)} MB` : ''}${left && `  ${left}`}`);
  const onClockSearch: Progress = (share) => {
    start = performance.now();
    searchStart ??= start;
    draw(share, searchStart, (left) => `searching for Bob's clock${left && `, at most ${left}`}`);
  };
  try {
    return await (process.stderr.isTTY
      ? work(onProgress, onClockSearch)
      : work(
          () => {},
          () => {},
        ));
  } finally {
    if (shown) process.stderr.write('\r\x1b[K');
  }
}
