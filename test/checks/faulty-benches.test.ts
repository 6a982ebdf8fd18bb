import { expect, it } from 'vitest';
import { matrix, range, recordOf } from '../../src/core/numeric/arrays.js';
import { figures } from '../../src/index.js';
import { clicksOf, dice, FILES, numbered, qubitOptics, ticking } from '../helpers/bench.js';
import { faultyTags, unevenOptics } from '../helpers/faulty-bench.js';
import { scratch } from '../helpers/files.js';
import { claimed, failedChecks, QUBIT_DETECTORS, run } from '../helpers/links.js';
import { LONG } from '../helpers/long.js';
import { binaryEntropy } from '../helpers/outputs.js';
import { blinded, inTurns, laserPulses } from '../helpers/real-light.js';

const { file } = scratch();
const BENCHES = Number(process.env.FAULTY_BENCHES ?? 200);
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
  deadTime: ({ between }) => ({ deadTime: 2e7 * 10 ** between(-3, 0) }),
  bright: ({ between }) => ({ flashes: { rate: between(1e4, 1e6), mean: 10 ** between(-0.3, 1.2) } }),
  thermal: ({ between }) => ({ bunching: between(0.05, 0.6) }),
  uneven: ({ between }) => ({ efficiencies: [0, 1].map(() => range(3).map(() => between(0.3, 1))) }),
  turns: (random) => ({ turns: turnsOf(random, 3) }),
};

/** For a share of each of some cycles the source is dephased, and some of Bob's detectors are dim or dark. */
function turnsOf({ between, pick }, detectors) {
  const seen = range(detectors).map((detector) =>
    pick(detector < detectors - 2 ? [1, 1, 1, 0.5] : [0, 0, between(0, 1)]),
  );
  return { cycles: pick([1, 1, 2, 5, 12]), share: between(0.03, 0.7), seen };
}

const inTurnsOf = (usual, dephased, { cycles, share, seen }, seconds) =>
  inTurns(usual, dephased, (time) => ((cycles * time) / 1e12 / seconds) % 1 > 1 - share, seen);

/** The claims of a bench. For one in twenty, a whole run must make the very same. */
async function claimsFor(pipeline, seed) {
  const result = await claimed(pipeline);
  if (seed % 20 > 0) return result;
  const whole = await run(pipeline);
  for (const name of ['checks', 'estimate', 'certified', 'keyLength'])
    expect(result[name], `seed ${seed}: ${name}`).toEqual(whole[name]);
  return result;
}

/** The figures that lie above the truth. */
function overclaims(result, truth, seed) {
  const claims = { ...result.certified, bits: result.keyLength.bits };
  return Object.keys(truth).filter((name) => {
    // Any comparison with undefined or NaN is false, and would pass.
    expect([claims[name], truth[name]], `seed ${seed}: ${name}`).toSatisfy((both) => both.every(Number.isFinite));
    return claims[name] > truth[name] + 1e-9;
  });
}

async function trial(seed) {
  const random = dice(seed + 1000);
  const { pick, between } = random;
  const names = random.shuffled(Object.keys(FAULTS)).slice(0, pick([1, 1, 2, 3]));
  const [d, isPulsed, visibility] = [
    pick([2, 2, 3, 4, 8]),
    random.uniform() < 0.3,
    pick([0, 0, between(0.3, 1), between(0.85, 1)]),
  ];
  const [seconds, pairs, toaShare] = [10 ** between(-2.3, -0.3), 3e5, pick([0.5, 0.75])];
  const period = 2000 * (d + 3.25);
  const pulsed = isPulsed && {
    pulses: { period, first: 1000, slots: d, spacing: 2000 },
    extra: [[7, ticking(256 * period, seconds)]],
  };
  const bench = Object.assign(
    { visibility, seconds, pairs, toaShare, ...pulsed },
    ...names.map((name) => FAULTS[name](random)),
  );
  const { turns, bunching = 0 } = bench;
  if (turns) bench.optics = inTurnsOf(unevenOptics(bench), unevenOptics({ ...bench, visibility: 0 }), turns, seconds);
  const framing = {
    dimension: d,
    binSize: '2 ns',
    ...(isPulsed ? { sync: 7, pulsesPerSync: 256 } : { binWidth: pick([2e-9, 5e-10]) }),
  };
  const result = await claimsFor({ source: { tags: file('bench.dump', faultyTags(bench, seed)) }, framing }, seed);

  // The most that the source has: every link at its visibility, no errors, and every pair in a frame.
  const state = {
    diagonal: matrix(d, (j, k) => Number(j === k) / d),
    coherences: range(d - 1).map(() => visibility / d),
  };
  const most = figures(state, (pairs / (1 - bunching)) * toaShare ** 2 * (isPulsed ? 1 : d / (d + 1)));
  // While it is dephased it has no more than any separable state. A dim toa detector makes that time count for less.
  const dephased = turns?.share ?? 0;
  const weight = (dephased * (turns?.seen[0] ?? 1)) / (1 - dephased * (1 - (turns?.seen[0] ?? 1)));
  const separable = { fidelity: 1 / d, coherenceSum: 1, schmidtNumber: most.schmidtNumber };
  const truth = {
    ...recordOf(
      LOWER_BOUNDS,
      (name) => (1 - weight) * Math.max(most[name], separable[name] ?? 0) + weight * (separable[name] ?? 0),
    ),
    ...recordOf(RATES, (name) => (1 - dephased) * most[name]),
    bits: (1 - dephased) * most.vonNeumannKeyRate * seconds,
  };
  expect(result.estimate.eof, `seed ${seed}: estimated eof`).toSatisfy(Number.isFinite);
  return { result, truth, names, visibility };
}

