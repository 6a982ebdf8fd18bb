// Crowded tags, which try every rule of sifting.
import fc from 'fast-check';
import { benchOf } from '../../src/core/config/bench.js';
import { PICOSECOND } from '../../src/core/exact.js';
import { range } from '../../src/core/numeric/arrays.js';
import { PARTIES } from '../../src/core/parties.js';
import { parsePipeline } from '../../src/index.js';
import { countInputs } from '../../src/node/jobs/count.js';
import { measurementOf } from '../../src/node/jobs/measurement.js';
import { dice } from './bench.js';
import { streamOf } from './tags.js';

/** What the tags, the dead times and the batches may be like. */
export const common = {
  start: fc.constantFrom(0n, 2n ** 60n),
  gap: fc.constantFrom(3000, 20_000, 200_000),
  dead: fc.array(fc.constantFrom(0, 0, 1, 9000, 50_000), { minLength: 2, maxLength: 2 }),
  sizes: fc.array(fc.constantFrom(1, 2, 7, 500), { minLength: 1, maxLength: 3 }),
  detailed: fc.boolean(),
  seed: fc.nat(),
};

/** Bursts of one to four tags, now and then after a pause that takes a new epoch. */
export function bursts({ start, gap, seed }, channels, spread) {
  const random = dice(seed);
  let time = start;
  const tags = range(400).flatMap(() => {
    time += BigInt(random.below(random.uniform() < 0.01 ? 2 ** 50 : gap));
    return range(random.pick([1, 2, 2, 2, 3, 4])).map(() => [
      random.pick(channels),
      time + BigInt(random.below(random.pick([1, spread]))),
    ]);
  });
  return tags.sort((a, b) => Number(a[1] - b[1]));
}

export async function counted(tags, description, { dead, sizes, detailed }) {
  const model = Object.fromEntries(PARTIES.map((party, side) => [party, { deadTime: `${dead[side]} ps` }]));
  const bench = benchOf(parsePipeline({ ...description, model: { kind: 'continuous', ...model } }));
  const recorded = {
    bench,
    reorderWindow: 1e-6,
    inputs: [{ name: 'tags', open: async () => streamOf(tags, PICOSECOND, sizes) }],
  };
  const counts = await countInputs(recorded.inputs, { ...recorded, framings: [bench.framing], detailed });
  const [clicks] = measurementOf(recorded, [bench.framing], [{ counts }]).clicks;
  // The tags may happen to show a longer one.
  return { clicks, recorded, counts, dead: PARTIES.map((party) => BigInt(Math.round(clicks.waited[party] * 1e12))) };
}
