import { judge } from '../checks/check.js';
import { STEADY_BASES } from '../checks/steady-bases.js';
import type { Clicks } from '../clicks/clicks.js';
import { KINDS } from '../clicks/named.js';
import { roundsOf } from '../clicks/rounds.js';
import { steadyOf } from '../clicks/steady.js';
import { isWindowed } from '../clicks/tally.js';
import { once } from '../numeric/once.js';
import { claimsOf } from '../setups/claims.js';
import type { Settings } from '../setups/setup.js';
import { hasCoincidences, methodOf, setupOfClicks } from '../setups/table.js';
import { announced } from './announced.js';
import { type Block, joinBlocks } from './block.js';
import { type Blocked, BlockSums, tableByBlock } from './blocks.js';
import { changesIn } from './changes.js';
import { type Choices, choose, goalsOf } from './choose.js';
import type { Selection } from './selection.js';
import { type Course, coarser, courseOf } from './timeline.js';

export interface SelectOptions extends Pick<Choices, 'isQuick'> {
  /** The run's course and changes, where those are at hand. */
  known?: { course: Course; changes: Choices['changes'] };
  /** Whether the choice must do without the key basis's errors, as before they have been corrected. */
  hidesErrors?: boolean;
}

/** Some stretches of a run: as times, by the blocks that they hold, and as counts. */
export interface Choice {
  selection: Selection;
  isChosen: boolean[];
  counts(): Clicks;
}

/** Each block's kinds, without which of a receiver's key detectors clicked. */
function announcedKinds(clicks: Blocked): Float64Array[] {
  const kinds = tableByBlock(clicks, 'kinds');
  if (isWindowed(setupOfClicks(clicks)))
    for (const table of kinds)
      for (const zero of [KINDS.length, KINDS.length + 4])
        table.fill((table[zero] + table[zero + 1]) / 2, zero, zero + 2);
  return kinds;
}

const withoutErrors = (block: Block): Block => ({
  ...block,
  right: block.right + block.wrong,
  wrong: 0,
  accidentals: 0,
});

/** The test basis's error rate, which stands in for the key's. */
function darkShare(blocks: Block[]): number {
  const { same, opposite } = joinBlocks(blocks);
  return Math.min(same, opposite) / (same + opposite) || 0;
}

/**
 * The stretches of a run that are worth most, and their counts. Of the checks, the choice heeds only whether the bases
 * were steady. Heeding the others would let it hunt for a stretch that is too short to show a fault.
 */
export function selectStretches(
  clicks: Blocked,
  settings: Settings,
  { known, hidesErrors = false, isQuick }: SelectOptions = {},
): Choice {
  const [setup, { stride }] = [setupOfClicks(clicks), clicks.blocks];
  const { outcomes } = setup;
  const course = known?.course ?? courseOf([clicks]);
  const seen = hidesErrors ? course.blocks.map(withoutErrors) : course.blocks;
  const blocks = coarser(seen, stride);
  const changes = known && !hidesErrors ? known.changes : changesIn(seen, { outcomes, gaps: course.gaps });
  const each = (isChosen: boolean[]): boolean[] => seen.map((_, i) => isChosen[Math.floor(i / stride)]);

  const searched = once(() => {
    const kinds = announcedKinds(clicks);
    const isUnsteady = clicks.stretches && steadyOf(kinds).length > 1;
    return { sums: new BlockSums({ ...clicks, stretches: undefined }), kinds: isUnsteady ? kinds : null };
  });
  const claimsOfSet: Choices['claimsOf'] = (isChosen, payment, isChecked) => {
    const [{ sums, kinds }, isIn] = [searched(), each(isChosen)];
    const errorRate = hidesErrors ? darkShare(blocks.filter((_, i) => isChosen[i])) : undefined;
    const counts = announced(sums.over(isIn), errorRate);
    if (kinds && isChecked) counts.stretches = steadyOf(kinds.filter((_, i) => isIn[i]));
    if (!hasCoincidences(roundsOf(counts))) return null;
    return claimsOf(methodOf(counts), counts, judge([STEADY_BASES], counts, settings), settings, payment);
  };
  const goals: Choices['goals'] = hidesErrors ? ['key'] : goalsOf(setup);
  const { isChosen, selection } = choose(
    { blocks, changes, dimension: clicks.dimension, claimsOf: claimsOfSet, goals, isQuick },
    settings,
  );
  const isIn = each(isChosen);
  return { selection, isChosen: isIn, counts: () => (isIn.every(Boolean) ? clicks : new BlockSums(clicks).over(isIn)) };
}
