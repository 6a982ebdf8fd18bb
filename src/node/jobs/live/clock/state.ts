import { type ClockSummary, clockOffsetAt } from '../../../../core/result/calibration.js';
import { formatCount, formatNumber, formatPercent, formatTime } from '../../../../core/units.js';
import type { LiveView } from '../../../../web/live/view.js';
import type { LiveSums } from '../analysis.js';
import type { Round } from '../round.js';

/** Its offset at the end of its track, and its mean drift. */
function clockText(clock: ClockSummary): string {
  const offset = clockOffsetAt(clock, clock.track.at(-1)?.[0] ?? 0);
  return `latest offset ${formatTime(offset, 7)}, mean drift ${formatNumber(clock.drift * 1e6, 5)} ppm`;
}

/** Whether its track lags up to its end. */
function isLagging({ lost = [], track }: ClockSummary): boolean {
  const last = lost.at(-1);
  return last?.kind === 'lagging' && last.to >= (track.at(-1)?.[0] ?? 0);
}

/** How calibrating and following Bob's clock go. Null where there is nothing to find or to follow. */
export function clockOf({ pass, calibrator, sources, arrived }: Round): LiveView['clock'] {
  if (calibrator && !pass && arrived > 0) {
    const sought = sources.some(({ party }) => party) ? "Bob's clock" : 'the delays';
    const outcome = calibrator.trouble ? ' Nothing found so far.' : '';
    return { state: 'searching', text: `Searching for ${sought} in ${formatCount(arrived)} tags.${outcome}` };
  }
  const lock = pass?.supply.lock;
  if (!lock) return null;
  if (lock.lostFor === null && isLagging(lock.clock))
    return { state: 'lagging', text: `The track lags Bob's clock, which widens the peaks: ${clockText(lock.clock)}.` };
  if (lock.lostFor === null) return { state: 'locked', text: `Locked to Bob's clock: ${clockText(lock.clock)}.` };
  return {
    state: 'lost',
    text: `Lost Bob's clock ${formatTime(lock.lostFor, 2)} ago: no pairs are seen. Searching again.`,
  };
}

/** The same over a run that has ended. */
export function lastClock({ measurement }: LiveSums): LiveView['clock'] {
  const clock = measurement.calibration?.clock;
  if (!clock) return null;
  const text = `Bob's clock was followed for ${formatPercent(clock.locked, 3)} of the run: ${clockText(clock)}.`;
  return { state: clock.lost?.[0]?.kind ?? 'locked', text };
}
