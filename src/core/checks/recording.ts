import { DISTINCT_STREAMS } from './copied-streams.js';
import { NO_GAPS } from './gaps.js';
import { DISTINCT_RUNS } from './repeated-run.js';
import { inEveryRun } from './runs.js';
import { WHOLE_COUNTS } from './whole-counts.js';

/** What every set-up must show of its recording, before anything is asked of its optics. */
export const RAW_RECORDING = [WHOLE_COUNTS, DISTINCT_RUNS, inEveryRun(DISTINCT_STREAMS), NO_GAPS];
