import { offsetAt } from '../../../core/correlate/line.js';
import { dataError } from '../../../core/errors.js';
import { bestOf, groupBy } from '../../../core/numeric/arrays.js';
import { formatNumber, formatPercent, formatTime } from '../../../core/units.js';
import type { Lock } from './lock.js';
import type { Material, Stage } from './plan.js';

/** Where a search looked, in picoseconds: within `within` of `offset`. */
export interface Sought {
  offset: number;
  within: number;
}

const time = (picoseconds: number, digits = 3): string => formatTime(picoseconds / 1e12, digits);
const ppm = (drift: number, digits: number): string => `${formatNumber(drift * 1e6, digits)} ppm`;

function sensitivities(stages: Stage[], { rates }: Material): string {
  const singles = 1e12 * Math.sqrt(rates.alice * rates.bob);
  return groupBy(stages, ({ tilt }) => tilt)
    .map((group) => bestOf(group, ({ weakest }) => -weakest))
    .map(({ drift, tilt, weakest, step }) => {
      const drifts = `±${ppm(tilt, 2)}${drift === 0 ? '' : ` of ${ppm(drift, 6)}`}`;
      const sharp = step < 1e4 ? `, in a peak no wider than ${time(2 * step, 1)}` : '';
      return `at drifts within ${drifts}, pairs at ${formatPercent(weakest, 2)} of the singles (${formatNumber(weakest * singles, 2)} a second${sharp})`;
    })
    .join('; and ');
}

/** Says what was searched, and how weak a link would have been found. `searches` has an entry for each expected offset. */
export function notFound(
  name: string,
  searches: (Sought & { stages: Stage[]; material: Material | null; hasMore: boolean })[],
): Error {
  const ranges = searches
    .map(({ offset, within }) => `±${time(within)} of ${offset === 0 ? '0' : time(offset, 9)}`)
    .join(' and ');
  const { stages, material } = bestOf(searches, (one) => one.material?.spans.alice ?? 0);
  const depth = material
    ? `In ${time(material.spans.alice, 2)} of tags it would have found, ${sensitivities(stages, material)}`
    : 'At those offsets the recordings have hardly any tags in common';
  const later = searches.some(({ hasMore }) => hasMore) ? '. Later stretches of the run showed none either' : '';
  return dataError(
    name,
    `no significant correlation peak was found between Alice's and Bob's tags, at clock offsets within ${ranges}. ${depth}${later}`,
    'Check the channels and the tick, record for longer, or narrow the search with calibrate: { offset, drift, within } (for init: --offset, --drift and --within). A faint link that moves needs calibrate.ephemeris',
  );
}

/** Says that a peak repeats, and what would settle which one is true. `offset` is what the lock counts from. */
export function ambiguous(name: string, offset: number, lock: Lock, period: number | null): Error {
  const line = `the drift is ${ppm(lock.slope, 6)}, and one peak is at an offset of ${time(offset + offsetAt(lock, 0), 12)}`;
  return dataError(
    name,
    `the clock offset is ambiguous: ${line}, but a beacon or a pulsed pump repeats it${period ? ` every ${time(period, 9)}` : ''}, and no repeat has clearly more pairs than the others`,
    `Give calibrate: { offset, within } with within under ${period ? time(period / 2) : 'half that period'} (for init: --offset and --within), or check the channels and record more pairs`,
  );
}