/** A receiver whose pairs have the error rate (1 − V)/2 in both bases, as the least entangled state with those rates. */
async function receiverTrial(seed) {
  const random = dice(seed + 5000);
  const { pick, between } = random;
  const names = random.shuffled(['deadTime', 'bright', 'thermal', 'uneven', 'turns']).slice(0, pick([1, 1, 2, 3]));
  const [visibility, seconds, pairs] = [pick([0, 0.5, between(0.6, 1), between(0.85, 1)]), 10 ** between(-1.5, 0), 1e5];
  const turns = names.includes('turns') ? turnsOf(random, 4) : undefined;
  const [usual, bunching] = [qubitOptics({ visibility }), names.includes('thermal') ? between(0.05, 0.6) : 0];
  const bench = {
    optics: turns ? inTurnsOf(usual, qubitOptics({ state: () => Math.PI * random.below(2) }), turns, seconds) : usual,
    ...(names.includes('uneven') && { efficiencies: [0, 1].map(() => range(4).map(() => between(0.3, 1))) }),
  };
  let lists = clicksOf({ ...bench, seconds, pairs, singles: pick([1, 2]) * pairs, bunching }, random).flat();
  if (names.includes('bright')) {
    const flashes = laserPulses({ rate: between(1e4, 1e6), seconds, mean: 10 ** between(-0.3, 0.7) }, random).flat();
    lists = lists.map((times, i) => times.concat(flashes[i]));
  }
  if (names.includes('deadTime')) lists = blinded(lists, 2e7 * 10 ** between(-2, 0), random);
  const tags = file('receiver.dump', FILES.dump(numbered(lists)));
  const result = await claimsFor({ source: { tags }, detectors: QUBIT_DETECTORS, framing: { window: '1 ns' } }, seed);

  const key = Math.max(0, 1 - 2 * binaryEntropy(Math.max(1e-12, (1 - visibility) / 2)));
  // One basis has no errors in a dephased turn, and so the mean state is better than the mean of the keys.
  const secret = 1 - binaryEntropy(Math.max(1e-12, (1 - visibility) / 2));
  const rate = ((1 - (turns?.share ?? 0)) * (turns ? secret : key) * pairs) / 4 / (1 - bunching);
  const truth = {
    fidelity: Math.max(0.5, visibility),
    schmidtNumber: visibility > 0.5 ? 2 : 1,
    vonNeumannKey: turns ? secret : key,
    vonNeumannKeyRate: rate,
    bits: rate * seconds,
  };
  return { result, truth, names, visibility };
}

it.each([
  ['time bins', trial],
  ['a receiver', receiverTrial],
])(
  'no claim exceeds what the source has, under faults alone and combined: %s',
  { ...LONG, timeout: BENCHES * 20_000 },
  async (kind, bench) => {
    const [over, seen] = [[], { fooled: 0, keys: 0 }];
    for (const seed of range(BENCHES).map((i) => FIRST + i)) {
      const { result, truth, names, visibility } = await bench(seed);
      const figures = overclaims(result, truth, seed);
      if (figures.length > 0)
        over.push(`seed ${seed}: ${names}; V ${visibility}; failed ${failedChecks(result)}; over ${figures}`);
      seen.fooled += Number(result.estimate.fidelity > truth.fidelity + 0.02);
      seen.keys += Number(result.keyLength.bits > 0);
    }
    console.log(
      `Of ${BENCHES} faulty benches (${kind}), ${seen.fooled} fool the estimate, and ${seen.keys} give a key`,
    );
    expect(over).toEqual([]);
    expect(seen.fooled).toBeGreaterThan(0.05 * BENCHES);
    expect(seen.keys).toBeGreaterThan(0);
  },
);
