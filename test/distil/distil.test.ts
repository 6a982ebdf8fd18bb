// Whole keys, from tags that share no code with the simulator.
import { readFileSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { addMatrices } from '../../src/core/clicks/counts.js';
import { roundsOf } from '../../src/core/clicks/rounds.js';
import { matrixSum, sum } from '../../src/core/numeric/arrays.js';
import { loadPipeline, writeKey } from '../../src/index.js';
import { reportOf } from '../../src/report/report.js';
import { CASCADE } from '../../src/stream/distil/cascade/index.js';
import { clicksOf, dice, FILES, numbered, onClock, qubitOptics, timeBinOptics } from '../helpers/bench.js';
import { changingTags, KINDS } from '../helpers/changing.js';
import { codes, DATA, describeWithData, scratch } from '../helpers/files.js';
import { inProcess } from '../helpers/in-process.js';
import { distil, expectKey, tableOf } from '../helpers/keys.js';
import { FRAMING, run } from '../helpers/links.js';
import { LONG, longExcept } from '../helpers/long.js';
import { FOUR, laboratory, PULSES } from '../helpers/outputs.js';
import { blinded } from '../helpers/real-light.js';
import { csvOf } from '../helpers/tags.js';

const { file } = scratch();
const { save } = laboratory(file);
const RECEIVER = KINDS['qubit-receiver'].pipeline;

function recorded(kind, stages = [{ until: 2 }], bench = {}) {
  return { ...KINDS[kind].pipeline, source: { tags: save(changingTags(kind, stages, { pairs: 5e4, ...bench })) } };
}

/** What `run` gives for the leak that was counted. */
async function lengthFor(description, { leakedBits }) {
  return 8 * Math.floor((await run({ ...description, key: { leakedBits } })).keyLength.bits / 8);
}

async function expectAsCounted(description) {
  const made = await distil(description);
  const { clicks } = made.result;
  expectKey(made);
  expect(tableOf(made.sifted, clicks.dimension)).toEqual(roundsOf(clicks).cc);
  expect(made.bits).toBe(await lengthFor(description, made));
  return made;
}

longExcept(0, 2).each(['toa-tsup', 'pulsed-qubits', 'qubit-receiver'])(
  '%s: the key is that of the counted rounds, with the leak that is on the channel',
  async (kind) => {
    const made = await expectAsCounted(recorded(kind));
    const bitsOf = (...topics) => sum(made.said.map(({ topic, length }) => (topics.includes(topic) ? length : 0)));
    expect(made.leakedBits).toBe(bitsOf('parities'));
    expect(made.verificationBits).toBe(50);
    expect(bitsOf('hash')).toBe(50);
    const { raw, sifted, eve, leak, finiteSize } = made.budget;
    expect(sifted - eve - leak - finiteSize).toBe(made.bits);
    expect(Math.min(raw - sifted, eve, leak, finiteSize)).toBeGreaterThanOrEqual(0);
    expect(made.result.keyLength).toMatchObject({ leakedBits: made.leakedBits, composable: true });
  },
);

it('tells of the key in nothing but the counted bits: with other values in the agreeing rounds, all else is the same', async () => {
  const clicks = clicksOf({ optics: qubitOptics(), seconds: 1, pairs: 4e4, jitter: 0 }, dice(1));
  // Exchanges zero and one wherever both parties have the same.
  const isIn = clicks.map((party) => party.map((times) => new Set(times)));
  const turned = clicks.map((party, side) =>
    party.map((times, k) =>
      k > 1
        ? times
        : [
            ...times.filter((time) => !isIn[1 - side][k].has(time)),
            ...party[1 - k].filter((time) => isIn[1 - side][1 - k].has(time)),
          ],
    ),
  );
  const [one, other] = [
    await distil({ ...RECEIVER, source: { tags: save(numbered(clicks.flat())) } }),
    await distil({ ...RECEIVER, source: { tags: save(numbered(turned.flat())) } }),
  ];
  expect(other.sifted.alice).not.toEqual(one.sifted.alice);
  // The last seed is as long as the key, whose length depends on how often each value came.
  const differing = one.said.slice(0, -1).filter((message, i) => Buffer.compare(message.bytes, other.said[i].bytes));
  expect([...new Set(differing.map(({ from, topic }) => `${from} ${topic}`))]).toEqual([
    'alice parities',
    'alice hash',
  ]);
  const counted = one.said.filter(({ topic }) => ['parities', 'hash'].includes(topic));
  expect(sum(counted.map(({ length }) => length))).toBe(one.leakedBits + one.verificationBits);
});

it('sifts with dead time and lanes, at a dimension that is no power of two and an odd tick', LONG, async () => {
  const random = dice(2);
  const lists = clicksOf({ optics: timeBinOptics({ visibility: 0.98 }), seconds: 0.2, pairs: 1e6 }, random).flat();
  const { result } = await expectAsCounted({
    source: { tags: file('slow.ptu', FILES.t2(numbered(blinded(lists, 40_000, random)), 5)) },
    framing: { dimension: 6, binSize: '2 ns', binWidth: '660 ps' },
  });
  expect(result.clicks.droppedFor.deadTime).toBeGreaterThan(500);
});

it('sifts as it counts on threads: T3 records with lanes, and text with late and wild tags', LONG, async () => {
  const random = dice(6);
  const light = { seconds: 0.1, pairs: 8e5 };
  const pulsed = clicksOf({ ...light, optics: KINDS['pulsed-qubits'].optics(0.97), pulses: PULSES }, random).flat();
  const tags = file('t3.ptu', FILES.t3(numbered(blinded(pulsed, 30_000, random)), 8, PULSES.period));
  const framing = { binSize: '2 ns', binWidth: '500 ps', sync: 0, origin: '2.7 ns' };
  expectKey(await distil({ source: { tags }, detectors: FOUR, framing }, { recordsPerThread: 20_000, threads: 2 }));

  const rows = numbered(clicksOf({ ...light, optics: timeBinOptics() }, random).flat())
    .flatMap(([channel, times]) =>
      times.map((time) => [channel, Math.round(time), time + 4e8 * random.uniform() ** 500]),
    )
    .sort((a, b) => a[2] - b[2]);
  rows[5000][1] += 1e15;
  const text = file('faulty.csv', csvOf(rows.map((row) => row.slice(0, 2))));
  const { result } = await expectAsCounted({ source: { tags: text }, framing: FRAMING });
  expect(codes(result)).toEqual(expect.arrayContaining(['late-tags', 'wild-tags']));
});

it('writes symbols of over eight bits', LONG, async () => {
  const lists = clicksOf({ optics: timeBinOptics({ visibility: 0.99 }), seconds: 4, pairs: 5e4 }, dice(8)).flat();
  const made = await distil({ source: { tags: save(numbered(lists)) }, framing: { dimension: 300, binSize: '2 ns' } });
  expectKey(made);
  await writeKey(made, file('wide'));
  const npy = readFileSync(file('wide/sifted-bob.npy'));
  expect(npy.toString('latin1', 0, 128)).toContain("'descr': '<u2'");
  expect(made.sifted.bob.every((symbol, i) => npy.readUInt16LE(128 + 2 * i) === symbol)).toBe(true);
  expect(made.sifted.bob).toContain(299);
});

it('takes no round from a run with a longer delay, or with one basis', LONG, async () => {
  const tagsAt = (delay, seed) =>
    save(numbered(clicksOf({ optics: timeBinOptics({ delay }), seconds: 1, pairs: 6e4 }, dice(seed)).flat()));
  const runs = [
    { tags: tagsAt(4000, 1), lag: 2 },
    { tags: tagsAt(2000, 2), detectors: { alice: { toa: 1 }, bob: { toa: 4 } } },
    { tags: tagsAt(2000, 3) },
  ];
  const made = await distil({ runs, framing: FRAMING });
  expectKey(made);
  expect(tableOf(made.sifted, 4)).toEqual(roundsOf(made.result.clicks.parts[2]).cc);
});

it('stops if the tags change after they were counted', async () => {
  const [description, other] = [1, 2].map((seed) => recorded('qubit-receiver', [{ until: 0.5 }], { seed }));
  let isReplaced = false;
  const onProgress = (share) => {
    if (share === 1 && !isReplaced) renameSync(other.source.tags, description.source.tags);
    isReplaced ||= share === 1;
  };
  await expect(distil(description, { onProgress })).rejects.toThrow(/not those that were counted.*still being written/);
});

it('distils from two taggers on their own clocks', LONG, async () => {
  const [alice, bob] = clicksOf({ optics: timeBinOptics(), seconds: 2, pairs: 6e4, singles: 9e4 }, dice(3));
  const tags = { alice: save(numbered(alice)), bob: save(numbered(onClock(bob, { offset: 2.1e11, drift: 9e-6 }))) };
  const detectors = { toa: 1, plus: 2, minus: 3 };
  await expectAsCounted({
    source: { tags },
    calibrate: true,
    framing: FRAMING,
    detectors: { alice: detectors, bob: detectors },
  });
});

it('takes the darkest of several slices, and all of the runs of a receiver', LONG, async () => {
  const stages = [{ until: 1, visibility: 0.2 }, { until: 3 }, { until: 4, visibility: 0.3 }];
  const { source, ...rest } = recorded('toa-tsup', stages);
  const sliced = { ...rest, source: { ...source, slices: 4 } };
  const made = await distil(sliced);
  const darkest = made.result.clicks.parts.slice(1, 3).map((part) => roundsOf(part).cc);
  expectKey(made);
  expect(tableOf(made.sifted, 4)).toEqual(addMatrices(darkest));
  expect(made.bits).toBe(await lengthFor(sliced, made));
  const runs = [1, 2].map((seed) => ({
    ...recorded('qubit-receiver', [{ until: 1 }], { seed }).source,
    setting: `${seed} mW`,
  }));
  await expectAsCounted({ ...RECEIVER, runs });
});

describe('select', () => {
  const stages = [{ until: 1.5 }, { until: 2.5, visibility: 0 }, { until: 4 }];

  longExcept(0).each(['qubit-receiver', 'toa-tsup', 'pulsed-qubits'])('leaves out a lost lock: %s', async (kind) => {
    const description = { ...recorded(kind, stages, { pairs: 3e4 }), select: 'auto' };
    const [made, counted] = [await distil(description), await run(description)];
    expectKey(made);
    const [{ from, to }, ...others] = made.result.selection.excluded;
    expect([Math.round(10 * from), Math.round(10 * to), others]).toEqual([15, 25, []]);
    expect(made.symbols / matrixSum(made.result.clicks.cc)).toBeCloseTo(0.75, 1);
    expect(made.bits).toBe(8 * Math.floor(made.result.keyLength.bits / 8));
    expect(made.bits / counted.keyLength.bits).toBeCloseTo(1, 1);
  });

  it("does not see the key basis's errors, which nobody knows before their correction", LONG, async () => {
    const good = qubitOptics({ visibility: 0.98 });
    const measure = (random, time) => {
      const [alice, [bob]] = good.measure(random);
      return [alice, [bob < 2 && time > 1.5e12 ? random.below(2) : bob, 0]];
    };
    const tags = save(numbered(clicksOf({ optics: { ...good, measure }, seconds: 2, pairs: 5e4 }, dice(4)).flat()));
    const description = { ...RECEIVER, source: { tags }, select: 'auto' };
    expect((await run(description)).selection.excluded).toHaveLength(1);
    expect((await distil(description)).result.selection.excluded).toEqual([]);
  });
});

it('really drops the rounds of a better detector', async () => {
  const efficiencies = [
    [1, 0.7, 1, 1],
    [1, 0.9, 1, 1],
  ];
  const clicks = clicksOf({ optics: qubitOptics({ visibility: 0.98 }), seconds: 2, pairs: 6e4, efficiencies }, dice(5));
  const description = { ...RECEIVER, source: { tags: save(numbered(clicks.flat())) } };
  const made = await distil(description);
  const [all, left] = [roundsOf(made.result.clicks).cc, tableOf(made.sifted, 2)];
  expectKey(made);
  expect(made.thinned).toBe(matrixSum(all) - matrixSum(left));
  expect(left[1][1]).toBe(all[1][1]);
  expect(left[0][0] / left[1][1]).toBeCloseTo(1, 1);
  const expected = await lengthFor(description, made);
  expect(made.bits).toBeLessThanOrEqual(expected);
  expect(made.bits).toBeGreaterThan(0.97 * expected);
});

it('works in blocks that share ε beyond a size, and tells its progress', async () => {
  const description = recorded('toa-tsup');
  const steps = {};
  const onStep = (step, share) => Object.assign(steps, { [step]: [...(steps[step] ?? []), share] });
  const [whole, made] = [await distil(description), await distil(description, { symbolsPerBlock: 8000, onStep })];
  expect(Object.keys(steps)).toEqual(['sifting', 'correcting errors', 'hashing']);
  for (const shares of Object.values(steps))
    expect([shares, shares.at(-1)]).toEqual([shares.toSorted((a, b) => a - b), 1]);
  expect(made.blocks).toHaveLength(3);
  expectKey(made);
  expect(made.sifted).toEqual(whole.sifted);
  expect(made.verificationBits).toBe(3 * Math.ceil(Math.log2(3e15)));
  expect(made.bits).toBeLessThan(whole.bits);
  expect(made.bits).toBeGreaterThan(0.5 * whole.bits);
});

it('keeps the key of a good block beside one that has none', async () => {
  const description = recorded('qubit-receiver', [{ until: 1 }, { until: 2, visibility: 0 }]);
  const made = await distil(description, { symbolsPerBlock: 20_000 });
  expectKey(made);
  expect([made.blocks.length, made.blocks[1].bits]).toEqual([2, 0]);
  expect(reportOf(made.result).verdicts[1]).toMatchObject({
    tone: 'good',
    detail: expect.stringMatching(/^Made and verified/),
  });
  const { sifted, eve, leak, finiteSize } = made.budget;
  expect(sifted - eve - leak - finiteSize).toBe(made.bits);
});

it('gives no key if one error is left', async () => {
  const correct = async (...given) => (await CASCADE.correct(...given)).map((symbol, i) => symbol ^ Number(i === 99));
  const description = { ...recorded('qubit-receiver'), require: { 'keyLength.bits': { min: 1 } } };
  const { bits, keys, seed, obstacle, result } = await distil(description, { reconciler: { ...CASCADE, correct } });
  expect([bits, keys, seed, result.keyLength.bits]).toEqual([0, undefined, undefined, 0]);
  expect(obstacle).toMatch(/hashes .* differ.*no key/);
  expect(result.requirements[0].met).toBe(false);
});

it('takes a reconciler whose methods need their object', async () => {
  const reconciler = {
    inner: CASCADE,
    answer(...given) {
      return this.inner.answer(...given);
    },
    correct(...given) {
      return this.inner.correct(...given);
    },
  };
  expectKey(await distil(recorded('qubit-receiver', [{ until: 0.5 }]), { reconciler }));
});

it('counts the leak itself, whatever the pipeline says', async () => {
  const made = await distil({ ...recorded('qubit-receiver', [{ until: 0.5 }]), key: { leakedBits: 1 } });
  expect(made.result.keyLength.leakedBits).toBeGreaterThan(100);
  expect(codes(made.result)).toContain('leak-ignored');
});

describeWithData('a real recording on two clocks', () => {
  it('is sifted as it was counted, and is too short for a key', LONG, async () => {
    const tags = ['alice', 'bob'].map((party) => join(DATA, 'two-clocks', `1khz-${party}.txt`));
    await inProcess(['init', ...tags, '--out', file('real.yaml')]);
    const { file: _, warnings: __, ...description } = await loadPipeline(file('real.yaml'));
    const made = await distil(description);
    expect(made.symbols + made.thinned).toBe(matrixSum(roundsOf(made.result.clicks).cc));
    expect(made.errors).toBeGreaterThan(0);
    expect(made.bits).toBe(0);
  });
});
