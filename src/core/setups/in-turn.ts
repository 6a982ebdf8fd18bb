import type { Clicks } from '../clicks/clicks.js';
import { sum } from '../numeric/arrays.js';
import type { PartyName } from '../parties.js';
import { type Block, blocksIn } from '../timeline/block.js';

// A recording may hold one basis after the other. Its detectors then have light for only a part of its duration.

/** A detector that has no tag where its rate elsewhere would give it this many was not in use. */
export const SURELY_SOME = 20;

/** A party's detector, by its place among the set-up's outcomes. */
export type Place = [party: PartyName, outcome: number];

const secondsIn = (blocks: Block[]): number => sum(blocks.map(({ duration }) => duration));

/** The blocks in which a detector was dark while its party's others had light. */
function idleBlocks(blocks: Block[], [party, outcome]: Place): Block[] {
  const lit = blocks.filter(({ singles }) => singles[party][outcome] > 0);
  const tags = sum(lit.map(({ singles }) => singles[party][outcome]));
  const idle = blocks.filter((block) => !lit.includes(block) && sum(block.singles[party]) > 0);
  // Weak light leaves blocks empty by chance, and gives the others a tag or two each.
  const isSure = tags * Math.min(1 / lit.length, secondsIn(idle) / secondsIn(lit)) > SURELY_SOME;
  return isSure ? idle : [];
}

/** A function that gives the share of a run's duration in which all of some detectors were in use. */
export function shareInUse(clicks: Clicks): (...places: Place[]) => number {
  const blocks = clicks.blocks ? blocksIn({ ...clicks, blocks: clicks.blocks }) : [];
  return (...places) => {
    const idle = new Set(places.flatMap((place) => idleBlocks(blocks, place)));
    return idle.size > 0 ? 1 - secondsIn([...idle]) / secondsIn(blocks) : 1;
  };
}
