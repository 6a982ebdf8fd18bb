import { formatTime } from '../units.js';
import { type Assumption, assumed, passed } from './check.js';

/** Pauses are taken out of the duration as the tags are read. This reports them. */
export const NO_GAPS: Assumption = {
  code: 'gaps',
  test({ duration, pauses }) {
    if (duration === undefined) return null;
    if (pauses === undefined) return assumed('The duration is the time for which the tagger recorded.');
    if (pauses === 0) return passed('The tags have no long gap.');
    const message = `There are no tags for ${formatTime(pauses)}. That gap is not counted as duration, so rates are for the ${formatTime(duration)} that were recorded.`;
    return { ...passed(message), warning: 'gaps' };
  },
};
