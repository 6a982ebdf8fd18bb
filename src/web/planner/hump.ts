import { range } from '../../core/numeric/arrays.js';
import type { Point } from '../../report/document.js';

// Where to work out a curve whose every point is costly.

/** Adds the point at a place to a curve, and says whether there is anything there. */
export type Visit = (x: number) => boolean;

/** Works outward from the present value. It takes the curve for one hump, and so stops where that has ended. */
export function* outline(visit: Visit, grid: number[], present: number): Generator<void> {
  const isAlive = visit(present);
  const others = grid.filter((x) => Math.abs(x - present) > 1e-6 * present);
  for (const side of [others.filter((x) => x < present).reverse(), others.filter((x) => x > present)]) {
    let isFound = isAlive;
    for (const x of side) {
      yield;
      if (visit(x)) isFound = true;
      else if (isFound) break;
    }
    if (isFound && !isAlive) return;
  }
}

/** Decades. A corner that stands out from its neighbours' chord by more than this gets further points. */
const SMOOTH = 0.025;

/** The middles of the stretches in which a curve ends or, if `isSmoothed`, bends. */
export function roughPlaces(points: Point[], isLog: boolean, isSmoothed: boolean): number[] {
  const [xs, ys] = [points.map(({ x }) => (isLog ? Math.log(x) : x)), points.map(({ y }) => Math.log10(y ?? 0))];
  const isCorner = (i: number): boolean => {
    const chord = ys[i - 1] + ((ys[i + 1] - ys[i - 1]) * (xs[i] - xs[i - 1])) / (xs[i + 1] - xs[i - 1]);
    return Math.abs(ys[i] - chord) > SMOOTH;
  };
  const isRough = (i: number): boolean =>
    points[i].y && points[i + 1].y
      ? isSmoothed && (isCorner(i) || isCorner(i + 1))
      : Boolean(points[i].y || points[i + 1].y);
  return range(points.length - 1)
    .filter(isRough)
    .map((i) => (isLog ? Math.sqrt(points[i].x * points[i + 1].x) : (xs[i] + xs[i + 1]) / 2));
}
