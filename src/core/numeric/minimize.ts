import { dot, matrix } from './arrays.js';

/** A function's value and gradient. */
export type Slope = (point: number[]) => { value: number; gradient: number[] };

/** A smooth function with its gradient by forward differences. */
export function withGradient(value: (point: number[]) => number): Slope {
  const step = 1e-5;
  return (point) => {
    const here = value(point);
    return { value: here, gradient: point.map((x, i) => (value(point.with(i, x + step)) - here) / step) };
  };
}

/** A local minimum, by BFGS with steps of at most 1 in any coordinate. It stops once steps gain under `tolerance`. */
export function minimize(slope: Slope, start: number[], tolerance: number, mostSteps = 1000): number[] {
  const n = start.length;
  let inverse = matrix(n, (i, j) => Number(i === j));
  let [point, here] = [start, slope(start)];
  for (let steps = 0, idle = 0; steps < mostSteps && idle < 3; steps++) {
    const direction = inverse.map((row) => -dot(row, here.gradient));
    const descent = dot(direction, here.gradient);
    let size = 1 / Math.max(1, ...direction.map(Math.abs));
    const moved = (): number[] => point.map((x, i) => x + size * direction[i]);
    let there = slope(moved());
    for (let cuts = 0; !(there.value <= here.value + 1e-4 * size * descent); cuts++) {
      if (cuts === 20) return point;
      size /= 4;
      there = slope(moved());
    }
    const [step, change] = [direction.map((x) => size * x), there.gradient.map((x, i) => x - here.gradient[i])];
    const [curvature, pulled] = [dot(step, change), inverse.map((row) => dot(row, change))];
    if (curvature > 0) {
      const factor = 1 + dot(change, pulled) / curvature;
      inverse = inverse.map((row, i) =>
        row.map((x, j) => x + (factor * step[i] * step[j] - pulled[i] * step[j] - step[i] * pulled[j]) / curvature),
      );
    }
    idle = here.value - there.value < tolerance ? idle + 1 : 0;
    [point, here] = [moved(), there];
  }
  return point;
}
