import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { presentMatrices } from '../../src/core/clicks/clicks.js';
import { goodnessOfFit } from '../../src/core/compare/goodness.js';
import { range } from '../../src/core/numeric/arrays.js';
import { normalTail } from '../../src/core/numeric/normal.js';
import { inspectTags, parsePipeline, simulatePipeline } from '../../src/index.js';
import { scratch } from '../helpers/files.js';
import { FRAMING, MODEL, predict, run, runUncompared, simulated } from '../helpers/links.js';
import { LONG } from '../helpers/long.js';
import { matricesOf, readAll } from '../helpers/tags.js';

const { file } = scratch();
const cells = (clicks) => presentMatrices(clicks).flatMap(([, counts]) => counts.flat());

async function write(name, simulate, changes?) {
  await simulatePipeline(parsePipeline(simulated(simulate, changes)), file(name));
  return file(name);
}
const tagsOf = async (...args) =>
  (await readAll(await write('tags.dump', ...args))).tags.map((tag) => tag.split(' ').map(Number));

const PAPER = {
  kind: 'paper',
  pairRate: 2e5,
  loss: 0.3,
  efficiency: 0.9,
  backgroundRate: 2e4,
  darkRate: 5e3,
  jitter: 100e-12,
};

describe.each([
  ['continuous', 1, { framing: FRAMING, model: MODEL }],
  [
    'continuous, narrow and lopsided',
    4,
    {
      toaProbability: { alice: 0.5, bob: 0.7 },
      framing: { dimension: 5, binSize: '2 ns', binWidth: '600 ps', guardBins: 2 },
      model: { ...MODEL, bob: { loss: 0.8 } },
    },
  ],
  [
    'continuous, in fractions of a picosecond',
    0.3,
    { framing: { dimension: 3, binSize: '52.5 ps' }, model: { ...MODEL, jitter: 2e-12 } },
  ],
  ['paper', 5, { framing: FRAMING, model: PAPER }],
  [
    'paper, odd d and bin centres',
    5,
    { framing: { dimension: 3, binSize: '1 ns' }, model: { ...PAPER, jitter: 200e-12, jitterModel: 'centre' } },
  ],
])('%s', (_, duration, link) => {
  it('agrees with predict by a χ² test over all nine matrices, which rejects a wrong jitter', async () => {
    const { clicks } = await run({
      source: { tags: await write('link.ptu', { duration }, link) },
      framing: link.framing,
    });
    const pValue = (model) =>
      goodnessOfFit(
        cells(clicks),
        cells(predict({ ...link, model }).clicks).map((rate) => rate * duration),
      ).pValue;
    expect(presentMatrices(clicks)).toHaveLength(9);
    expect(pValue(link.model)).toBeGreaterThan(0.001);
    expect(pValue({ ...link.model, jitter: 1.5 * link.model.jitter })).toBeLessThan(1e-9);
  });
});

it('follows given early and late probabilities, and unequal detectors', LONG, async () => {
  const spilled = await run(simulated({ duration: 3 }, { model: { ...PAPER, alice: { early: 0.01, late: 0.06 } } }));
  const uneven = await run(
    simulated(
      { duration: 0.3 },
      {
        model: { ...MODEL, pairRate: 5e5 },
        detectors: { bob: { toa: [4, 7], plus: { channel: 5, efficiency: 0.5 }, minus: 6 } },
      },
    ),
  );
  for (const { comparison } of [spilled, uneven]) expect(comparison.pValue).toBeGreaterThan(0.001);
});

