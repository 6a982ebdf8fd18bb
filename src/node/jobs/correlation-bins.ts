import { usageError } from '../../core/errors.js';
import { ceilIn, divide, exactTime, minus, type Ratio, ratio, times, toNumber, ZERO } from '../../core/exact.js';
import { LIMITS } from '../../core/limits.js';
import { formatCount, formatNumber } from '../../core/units.js';
import type { LagChoice } from '../../stream/calibrate/lags/choose.js';
import type { LagSample } from '../../stream/calibrate/lags/sample.js';
import type { LagBins } from '../../stream/counters/lags.js';
import { SYNC_CHANNEL } from '../../stream/tags/sync-tags.js';

/** Times are in seconds. What is left out is chosen from the first tags. */
export interface LagOptions {
  bin?: number;
  /** How far the histogram reaches to each side of `offset`. */
  range?: number;
  offset?: number;
}

/** What the user gave, exactly. */
export function givenLags(options: LagOptions): Partial<LagChoice> {
  const [bin, range, offset] = (['bin', 'range', 'offset'] as const).map((key) => {
    const value = options[key];
    if (value === undefined) return undefined;
    if (Number.isFinite(value) && (key === 'offset' || value >= 1e-15)) return exactTime(value);
    throw usageError(`--${key}`, `${value} s is no possible length`, 'Give a time, as in 100ps');
  });
  return { bin, range, offset };
}

/** Unless the user says otherwise, the lags from a counted sync pulse to the next, or back from it for a stop. */
export function afterSync(period: Ratio, given: LagOptions & { start?: number }): Partial<LagChoice> {
  if (given.range !== undefined || given.offset !== undefined) return {};
  const range = divide(period, ratio(2n));
  return { range, offset: given.start === SYNC_CHANNEL ? range : minus(ZERO, range) };
}

/** The bins of such a histogram, unless there would be too many of them or too many pairs in them. */
export function lagBinsOf({ offset, range, bin }: LagChoice, { pairs, tags, span }: LagSample): LagBins {
  const length = Number(ceilIn(times(range, 2n), bin));
  const remedy = 'Shorten --range or widen --bin; a bare number is in seconds';
  if (length * pairs.length > LIMITS.histogramBins) {
    const cause = `${formatNumber(length * pairs.length, 2)} bins are over the limit of ${formatCount(LIMITS.histogramBins)}`;
    throw usageError('--range', cause, remedy);
  }
  const perTag = tags * Math.min(1, toNumber(range) / span);
  if (perTag > LIMITS.pairsPerTag) {
    const cause = `each tag has about ${formatNumber(perTag, 2)} others within it, over the limit of ${formatCount(LIMITS.pairsPerTag)}`;
    throw usageError(
      '--range',
      cause,
      'Shorten it, and reach a distant peak with --offset; a bare number is in seconds',
    );
  }
  return { from: minus(offset, range), bin, length };
}
