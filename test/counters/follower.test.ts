import fc from 'fast-check';
import { expect, it } from 'vitest';
import { range } from '../../src/core/numeric/arrays.js';
import { Random } from '../../src/core/numeric/random.js';
import { SyncFollower } from '../../src/stream/counters/sync.js';

/** The definition, a key at a time. `spacing` is that of counted pulses, or 0 where they are tagged. */
function plainly(keys, { dimension, binSize, period }, framesPerSync, spacing) {
  const length = dimension * binSize;
  const moved = [];
  let [pulse, first, free, skipped] = [-1e18, 0, -1e18, 0];
  for (const key of keys) {
    const isPulse = Number.isInteger(key);
    const latest = spacing ? Math.floor(key / spacing) * spacing : isPulse ? key : pulse;
    if (latest - pulse >= (framesPerSync - 1) * period + length - binSize / 2)
      [pulse, first] = [latest, Math.max(free, Math.floor(latest / length))];
    else if (isPulse) skipped++;
    const [frame, place] = [Math.floor((key - pulse) / period), (key - pulse) % period];
    if (isPulse || frame >= framesPerSync || place >= length) continue;
    moved.push((first + frame) * length + place);
    free = first + frame + 1;
  }
  return { moved, skipped };
}

const setups = fc.record({
  seed: fc.nat(),
  dimension: fc.integer({ min: 2, max: 5 }),
  guardBins: fc.integer({ min: 0, max: 2 }),
  framesPerSync: fc.constantFrom(1, 3, 40),
  pulses: fc.constantFrom(0.01, 0.2, 0.7),
  gap: fc.constantFrom(3, 100, 3000),
  isCounted: fc.boolean(),
  size: fc.constantFrom(1, 13, 700),
});

function expectFollowed({ seed, dimension, guardBins, framesPerSync, pulses, gap, isCounted, size }, count) {
  const random = new Random(seed);
  const grid = { dimension, lanes: 1, binSize: 50, binWidth: 50, period: 50 * (dimension + guardBins) };
  const spacing = isCounted ? framesPerSync * grid.period + 7 : 0;
  let time = -5000;
  const keys = Float64Array.from(range(count), () => {
    time += Math.floor(gap * random.exponential());
    return time + (!isCounted && random.uniform() < pulses ? 0 : (1 + Math.floor(6 * random.uniform())) / 8);
  }).sort();
  const follower = new SyncFollower(grid, { framesPerSync, pulsesPerSync: 1, period: spacing });
  const moved = [];
  for (let from = 0; from < count; from += size) {
    const epoch = Math.floor(keys[from]) + 100;
    const run = { epoch: BigInt(epoch), keys: keys.slice(from, from + size).map((key) => key - epoch), until: 0n };
    for (const part of follower.push(run)) for (const key of part.keys) moved.push(Number(part.epoch) + key);
  }
  expect({ moved, skipped: follower.faults.skipped }).toEqual(plainly(keys, grid, framesPerSync, spacing));
}

it('moves the frames after each pulse as the definition does, however the keys are cut into runs', () => {
  fc.assert(
    fc.property(setups, (setup) => expectFollowed(setup, 1000)),
    { numRuns: 150 },
  );
  expectFollowed({ ...fc.sample(setups, 1)[0], size: 70_000 }, 80_000);
});
