import { sum } from '../numeric/arrays.js';

/** The pairs of tags that are one, two and three bins apart, on one side of the middle peak. */
export type Side = number[];

/** A loss without a `share` of the side peaks that adds at least 1/`most` as much to the middle one. It never falls. */
function without(loss: number, share: number, most: number): number {
  if (share < 1) return Math.max(loss, (loss - share / most) / (1 - share));
  return loss <= 1 / most ? loss : Number.POSITIVE_INFINITY;
}

/**
 * A loss of coherence, ΣT₀ / 2Σ√(T₊T₋), allowing for the pairs that reached a side peak through a toa error. Most of
 * them add to the middle peak too, so they can only flatter a loss that is large already. With even optics:
 * - errors of one bin show two bins out, and add up to five times as much to the side peaks as to the middle one;
 * - a flat floor adds three times as much;
 * - errors of two bins show three bins out. Where they outnumber those of one, they add to the side peaks alone.
 * `seen` is the largest ratio of the two side peaks of a pair of outputs. A floor hides part of it.
 */
export function withoutStrays(loss: number, seen: number, sides: Side[]): number {
  const [strong, weak] = sides.map(([first, second]) => Math.max(0, first - second) + 1);
  const lopsided = Math.max(seen, strong / weak);
  const strays = sides.map(([first, second, third], weaker) => {
    const other = weaker ? lopsided : 1;
    const counts = [
      other * (third - second),
      (4 * Math.sqrt(other) + other) * (second - third),
      Math.min(second, third),
    ];
    return counts.map((count) => Math.max(0, count) / (first + 1));
  });
  /** What is left of √(T₊T₋) without the first few kinds. */
  const left = (kinds: number): number => {
    const [stronger, weaker] = strays.map((own) => Math.max(0, 1 - sum(own.slice(0, kinds))));
    return Math.sqrt(stronger * weaker);
  };
  if (left(1) === 0) return Number.POSITIVE_INFINITY;
  const root = Math.sqrt(lopsided);
  const withoutNear = without(loss / left(1), 1 - left(2) / left(1), 4 + root);
  return without(withoutNear, left(2) > 0 ? 1 - left(3) / left(2) : 1, 2 + root);
}
