import type { LiveState, LiveView } from '../../../web/live/view.js';
import { inputNames } from '../../formats/input.js';
import type { LiveSource } from './sources.js';

/** Seconds without a new tag that make a pause, and of lag that make being behind. */
const [PAUSE, BEHIND] = [2, 1];

export type Status = [LiveState, string];

export const JUMPED: Status = [
  'paused',
  "Not counting: the tags' times have jumped back, as when a tagger is restarted. Start the sums again.",
];

export const FINISHING: Status = ['finishing', 'Working out the last figures.'];

type Reading = Pick<LiveSource, 'name' | 'isIdle' | 'hasEnded' | 'quiet' | 'doubt' | 'lag'>;

/** How following some sources goes. */
export function statusOf(sources: Reading[], clock: LiveView['clock'] = null): Status {
  if (sources.every(({ hasEnded }) => hasEnded)) return FINISHING;
  const open = sources.filter(({ hasEnded }) => !hasEnded);
  const awaited = open.filter(({ quiet }) => quiet === null);
  if (awaited.length > 0) {
    const doubt = awaited.find((source) => source.isIdle && source.doubt)?.doubt;
    return ['waiting', `Waiting for tags from ${inputNames(awaited)}.${doubt ? ` So far, ${doubt}` : ''}`];
  }
  const paused = open.filter(({ isIdle, quiet }) => isIdle && (quiet ?? 0) > PAUSE);
  if (paused.length > 0) {
    const seconds = Math.floor(Math.min(...paused.map(({ quiet }) => quiet ?? 0)));
    return ['paused', `Paused: no new tags from ${inputNames(paused)} for ${seconds} s.`];
  }
  const ended = sources.filter(({ hasEnded }) => hasEnded);
  if (ended.length > 0)
    return ['paused', `The tags from ${inputNames(ended)} have ended, but not those from ${inputNames(open)}.`];
  if (clock?.state === 'searching' || clock?.state === 'lost')
    return [clock.state, `Reading ${inputNames(sources)}, but not counting pairs.`];
  const lag = Math.max(...sources.map((source) => source.lag()));
  if (lag > BEHIND)
    return ['behind', `Behind for ${Math.floor(lag)} s: tags come faster than they are counted. None is dropped.`];
  return ['live', `Following ${inputNames(sources)}.`];
}
