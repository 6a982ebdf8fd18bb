import type { LiveState } from '../../../web/live/view.js';
import { inputNames } from '../../formats/input.js';
import type { LiveSource } from './sources.js';

/** Seconds without a new tag that make a pause, and of lag that make being behind. */
const [PAUSE, BEHIND] = [2, 1];

export const JUMPED: [LiveState, string] = [
  'paused',
  "Not counting: the tags' times have jumped back, as when a tagger is restarted. Start the sums again.",
];

/** How following some sources goes, when the last new tag was `quiet` seconds ago, or null if there has been none. */
export function statusOf(sources: LiveSource[], quiet: number | null): [LiveState, string] {
  const idle = sources.filter(({ isIdle }) => isIdle);
  const names = inputNames(idle.length > 0 ? idle : sources);
  if (quiet === null) {
    const doubt = sources.find((source) => source.isIdle && source.doubt)?.doubt;
    return ['waiting', `Waiting for tags from ${names}.${doubt ? ` So far, ${doubt}` : ''}`];
  }
  if (quiet > PAUSE && idle.length > 0)
    return ['paused', `Paused: no new tags from ${names} for ${Math.floor(quiet)} s.`];
  const lag = Math.max(...sources.map((source) => source.lag()));
  if (lag > BEHIND)
    return ['behind', `Behind for ${Math.floor(lag)} s: tags come faster than they are counted. None is dropped.`];
  return ['live', `Following ${inputNames(sources)}.`];
}
