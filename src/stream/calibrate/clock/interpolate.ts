import { mean } from 'simple-statistics';
import { clamp, lowerBound, range } from '../../../core/numeric/arrays.js';
import { fitPolynomial, type Polynomial } from '../../../core/numeric/polynomial.js';

/** The rounding is measured in tiles of this many rows. The shortest windows go through their rows exactly. */
const ROWS = { tile: 13, fewest: 8 };
const DEGREE = 9;
/** Seconds by which a table may be missed, however many digits it has. */
const NEGLIGIBLE = 3e-13;
/** Beyond a table its bend dies away in this many seconds, about as on a pass. */
const FADING = 60;

/** The first rows of windows of some size that overlap by half or more, and cover all. */
function windowStarts(rows: number, size: number): number[] {
  const count = Math.ceil((2 * (rows - size)) / size);
  return range(count + 1).map((i) => (count > 0 ? Math.round((i * (rows - size)) / count) : 0));
}

/** A polynomial, and the times of the rows that it rests on. */
interface Patch extends Polynomial {
  from: number;
  to: number;
}

/** Polynomials through the longest windows of rows that they explain to within the rows' own rounding. */
function patchesOf(times: number[], values: number[], weights: number[]): Patch[] {
  const rows = times.length;
  const patches = (size: number, most: number, least = 1): Patch[] =>
    windowStarts(rows, size).map((first) => {
      const own = (all: number[]): number[] => all.slice(first, first + size);
      const fit = fitPolynomial({ times: own(times), values: own(values), weights: own(weights) }, { least, most });
      return { ...fit, from: times[first], to: times[first + size - 1] };
    });
  const tile = Math.min(rows, ROWS.tile);
  if (rows >= ROWS.fewest) {
    const misfits = patches(tile, tile - 4, tile - 4).map(({ misfit }) => misfit ** 2);
    const allowed = 2 * Math.sqrt(mean(misfits)) + NEGLIGIBLE;
    for (let size = rows; size >= tile; size = Math.floor(size / 1.5)) {
      const all = patches(size, Math.min(DEGREE, size - 4));
      if (all.every(({ misfit }) => misfit < allowed)) return all;
    }
  }
  const size = Math.min(rows, ROWS.fewest);
  return patches(size, size - 1);
}

/** The patches' value at a time, each counting the less the nearer that is to its edge. */
function blend(patches: Patch[]): (time: number) => number {
  const ends = patches.map(({ to }) => to);
  return (time) => {
    let [total, weights] = [0, 0];
    for (let i = Math.min(lowerBound(ends, time), ends.length - 1); patches[i]?.from <= time; i++) {
      const { from, to, at } = patches[i];
      const share = (time - from) / (to - from);
      const weight = (share * (1 - share)) ** 4 + 1e-30;
      total += weight * at(time);
      weights += weight;
    }
    return total / weights;
  };
}

/**
 * A smooth function through a table of delays at rising times, all in seconds, without the steps of their rounding.
 * It fits their squares, which on a pass are nearly a parabola: so rows may be tens of seconds apart.
 */
export function interpolated(times: number[], delays: number[]): (time: number) => number {
  const isSquared = times.length > 2 && Math.min(...delays) > Math.max(...delays) / 100;
  const values = isSquared ? delays.map((delay) => delay ** 2) : delays;
  const weights = delays.map((delay) => (isSquared ? 1 / (2 * delay) ** 2 : 1));
  const blended = blend(patchesOf(times, values, weights));
  const inside = isSquared ? (time: number): number => Math.sqrt(Math.max(0, blended(time))) : blended;
  const [first, last] = [times[0], times[times.length - 1]];
  return (time) => {
    const edge = clamp(time, first, last);
    if (edge === time) return inside(time);
    const step = Math.sign(time - edge) * Math.min(0.05, (last - first) / 4);
    const [here, back, further] = [0, 1, 2].map((steps) => inside(edge - steps * step));
    const [slope, bend] = [(3 * here - 4 * back + further) / (2 * step), (here - 2 * back + further) / step ** 2];
    const beyond = Math.abs(time - edge) / FADING;
    return here + slope * (time - edge) + bend * FADING ** 2 * (beyond + Math.expm1(-beyond));
  };
}
