import type { Bench } from '../../core/bench.js';
import { isWindowed } from '../../core/clicks/tally.js';
import { dataError } from '../../core/errors.js';
import { PARTIES, type PartyName } from '../../core/parties.js';
import type { TagTally } from '../../core/result/result.js';
import { type Detector, detectorLabel, detectorsOf } from '../../core/setups/detectors.js';
import { setupOfClicks } from '../../core/setups/table.js';
import { formatCount } from '../../core/units.js';
import { inputNames, type TagInput } from '../formats/input.js';
import { type Measurement, tagsOf } from './measurement.js';

function channelsSeen({ streams }: Measurement['tags']): string {
  const list = ({ channels }: TagTally): string =>
    Object.entries(channels)
      .map(([channel, count]) => `${channel} (${formatCount(count)} tags)`)
      .slice(0, 32)
      .join(', ') || 'none';
  return `the channels seen were ${streams.map((one) => (streams.length > 1 ? `${list(one)} in ${one.name}` : list(one))).join('; ')}`;
}

/** Stops if a detector that the analysis needs has no tags, and warns of any other. A run may leave out a whole basis. */
export function withSilenceChecked(
  { setup, framing: { sync }, setting }: Bench,
  inputs: Pick<TagInput, 'party' | 'channel'>[],
  measurement: Measurement,
): Measurement {
  const { detectors, tags, counts, warnings } = measurement;
  const isLit = (one: Pick<Detector, 'party' | 'channel'>): boolean => tagsOf(inputs, tags.streams, one) > 0;
  const lit = detectors.filter(isLit);
  const isTime = ({ outcome }: Detector): boolean => outcome === setup.outcomes[0];
  const isInUse = (own: Detector): boolean =>
    !setting || detectorsOf(lit, own.party).some((one) => isTime(one) === isTime(own));
  const lacks = (party: PartyName): boolean =>
    setting
      ? detectorsOf(lit, party).length === 0
      : setup.required.some((role) => detectorsOf(lit, party, role).length === 0);
  const silent = detectors.filter((one) => !isLit(one) && (isInUse(one) || lacks(one.party))).map(detectorLabel);
  const lacksSync = sync !== undefined && !counts[0].syncPeriod && !isLit({ party: 'alice', channel: sync });
  if (lacksSync) silent.unshift(`channel ${sync} (framing.sync)`);
  const silence = `no tags on ${silent.join(', ')}; ${channelsSeen(tags)}`;
  if (lacksSync || PARTIES.some(lacks))
    throw dataError(inputNames(tags.streams), silence, 'Correct the channels in the pipeline');
  if (silent.length === 0) return measurement;
  const message = `There are ${silence}. Check the cables, or correct detectors.`;
  return { ...measurement, warnings: [...warnings, { code: 'silent-channel', message }] };
}

export function noCoincidences({ tags, clicks: [clicks] }: Pick<Measurement, 'tags' | 'clicks'>): Error {
  const remedy = `Check detectors and their delays${clicks.sync === undefined ? '' : ', and framing.origin'}, or set calibrate: true`;
  const setup = setupOfClicks(clicks);
  const [time] = setup.outcomes;
  const kind = isWindowed(setup)
    ? 'coincidences in the key basis'
    : `${setup.roles.includes(time) ? `${time}–${time} ` : ''}coincidences`;
  return dataError(inputNames(tags.streams), `there are no ${kind}; ${channelsSeen(tags)}`, remedy);
}
