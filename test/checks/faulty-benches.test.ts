import { expect, it } from 'vitest';
import { matrix, range } from '../../src/core/numeric/arrays.js';
import { figures } from '../../src/index.js';
import { dice, ticking } from '../helpers/bench.js';
import { faultyTags } from '../helpers/faulty-bench.js';
import { scratch } from '../helpers/files.js';
import { failedChecks, run } from '../helpers/links.js';
import { LONG } from '../helpers/long.js';

const { file } = scratch();
const BENCHES = Number(process.env.FAULTY_BENCHES ?? 40);
const FIRST = BENCHES * (Number(process.env.TEST_SEED ?? 1) - 1);
const LOWER_BOUNDS = ['minEntropyKey', 'vonNeumannKey', 'eof', 'fidelity', 'coherenceSum', 'schmidtNumber'];
const RATES = ['minEntropyKeyRate', 'vonNeumannKeyRate', 'entanglementRate'];

/** Each draws one kind of fault, mostly alike on both sides, which is what fakes a visibility. */
const FAULTS = {
  splitters: ({ between }) => ({ splitters: [between(0.5, 1), between(0.45, 1)] }),
  arms: ({ between }) => ({ arms: [between(0.1, 1), between(0.1, 1)] }),
  weak: ({ between }) => ({ efficiencies: [0, 1].map(() => [1, between(0.8, 1), between(0.01, 0.8)]) }),
  late: ({ between, pick }) => {
    const late = pick([between(100, 1000), between(1000, 5000), 2000, 3e4]);
    return { delays: [0, 1].map(() => [0, pick([0, 0, -late]), late]) };
  },
  delay: ({ between, pick }) => ({ delay: pick([0, 200, 1000, 4000, between(1000, 3000), 2e4]) }),
  crosstalk: ({ between, pick }) => ({
    crosstalk: pick([
      [[1, 4]],
      [[4, 1]],
      [
        [2, 5],
        [3, 6],
      ],
      [
        [1, 4],
        [2, 5],
        [3, 6],
      ],
    ]).map((ends) => [...ends, between(0.01, 0.4)]),
  }),
  stray: ({ between, pick }) => ({
    stray: pick([[1, 0, 0, 1], [1], [0, 1, 1, 0, 1, 1], [0, 1, 0, 0, 1]]).map((on) => on * between(1e5, 3e6)),
  }),
  polarisation: ({ between }) => {
    const split = between(0.6, 1);
    return { hidden: (random) => [0, 1].fill(random.uniform() < 0.5 ? split : 1 - split) };
  },
  afterpulsing: ({ between }) => ({ afterpulsing: between(0, 0.3) }),
  jitter: ({ between }) => ({ jitter: between(50, 600) }),
};

async function trial(seed) {
  const random = dice(seed + 1000);
  const { pick, between } = random;
  const names = random.shuffled(Object.keys(FAULTS)).slice(0, pick([1, 1, 2, 3]));
  const [d, isPulsed, visibility] = [
    pick([2, 2, 3, 4, 8]),
    random.uniform() < 0.3,
    pick([0, 0, between(0.3, 1), between(0.85, 1)]),
  ];
  const [seconds, pairs, toaShare] = [10 ** between(-2.3, -0.7), 3e5, pick([0.5, 0.75])];
  const period = 2000 * (d + 3.25);
  const pulsed = isPulsed && {
    pulses: { period, first: 1000, slots: d, spacing: 2000 },
    extra: [[7, ticking(256 * period, seconds)]],
  };
  const bench = Object.assign(
    { visibility, seconds, pairs, toaShare, ...pulsed },
    ...names.map((name) => FAULTS[name](random)),
  );
  const framing = {
    dimension: d,
    binSize: '2 ns',
    ...(isPulsed ? { sync: 7, pulsesPerSync: 256 } : { binWidth: pick([2e-9, 5e-10]) }),
  };
  const result = await run({ source: { tags: file('bench.dump', faultyTags(bench, seed)) }, framing });

  // The most that the source has: every link at its visibility, no errors, and every pair in a frame.
  const state = {
    diagonal: matrix(d, (j, k) => Number(j === k) / d),
    coherences: range(d - 1).map(() => visibility / d),
  };
  const truth = figures(state, pairs * toaShare ** 2 * (isPulsed ? 1 : d / (d + 1)));
  const over = [...LOWER_BOUNDS, ...RATES].filter((name) => {
    // Any comparison with undefined or NaN is false, and would pass.
    expect(result.certified[name], `seed ${seed}: certified ${name}`).toSatisfy(Number.isFinite);
    expect(truth[name], `seed ${seed}: true ${name}`).toSatisfy(Number.isFinite);
    return result.certified[name] > Math.max(truth[name], visibility === 0 && name === 'fidelity' ? 1 / d : 0) + 1e-9;
  });
  expect(result.estimate.eof, `seed ${seed}: estimated eof`).toSatisfy(Number.isFinite);
  const fooled = result.estimate.eof > truth.eof + 0.02;
  return {
    over,
    fooled,
    summary: `seed ${seed}: ${names.join(', ')}; V ${visibility}; failed ${failedChecks(result)}; over ${over}`,
  };
}

it('no certified figure exceeds what the source has, under faults alone and combined', {
  ...LONG,
  timeout: BENCHES * 20_000,
}, async () => {
  const trials = [];
  for (const seed of range(BENCHES)) trials.push(await trial(FIRST + seed));
  const fooled = trials.filter((one) => one.fooled).length;
  console.log(`Of ${BENCHES} faulty benches, ${fooled} fool the estimate`);
  expect(trials.filter(({ over }) => over.length > 0).map(({ summary }) => summary)).toEqual([]);
  expect(fooled).toBeGreaterThan(0.05 * BENCHES);
});
