import { range } from '../numeric/arrays.js';
import { type Block, joinBlocks } from './block.js';

/** The log-likelihood that one more segment must gain. Chance gains as much in about one of 100,000 cuts. */
const PENALTY = 22;

const ratesOf = ({ singles, pairs, right, wrong, same, opposite }: Block): number[] => [
  ...singles.alice,
  ...singles.bob,
  pairs,
  right,
  wrong,
  same,
  opposite,
];

/** The log-likelihood of the blocks from one to before another, if each of their rates is constant. */
function likelihoodOf(blocks: Block[]): (first: number, end: number) => number {
  const all = blocks.map(ratesOf);
  const used = range(all[0].length).filter((k) => all.some((counts) => counts[k] > 0));
  const width = used.length + 1;
  const sums = new Float64Array((blocks.length + 1) * width);
  blocks.forEach(({ duration }, i) => {
    [duration, ...used.map((k) => all[i][k])].forEach((value, k) => {
      sums[(i + 1) * width + k] = sums[i * width + k] + value;
    });
  });
  return (first, end) => {
    const seconds = sums[end * width] - sums[first * width];
    let nats = 0;
    for (let k = 1; k < width; k++) {
      const count = sums[end * width + k] - sums[first * width + k];
      if (count > 0) nats += count * Math.log(count / seconds);
    }
    return nats;
  };
}

/** Joins blocks into the likeliest segments of constant rates. All of them must have some duration. */
export function steadySegments(blocks: Block[]): Block[] {
  if (blocks.length === 0) return [];
  const likelihood = likelihoodOf(blocks);
  // For each first block, the most that the cuts with a last segment from there can score. A cut never lowers the likelihood.
  const ceilings: number[] = [];
  const [best, starts] = [[0], [0]];
  for (let end = 1; end <= blocks.length; end++) {
    const alone = likelihood(end - 1, end);
    ceilings.push(best[end - 1] - PENALTY);
    best.push(Number.NEGATIVE_INFINITY);
    for (let first = 0; first < end; first++) {
      ceilings[first] += alone;
      if (ceilings[first] > best[end]) ceilings[first] = best[first] + likelihood(first, end) - PENALTY;
      if (ceilings[first] <= best[end]) continue;
      best[end] = ceilings[first];
      starts[end] = first;
    }
  }
  const segments: Block[] = [];
  for (let end = blocks.length; end > 0; end = starts[end])
    segments.unshift(joinBlocks(blocks.slice(starts[end], end)));
  return segments;
}
