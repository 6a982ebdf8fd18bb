import type { Clicks } from '../clicks/clicks.js';
import { addRuns } from '../clicks/parts.js';
import type { Stretch } from '../clicks/stretch.js';
import { cellsOf } from '../compare/observations.js';
import type { Link } from '../model/model.js';
import { linkAt, spanOfProfile } from '../model/profile.js';
import { range, sum } from '../numeric/arrays.js';
import type { AnalysisOptions } from '../setups/setup.js';
import { type Block, showingOf } from '../timeline/block.js';
import { changesIn } from '../timeline/changes.js';
import { type Choices, choose, goalsOf } from '../timeline/choose.js';
import { edgesOf, stepFor, strideFor } from '../timeline/grid.js';
import { boundsOf } from '../timeline/search.js';
import type { Selection } from '../timeline/selection.js';
import { countsOver, readPlanned, sumsBetween } from './planned-run.js';

/** Expected counts are held as doubles, and twice. */
const BYTES_PER_CELL = 8;

/** The blocks that a run along a link's profile would have, from its start. A steady link needs only one. */
function expectedBlocks(link: Link): Stretch<Clicks>[] {
  const [start, end] = link.profile ? spanOfProfile(link.profile) : [0, link.model.duration ?? 1];
  const step = stepFor(end - start) * strideFor(BYTES_PER_CELL * 18 * link.framing.dimension ** 2);
  const edges = link.profile ? edgesOf({ from: 0, to: end - start, step }) : [0, end];
  return edges.slice(1).map((to, i) => ({
    from: edges[i],
    to,
    counts: countsOver(linkAt(link, start + (edges[i] + to) / 2), to - edges[i], 'certificate'),
  }));
}

function blockOf({ from, to, counts }: Stretch<Clicks>): Block {
  const { singles = { alice: [], bob: [] } } = counts;
  return { from, to, duration: to - from, singles, ...showingOf(counts, sum(cellsOf(counts))) };
}

/** What `select: auto` would choose from exactly the expected counts of one run. */
export function selectedRun(link: Link, options: AnalysisOptions): { counts: Clicks; selection: Selection } {
  const steps = expectedBlocks(link);
  const [blocks, between] = [steps.map(blockOf), sumsBetween(steps)];
  const claimsOf: Choices['claimsOf'] = (isChosen, payment) => {
    const bounds = boundsOf(isChosen);
    const counts = addRuns(range(bounds.length / 2).map((k) => between(bounds[2 * k], bounds[2 * k + 1])));
    return readPlanned(link, counts, options, payment);
  };
  const changes = changesIn(blocks, { outcomes: link.setup.outcomes, gaps: [] });
  const { isChosen, selection } = choose(
    { blocks, changes, dimension: link.framing.dimension, claimsOf, goals: goalsOf(link.setup) },
    options,
  );
  return { counts: addRuns(steps.flatMap(({ counts }, i) => (isChosen[i] ? counts : []))), selection };
}
