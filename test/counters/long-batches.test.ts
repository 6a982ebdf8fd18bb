import { expect, it } from 'vitest';
import { range } from '../../src/core/numeric/arrays.js';
import { Random } from '../../src/core/numeric/random.js';
import { TOA_TSUP } from '../../src/core/setups/toa-tsup.js';
import { fileInputs } from '../../src/node/formats/input.js';
import { countInputs } from '../../src/node/jobs/count.js';
import { LONG_BATCH_SIZE } from '../../src/stream/tags/batch.js';
import { hydra, ptuFile, swabianFile } from '../helpers/bytes.js';
import { scratch } from '../helpers/files.js';
import { LONG, longExcept } from '../helpers/long.js';

const { file } = scratch();
const RECORDS = Math.floor(2.3 * LONG_BATCH_SIZE);
const detectors = range(6).map((i) => ({
  party: i < 3 ? 'alice' : 'bob',
  outcome: ['toa', 'plus', 'minus'][i % 3],
  channel: i + 1,
  delay: i * 7e-9,
}));

/** Records whose time field counts to `wrap`, with some tags out of order or late, an unused input, and long pauses. */
function records(wrap, step, other) {
  const random = new Random(wrap);
  let time = 0;
  return range(RECORDS).map(() => {
    const chance = random.uniform();
    time += Math.floor(step * random.exponential());
    if (time < wrap) return hydra(Math.floor(7 * random.uniform()), other(random) + (chance < 1e-5 ? time >> 1 : time));
    time = 0;
    return hydra(127, chance < 0.01 ? wrap - 1 : 1);
  });
}

async function count(one, threads) {
  const framings = [{ dimension: 4, binSize: 2e-9, guardBins: 1 }];
  const bench = { setup: TOA_TSUP, detectors, framing: framings[0] };
  const request = { bench, framings, reorderWindow: 1e-6, detailed: true, threads, recordsPerThread: 1 };
  const { threads: used, ...counts } = await countInputs([one], request);
  expect(used).toBe(threads);
  return counts;
}

it('counts a Swabian dump with missed events and falling edges in long batches as in short ones', LONG, async () => {
  const random = new Random(5);
  let time = 2n ** 62n;
  const tags = range(RECORDS).map(() => {
    time += BigInt(Math.floor(3e4 * random.exponential()));
    return random.uniform() < 2e-5 ? [1, time, 4, 3] : [Math.floor(8 * random.uniform()) - 1, time];
  });
  const [input] = fileInputs([file('long.dump', swabianFile(tags))], { format: 'swabian' }, 1e-6);
  const short = await count({ ...input, pieces: undefined }, 1);
  expect(short.raw[0].tallies.kept).toBeGreaterThan(5000);
  expect(short.recordings[0].log.missed).toBe(3 * tags.filter(({ length }) => length > 2).length);
  expect(await count(input, 1)).toEqual(short);
  expect((await count(input, 2)).raw).toEqual(short.raw);
});

longExcept(1).each([
  [
    'T2',
    () =>
      ptuFile(
        0x00010207,
        records(2 ** 25, 3e4, () => 0),
      ),
  ],
  [
    'T3',
    () =>
      ptuFile(
        0x01010304,
        records(1024, 3, (random) => 1024 * Math.floor(1500 * random.uniform())),
        { MeasDesc_GlobalResolution: 1.2500125001250013e-8 },
      ),
  ],
])('counts a cut-off %s file in long batches as in short ones, on one thread or two', async (mode, bytes) => {
  const [input] = fileInputs([file(`${mode}.ptu`, bytes().subarray(0, -4002))], {}, 1e-6);
  const short = await count({ ...input, pieces: undefined }, 1);
  expect(short.raw[0].tallies.kept).toBeGreaterThan(5000);
  expect(short.recordings[0]).toMatchObject({ log: { warnings: [{ code: 'record-count' }, { code: 'truncated' }] } });
  expect(short.recordings[0].census.late).toBeGreaterThan(0);
  expect(await count(input, 1)).toEqual(short);
  const { recordings, ...shared } = await count(input, 2);
  expect({ ...shared, recordings: short.recordings }).toEqual(short);
  expect(recordings[0].census.channels).toEqual(short.recordings[0].census.channels);
});
