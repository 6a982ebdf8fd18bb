import { expect, it } from 'vitest';
import { parseClicks } from '../../src/core/clicks/parse.js';
import { range } from '../../src/core/numeric/arrays.js';
import { Random } from '../../src/core/numeric/random.js';
import { hydra, ptuFile } from '../helpers/bytes.js';
import { codes, reference, scratch } from '../helpers/files.js';
import { FRAMING, run } from '../helpers/links.js';
import { csvOf, matricesOf, REFERENCE_TAGS } from '../helpers/tags.js';

const { file } = scratch();
const [, plain, shifted, narrow] = reference('frames');
const byTime = (tags) => tags.toSorted((a, b) => Number(a[1] - b[1]));

/** The reference frames, `perSync` at a time, moved to irregular times with a sync tag before each group. */
function pulsed(perSync, origin = 0n) {
  const random = new Random(1);
  const length = 10_000n * BigInt(perSync);
  let start = 2n ** 60n;
  const starts = range(40_002 / perSync).map(() => {
    start += length + BigInt(Math.floor(random.uniform() * 7000));
    return start;
  });
  const tags = REFERENCE_TAGS.map(([channel, time]) => [
    channel,
    starts[Number((time - origin + length) / length)] + ((time - origin + length) % length) + origin,
  ]);
  return file('pulsed.csv', csvOf(byTime([...starts.map((time) => [7, time]), ...tags])));
}

it.each([
  ['at each sync tag', {}, plain, 1, 0n],
  ['an origin after it', { origin: '777 ps' }, shifted, 1, 777n],
  ['with narrow bins', { binWidth: '500 ps' }, narrow, 1, 0n],
  ['several to a sync tag', { framesPerSync: 3 }, plain, 3, 0n],
])('starts frames %s', async (_, framing, { clicks }, perSync, origin) => {
  const result = await run({ source: { tags: pulsed(perSync, origin) }, framing: { ...FRAMING, sync: 7, ...framing } });
  expect(matricesOf(result.clicks)).toEqual(clicks);
  expect(result.clicks).toMatchObject({ sync: 7, pulses: 40_002 });
  expect(codes(result)).not.toContain('sync-skipped');
});

it('says so when sync tags come during a frame, or not at all', async () => {
  expect(codes(await run({ source: { tags: pulsed(1) }, framing: { ...FRAMING, dimension: 8, sync: 7 } }))).toContain(
    'sync-skipped',
  );
  await expect(run({ source: { tags: pulsed(1) }, framing: { ...FRAMING, sync: 9 } })).rejects.toThrow(
    /no tags on channel 9 \(framing.sync\).*7 \(/,
  );
});

it('follows the counted sync pulses of T3 mode, with a delay of several periods', async () => {
  // Alice clicks in bin i mod 4 of pulse 20·i, and Bob, 25 ns late, two pulses after.
  const records = range(4000).flatMap((i) => {
    const delay = 1024 * (125 + 250 * (i % 4));
    return [
      hydra(0, delay + 20 * (i % 50)),
      hydra(3, delay + 20 * (i % 50) + 2),
      ...(i % 50 === 49 ? [hydra(127, 1000)] : []),
    ];
  });
  const tags = file('t3.ptu', ptuFile(0x01010304, records, { MeasDesc_GlobalResolution: 1.2500125001250013e-8 }));
  const { clicks } = await run({
    source: { tags },
    detectors: { alice: { toa: 1 }, bob: { toa: { channel: 4, delay: '25 ns' } } },
    framing: { ...FRAMING, sync: 0 },
  });
  expect(clicks.cc).toEqual(range(4).map((i) => range(4).map((j) => (i === j ? 1000 : 0))));
  expect((clicks.duration / clicks.pulses) * 1e9).toBeCloseTo(12.5, 3);
});

it('counts pulses that add and are read back, and none without a sync', async () => {
  const source = { tags: pulsed(1) };
  const { clicks } = await run({ source: { ...source, slices: 3 }, framing: { ...FRAMING, sync: 7 } });
  expect(clicks.parts.map(({ pulses }) => Math.round(pulses / 1000))).toEqual([13, 13, 13]);
  expect(parseClicks(JSON.parse(JSON.stringify(clicks)), 'clicks.json').pulses).toBe(40_002);
  expect(() => parseClicks({ ...clicks, pulses: -1 }, 'clicks.json')).toThrow(/pulses is -1/);
  expect((await run({ source, framing: FRAMING })).clicks).not.toHaveProperty('pulses');
});

it("counts the pulses of a divided sync over the time that both parties' taggers ran", async () => {
  const every = (step, length, channel) =>
    range(length).map((i) => [channel, BigInt(step * i + 1000 * (channel % 7 > 0))]);
  const alice = file('alice.csv', csvOf(byTime([...every(400_000, 8000, 7), ...every(200_000, 16_000, 1)])));
  const bob = file('bob.csv', csvOf(every(200_000, 8000, 4)));
  const { clicks } = await run({
    source: { tags: { alice, bob } },
    detectors: { alice: { toa: 1 }, bob: { toa: 4 } },
    framing: { ...FRAMING, sync: 7, pulsesPerSync: 8 },
  });
  expect(clicks.duration * 1e3).toBeCloseTo(1.6, 2);
  expect((clicks.duration / clicks.pulses) * 1e9).toBeCloseTo(50, 1);
});
