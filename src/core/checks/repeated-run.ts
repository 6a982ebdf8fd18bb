import { type Assumption, assumed, failed, passed } from './check.js';

/** The same events counted twice would halve the variance that the limits allow for. */
export const DISTINCT_RUNS: Assumption = {
  code: 'repeated-run',
  test({ runs }) {
    if (!runs) return assumed('No event was counted twice.');
    const repeats = runs.length - new Set(runs).size;
    if (repeats === 0) return passed(runs.length > 1 ? `The ${runs.length} runs are distinct.` : 'This is one run.');
    const cause = `${repeats} of the ${runs.length} runs in this sum ${repeats > 1 ? 'repeat' : 'repeats'} another`;
    return {
      ...failed('all', `${cause}, so events are counted twice. Merge each run once.`),
      warning: 'repeated-file',
    };
  },
};
