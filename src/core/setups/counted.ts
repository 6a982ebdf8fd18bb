import type { Clicks } from '../clicks/clicks.js';
import type { TallyKind } from '../clicks/tally.js';
import { setupOfClicks } from './table.js';

/** Whether the set-up of some counts keeps this tally. */
export const hasTally = (clicks: Clicks, kind: TallyKind): boolean => setupOfClicks(clicks).tallies.includes(kind);

/** Whether every detector stands behind an interferometer, so that each pair of them shows three peaks. */
export const hasOnlyOutputs = (clicks: Clicks): boolean => hasTally(clicks, 'overlaps') || hasTally(clicks, 'slots');
