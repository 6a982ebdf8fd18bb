import { range } from '../numeric/arrays.js';

/** A run is cut into blocks of 2^k seconds from its first tag, with the least k that makes at most this many. */
export const MOST_BLOCKS = 160;

/** One of several runs or slices gets at most this many, and the steadiness of the bases is judged on as many. */
export const FEWER_BLOCKS = 64;

/** The characters that the packed tables of a run may take, at one for each cell. */
const MOST_CHARACTERS = 50e6;

/** How many blocks share each large table, if those have this many cells together. It is a power of two. */
export function strideFor(cells: number): number {
  return 2 ** Math.min(7, Math.max(0, Math.ceil(Math.log2((MOST_BLOCKS * cells) / MOST_CHARACTERS))));
}

/** The seconds in a block of a run of this length. */
export function stepFor(seconds: number): number {
  return 2 ** Math.ceil(Math.log2(seconds / MOST_BLOCKS));
}

/** The edges of the blocks between two times. The last block is from half a step to one and a half long. */
export function edgesOf({ from, to, step }: { from: number; to: number; step: number }): number[] {
  return [...range(Math.max(1, Math.round((to - from) / step))).map((i) => from + i * step), to];
}
