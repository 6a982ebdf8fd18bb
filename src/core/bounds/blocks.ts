import { range, sum } from '../numeric/arrays.js';
import { type Edge, edgesByLag, type PartialState, populations } from '../state/state.js';

/** Some bins that are bounded together. Dropping the links that leave them keeps every bound valid. */
export interface Block {
  bins: number[];
  /** Sets of links that share a coupling, each link by its delay's index and its first bin. */
  links: { delay: number; from: number }[][];
}

/** A block as a state of its own, with its bins numbered from 0. */
export interface BlockState {
  weight: number;
  /** The populations over the weight. */
  q: number[];
  couplings: Edge[][];
}

/** Links below this cosine add nothing. */
export const NO_COHERENCE = 1e-9;
/** The most bins that are solved together with several delays. */
export const LONG_BLOCK = 64;

/** A function that cuts blocks out of a state. */
export function blockReader(state: PartialState): (block: Block) => BlockState {
  const [p, edges] = [populations(state), edgesByLag(state)];
  return ({ bins, links }) => {
    const weight = sum(bins.map((bin) => p[bin]));
    const couplings = links.map((set) =>
      set.map(({ delay, from }) => {
        const { to, cosine } = edges[delay][from];
        return { from: bins.indexOf(from), to: bins.indexOf(to), cosine: Math.min(1, cosine) };
      }),
    );
    return { weight, q: bins.map((bin) => p[bin] / weight), couplings };
  };
}

/** Stretches of even length, without their empty bins, in which the coherent links of each delay share a coupling. */
export function longBlocks(state: PartialState): Block[] {
  const [p, edges] = [populations(state), edgesByLag(state)];
  const size = Math.ceil(p.length / Math.ceil(p.length / LONG_BLOCK));
  return range(Math.ceil(p.length / size))
    .map((block): Block => {
      const isInside = (bin: number): boolean => Math.floor(bin / size) === block;
      const links = edges.map((own, delay) =>
        own
          .filter(({ from, to, cosine }) => isInside(from) && isInside(to) && cosine > NO_COHERENCE)
          .map(({ from }) => ({ delay, from })),
      );
      return {
        bins: range(p.length).filter((bin) => isInside(bin) && p[bin] > 0),
        links: links.filter(({ length }) => length > 0),
      };
    })
    .filter(({ links }) => links.length > 0);
}
