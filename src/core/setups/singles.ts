import type { Clicks } from '../clicks/clicks.js';
import { partsOf } from '../clicks/parts.js';
import type { Measured } from '../estimates/measured.js';
import { groupBy, sum } from '../numeric/arrays.js';
import { PARTIES } from '../parties.js';
import type { Detector } from './detectors.js';
import { SURELY_SOME } from './in-turn.js';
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
  /** For each such channel, its tags a second in each of those roles. */
  singlesByRole?: Record<string, Record<string, Measured>>;
}

/** The tags of one detector in one run. */
export interface DetectorTally extends Pick<Detector, 'party' | 'outcome'> {
  channel?: number;
  tags: number;
  seconds: number;
}

const total = (own: DetectorTally[], field: 'tags' | 'seconds'): number => sum(own.map((one) => one[field]));
const roleOf = ({ party, outcome }: DetectorTally): string => `${party}.${outcome}`;

function inUse(own: DetectorTally[]): DetectorTally[] {
  const lit = own.filter(({ tags }) => tags > 0);
  const rate = total(lit, 'tags') / total(lit, 'seconds');
  return own.filter(({ tags, seconds }) => tags > 0 || !(rate * seconds > SURELY_SOME));
}

function rateOf(own: DetectorTally[], isCounted: boolean): Measured {
  const [tags, seconds] = [total(own, 'tags'), total(own, 'seconds')];
  return { value: tags / seconds, standardError: isCounted ? Math.sqrt(Math.max(1, tags)) / seconds : null };
}

/** Each channel's rate over the runs that used it. Expected tags are not `counted`, and have no errors. */
export function singlesOf(tallies: DetectorTally[], isCounted = true): Singles {
  const isShared = tallies.some(({ party, channel }) =>
    tallies.some((other) => other.channel === channel && other.party !== party),
  );
  const keyOf = ({ party, outcome, channel }: DetectorTally): string =>
    channel === undefined || isShared ? `${party}.${channel ?? outcome}` : String(channel);
  const channels = groupBy(
    tallies.filter(({ seconds }) => seconds > 0),
    keyOf,
  ).map(inUse);
  const byChannel = <T>(some: DetectorTally[][], value: (own: DetectorTally[]) => T): Record<string, T> =>
    Object.fromEntries(some.map((own) => [keyOf(own[0]), value(own)]));
  const reused = channels.filter((own) => groupBy(own, roleOf).length > 1);
  const byRole = (own: DetectorTally[]): Record<string, Measured> =>
    Object.fromEntries(groupBy(own, roleOf).map((alike) => [roleOf(alike[0]), rateOf(alike, isCounted)]));
  return {
    singles: byChannel(channels, (own) => rateOf(own, isCounted).value),
    singlesError: byChannel(isCounted ? channels : [], (own) => rateOf(own, true).standardError ?? 0),
    roles: byChannel(channels, (own) => [...new Set(own.map(roleOf))]),
    ...(reused.length > 0 && { singlesByRole: byChannel(reused, byRole) }),
  };
}

/** What counts alone say of their detectors: the tags of each outcome that had any. */
export function outcomeTallies(clicks: Clicks): DetectorTally[] {
  const { outcomes } = setupOfClicks(clicks);
  return partsOf(clicks).flatMap(({ singles, duration: seconds = 0 }) =>
    PARTIES.flatMap((party) =>
      (singles?.[party] ?? []).flatMap((tags, i) => (tags > 0 ? { party, outcome: outcomes[i], tags, seconds } : [])),
    ),
  );
}
