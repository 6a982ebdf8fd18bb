import { expect, it } from 'vitest';
import { range } from '../../src/core/numeric/arrays.js';
import { Random } from '../../src/core/numeric/random.js';
import { zoomIn } from '../../src/stream/calibrate/clock/zoom.js';

/** The lock on a tenth of a second in which both parties see the same bursts of `tags`, some picoseconds wide. */
function lockOn(spread, tags) {
  const random = new Random(1);
  const bursts = range(3000 / tags).map(() => 1e11 * random.uniform());
  const [alice, bob] = [0, 1].map(() =>
    Float64Array.from(bursts.flatMap((time) => range(tags).map(() => time + spread * random.normal()))).sort(),
  );
  const candidate = { line: { time: 5e10, offset: 0, slope: 0 }, width: 8 * spread, strength: 8 };
  return zoomIn(alice, bob, candidate, () => 1e6);
}

it('locks on pairs, but not on light that flickers on both sides together', () => {
  expect(lockOn(100, 1).scatter).toBeLessThan(200);
  expect(lockOn(2e8, 100)).toBeNull();
});
