import fc from 'fast-check';
import { expect, it } from 'vitest';
import { withoutStrays } from '../../src/core/bounds/strays.js';
import { sum } from '../../src/core/numeric/arrays.js';

const within = (min, max) => fc.integer({ min: 0, max: 1000 }).map((step) => min + ((max - min) * step) / 1000);
const several = (length, min, max) => fc.array(within(min, max), { minLength: length, maxLength: length });

/** The loss that the side peaks give, from the exact areas of a bench with toa errors and a floor. */
function bound({ splitters: [f, g], arms: [a, b], efficiencies: e, coherence, floor, errors, twoApart, errorFringe }) {
  const toa = (m) =>
    floor + ({ 0: 1, 1: errors[0], '-1': errors[1], 2: twoApart * errors[0], '-2': twoApart * errors[1] }[m] ?? 0);
  const fringe = (m) => (m === 0 ? coherence : Math.abs(m) === 1 ? errorFringe * (toa(m) - floor) : 0);
  const dark = [
    [f * e[0], (1 - f) * a * e[0], (1 - g) * e[3], g * b * e[3]],
    [(1 - f) * e[1], f * a * e[1], g * e[2], (1 - g) * b * e[2]],
  ].map(
    ([s, l, S, L]) =>
      (m) =>
        1e12 *
        ((s * S + l * L) * toa(m) - 2 * Math.sqrt(s * S * l * L) * fringe(m) + s * L * toa(m - 1) + l * S * toa(m + 1)),
  );
  const loss = sum(dark.map((T) => T(0))) / sum(dark.map((T) => 2 * Math.sqrt(T(1) * T(-1))));
  const lopsided = Math.max(...dark.flatMap((T) => [T(1) / T(-1), T(-1) / T(1)]));
  const sides = [1, -1].map((side) =>
    [1, 2, 3].map((m) => sum(dark.map((T) => T(m * side * (T(1) > T(-1) ? 1 : -1))))),
  );
  return withoutStrays(loss, lopsided, sides);
}

it('never understates the loss of coherence, whatever the optics and the toa errors', () => {
  const benches = fc.record({
    splitters: several(2, 0.05, 0.95),
    arms: several(2, 0.3, 1),
    efficiencies: several(4, 0.1, 1),
    coherence: within(0, 1),
    floor: within(0, 0.2),
    errors: several(2, 0, 0.1),
    twoApart: within(0, 1),
    errorFringe: within(-1, 1),
  });
  fc.assert(
    fc.property(benches, (bench) => {
      expect(bound(bench)).toBeGreaterThan(1 - bench.coherence / (1 + bench.floor) - 1e-9);
    }),
    { numRuns: 5000 },
  );
});

it('is exact for clean pairs behind any splitter that both parties share', () => {
  const clean = { arms: [1, 1], efficiencies: [1, 0.3, 0.6, 1], floor: 0, errors: [0, 0], twoApart: 0, errorFringe: 0 };
  for (const split of [0.5, 0.7, 0.9])
    expect(bound({ ...clean, splitters: [split, split], coherence: 0.9 })).toBeCloseTo(0.1, 9);
});