it('draws exponential gaps and Gaussian jitter, out into the tails', LONG, async () => {
  const model = { kind: 'continuous', pairRate: 100, jitter: '1 ns', bob: { jitter: 0 } };
  const tags = await tagsOf({ duration: 3000 }, { model, toaProbability: 0.999999999 });
  const [alice, bob] = [1, 4].map((channel) => tags.filter((tag) => tag[0] === channel).map(([, time]) => time));
  const pValue = (values, edges, tail) =>
    goodnessOfFit(
      edges.slice(1).map((edge, i) => values.filter((value) => value >= edges[i] && value < edge).length),
      edges.slice(1).map((edge, i) => values.length * (tail(edges[i]) - tail(edge))),
    ).pValue;
  expect(
    pValue(
      bob.slice(1).map((time, i) => (time - bob[i]) / 1e10),
      range(49).map((i) => i / 4),
      (x) => Math.exp(-x),
    ),
  ).toBeGreaterThan(0.001);
  expect(
    pValue(
      alice.map((time, i) => (time - bob[i] + 0.5) / 1000),
      range(41).map((i) => i / 4 - 5),
      normalTail,
    ),
  ).toBeGreaterThan(0.001);
});

it('is seeded, in order of time, and feeds a run exactly as its file does', async () => {
  const [first, again, other] = [
    await write('a.csv', { duration: 0.01 }),
    await write('b.csv', { duration: 0.01 }),
    await write('c.csv', { duration: 0.01, seed: 2 }),
  ].map((path) => readFileSync(path, 'utf8'));
  expect([first === again, first === other]).toEqual([true, false]);
  expect((await inspectTags(file('a.csv'), { reorderWindow: 0 })).warnings).toEqual([]);
  expect(matricesOf((await runUncompared(simulated({ duration: 0.01 }))).clicks)).toEqual(
    matricesOf((await run({ source: { tags: file('a.csv') }, framing: FRAMING })).clicks),
  );
});

it('draws only what is detected, so a day of a dim link is quick', LONG, async () => {
  const model = { kind: 'continuous', pairRate: 1e9, loss: '93 dB' };
  const { tags } = await inspectTags(await write('dim.arrow', { duration: 86_400 }, { model }));
  expect(Math.abs(tags - 2 * 86_400 * 1e9 * 10 ** -9.3)).toBeLessThan(1200);
});

it.each(['continuous', 'paper'])('a %s source goes on after a profile has left both parties dark', async (kind) => {
  const point = (time, loss) => ({ time, loss, alice: { loss } });
  const profilePoints = [1, 0, 0, 1, 0, 0].map((loss, i) => point(i / 10, loss));
  const model = { kind, pairRate: 2e4, profilePoints };
  const times = (await tagsOf({ duration: 0.5 }, { model })).map(([, time]) => Math.floor(time / 1e11));
  const inTenths = range(5).map((tenth) => times.filter((own) => own === tenth).length);
  const lit = expect.toSatisfy((tags) => Math.abs(tags - (kind === 'paper' ? 3000 : 4000)) < 400);
  const dark = expect.toSatisfy((tags) => tags < 30);
  expect(inTenths).toEqual([dark, lit, dark, dark, lit]);
});

it('applies delays, a clock and dead time', LONG, async () => {
  const ideal = await tagsOf({ duration: 0.01 });
  const of = (tags, channel) => tags.filter((tag) => tag[0] === channel).map(([, time]) => time);
  const clock = { offset: '0.5 s', drift: '40 ppm', wander: { amplitude: '1 ns', period: '20 ms' } };
  const real = await tagsOf({ duration: 0.01, delays: { 2: '3 ms' }, clock });
  expect(of(real, 2)).toEqual(of(ideal, 2).map((time) => time + 3e9));
  expect(of(real, 4)).toEqual(
    of(ideal, 4).map((time) => time + 5e11 + Math.round(40e-6 * time + 1000 * Math.sin((2 * Math.PI * time) / 2e10))),
  );
  const blind = of(await tagsOf({ duration: 0.01, deadTime: '1 us' }), 1);
  expect(blind).toEqual(
    of(ideal, 1).reduce((kept, time) => (time - (kept.at(-1) ?? -1e6) >= 1e6 ? kept.concat(time) : kept), []),
  );
});
