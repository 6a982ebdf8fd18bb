import type { Clicks } from '../clicks/clicks.js';
import { partsOf } from '../clicks/parts.js';
import { groupBy, sum } from '../numeric/arrays.js';
import { PARTIES } from '../parties.js';
import type { Detector } from './detectors.js';
import type { Role } from './setup.js';
import { setupOfClicks } from './table.js';

/**
 * Each detector's singles under its channel number. If both parties use one number, on a tagger each, all keys are like
 * `alice.1`. Stored counts know no channels, so there they are like `alice.toa`.
 */
export interface Singles {
  /** Tags a second. */
  singles: Record<string, number>;
  /** Empty for a prediction. */
  singlesError: Record<string, number>;
  /** What each channel measures, like `alice.toa`. One that changed its role between runs has several. */
  roles: Record<string, string[]>;
}

/** The tags of one detector in one run. */
export interface DetectorTally extends Pick<Detector, 'party' | 'outcome'> {
  channel?: number;
  tags: number;
  seconds: number;
}

/** Each channel's rate over the runs that used it. */
export function singlesOf(tallies: DetectorTally[]): Singles {
  const isShared = tallies.some(({ party, channel }) =>
    tallies.some((other) => other.channel === channel && other.party !== party),
  );
  const keyOf = ({ party, outcome, channel }: DetectorTally): string =>
    channel === undefined || isShared ? `${party}.${channel ?? outcome}` : String(channel);
  const channels = groupBy(
    tallies.filter(({ seconds }) => seconds > 0),
    keyOf,
  );
  const byChannel = <T>(value: (own: DetectorTally[]) => T): Record<string, T> =>
    Object.fromEntries(channels.map((own) => [keyOf(own[0]), value(own)]));
  const total = (own: DetectorTally[], field: 'tags' | 'seconds'): number => sum(own.map((one) => one[field]));
  return {
    singles: byChannel((own) => total(own, 'tags') / total(own, 'seconds')),
    singlesError: byChannel((own) => Math.sqrt(Math.max(1, total(own, 'tags'))) / total(own, 'seconds')),
    roles: byChannel((own) => [...new Set(own.map(({ party, outcome }) => `${party}.${outcome}`))]),
  };
}

/** The outcomes of a party's list of singles. */
export const singlesOrder = (clicks: Clicks): readonly Role[] => setupOfClicks(clicks).outcomes;

/** What counts alone say of their detectors: the tags of each outcome that had any. */
export function outcomeTallies(clicks: Clicks): DetectorTally[] {
  const outcomes = singlesOrder(clicks);
  return partsOf(clicks).flatMap(({ singles, duration: seconds = 0 }) =>
    PARTIES.flatMap((party) =>
      (singles?.[party] ?? []).flatMap((tags, i) => (tags > 0 ? { party, outcome: outcomes[i], tags, seconds } : [])),
    ),
  );
}
