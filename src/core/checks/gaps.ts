import { spanText } from '../timeline/span.js';
import { formatTime } from '../units.js';
import { type Assumption, assumed, passed } from './check.js';

const MOST_TOLD = 3;

/** Pauses are taken out of the duration as the tags are read. This reports them. */
export const NO_GAPS: Assumption = {
  code: 'gaps',
  test({ duration, pauses, blocks }) {
    if (duration === undefined) return null;
    if (pauses === undefined) return assumed('The duration is the time for which the tagger recorded.');
    if (pauses === 0) return passed('The tags have no long gap.');
    const times = (blocks?.gaps ?? []).slice(0, MOST_TOLD).map(spanText);
    const when =
      times.length > 0 ? `, ${(blocks?.gaps.length ?? 0) > MOST_TOLD ? 'as ' : ''}${times.join(' and ')}` : '';
    const message = `There are no tags for ${formatTime(pauses)}${when}. That gap is not counted as duration, so rates are for the ${formatTime(duration)} that were recorded.`;
    return { ...passed(message), warning: 'gaps' };
  },
};
