import { dot, filled } from './arrays.js';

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

/** A square matrix, which is stored row by row, times a vector. */
function applied(square: Float64Array, vector: number[]): number[] {
  const own = new Float64Array(vector);
  const product = filled(own.length, 0);
  for (let i = 0, at = 0; i < own.length; i++) {
    let total = 0;
    for (let j = 0; j < own.length; j++) total += square[at++] * own[j];
    product[i] = total;
  }
  return product;
}

/** BFGS's update of an inverse Hessian, in place, after a step that changed the gradient. It is skipped without curvature. */
function learn(inverse: Float64Array, step: number[], change: number[]): void {
  const curvature = dot(step, change);
  if (!(curvature > 0)) return;
  const pulled = applied(inverse, change);
  const factor = 1 + dot(change, pulled) / curvature;
  for (let i = 0, at = 0; i < step.length; i++) {
    const along = (factor * step[i] - pulled[i]) / curvature;
    const across = step[i] / curvature;
    for (let j = 0; j < step.length; j++) inverse[at++] += along * step[j] - across * pulled[j];
  }
}

/** A local minimum, by BFGS with steps of at most 1 in any coordinate. It stops once steps gain under `tolerance`. */
export function minimize(slope: Slope, start: number[], tolerance: number, mostSteps = 1000): number[] {
  const inverse = new Float64Array(start.length ** 2);
  for (let i = 0; i < start.length; i++) inverse[i * start.length + i] = 1;
  let [point, here] = [start, slope(start)];
  for (let steps = 0, idle = 0; steps < mostSteps && idle < 3; steps++) {
    const direction = applied(inverse, here.gradient).map((x) => -x);
    const descent = dot(direction, here.gradient);
    let size = 1 / direction.reduce((most, x) => Math.max(most, Math.abs(x)), 1);
    const moved = (): number[] => point.map((x, i) => x + size * direction[i]);
    let there = slope(moved());
    for (let cuts = 0; !(there.value <= here.value + 1e-4 * size * descent); cuts++) {
      if (cuts === 20) return point;
      size /= 4;
      there = slope(moved());
    }
    learn(
      inverse,
      direction.map((x) => size * x),
      there.gradient.map((x, i) => x - here.gradient[i]),
    );
    idle = here.value - there.value < tolerance ? idle + 1 : 0;
    [point, here] = [moved(), there];
  }
  return point;
}
