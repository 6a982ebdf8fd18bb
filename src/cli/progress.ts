import { formatNumber } from '../units.js';

const BAR_WIDTH = 30;
/** Milliseconds before a bar first shows, and between redraws. */
const [QUIET, REDRAW] = [500, 100];

export type Progress = (share: number | null, bytes?: number) => void;

/** Runs `work` with a progress bar on standard error, if that is a terminal and the work takes a while. */
export async function withProgress<T>(work: (onProgress: Progress) => T | Promise<T>): Promise<T> {
  const start = performance.now();
  let [due, shown] = [start + QUIET, false];
  const draw: Progress = (share, bytes = 0) => {
    const now = performance.now();
    if (now < due) return;
    [due, shown] = [now + REDRAW, true];
    const filled = Math.round(BAR_WIDTH * (share ?? 0));
    const bar = share === null ? '' : `[${'#'.repeat(filled).padEnd(BAR_WIDTH, '-')}] ${Math.floor(100 * share)}%  `;
    const left = share ? `  ${Math.ceil(((now - start) * (1 - share)) / share / 1000)} s left` : '';
    process.stderr.write(`\r${bar}${bytes > 0 ? `${formatNumber(bytes / 1e6, 3)} MB` : ''}${left}\x1b[K`);
  };
  try {
    return await work(process.stderr.isTTY ? draw : () => {});
  } finally {
    if (shown) process.stderr.write('\r\x1b[K');
  }
}
