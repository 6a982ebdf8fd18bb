// Each bench breaks an assumption of the plain proof. Its truth is worked out here, without timebin's bounds, and
// `trusting` shows that the plain proof would have claimed more.
import { expect, it } from 'vitest';
import { keyCountsOf, NO_CROSSES } from '../../src/core/bounds/key-counts.js';
import { DEFAULT_KEY, leakOf } from '../../src/core/bounds/key-length.js';
import { analyzeClicks, parsePipeline, scanPipeline } from '../../src/index.js';
import { clicksOf, dice, numbered, qubitOptics, ticking, timeBinOptics } from '../helpers/bench.js';
import { codes, scratch } from '../helpers/files.js';
import { FRAMING, failedChecks, QUBIT_DETECTORS, run, statusOf, UNCHECKED } from '../helpers/links.js';
import { LONG, longExcept } from '../helpers/long.js';
import {
  arms,
  FOUR,
  fransonOptics,
  laboratory,
  noisyPair,
  PULSED,
  PULSES,
  record,
  seeds,
  stateOptics,
} from '../helpers/outputs.js';
import { addPulse, atOneTime, blinded, entropyOf, inTurns, laserPulses, poisson } from '../helpers/real-light.js';

const { save } = laboratory(scratch().file);
const RECEIVER = { detectors: QUBIT_DETECTORS, framing: { window: '1 ns' } };
const total = (rows) => rows.flat().reduce((a, b) => a + b);

/** The same counts without the evidence for any rule, as an older file holds them. */
const trusting = ({ clicks: { dropped, droppedFor, waited, crossClicks, stretches, laneBins, ...plain } }) =>
  analyzeClicks(plain);

it('a blind key detector forces the next bit, which is no key', async () => {
  const [random, deadTime] = [dice(1), 1e7];
  const bench = { optics: qubitOptics({ visibility: 1 }), seconds: 1.5, pairs: 1e5, jitter: 0 };
  const lists = blinded(clicksOf(bench, random).flat(), deadTime, random);
  // A key round is secret only if Alice's other key detector could have clicked too.
  const bob = new Set([...lists[4], ...lists[5]]);
  const clicks = [0, 1].flatMap((bit) => lists[bit].map((time) => [time, bit])).sort((a, b) => a[0] - b[0]);
  const truth = clicks.filter(([time], i) => bob.has(time) && !(time - clicks[i - 1]?.[0] < deadTime)).length;

  const result = await run({ source: { tags: save(numbered(lists)) }, ...RECEIVER });
  expect(trusting(result).keyLength.bits).toBeGreaterThan(truth);
  expect(result.keyLength.bits).toSatisfy((bits) => bits > 0.35 * truth && bits < truth);
  expect(result.certified.vonNeumannKeyRate * bench.seconds).toBeLessThan(truth);
  expect([failedChecks(result), result.keyLength.composable]).toEqual([[], true]);
  expect(result.keyCosts.deadTime).toBeGreaterThan(0.4 * result.keyCosts.ideal);
});

longExcept(1).each([0.3, 1, 3])('separable laser pulses of %s photons are not entangled', async (mean) => {
  const tags = save(numbered(laserPulses({ rate: 1e5, seconds: 2, mean }, dice(2)).flat()));
  const result = await run({ source: { tags }, ...RECEIVER });
  expect(result.certified).toMatchObject({ schmidtNumber: 1, eof: 0, distillableEntanglement: 0 });
  expect([result.certified.fidelity <= 0.5, result.keyLength.bits]).toEqual([true, 0]);
  expect(codes(result)).toContain('multi-photon');
  if (mean < 1) return;
  const assumed = await run({ source: { tags }, ...RECEIVER, analysis: { multiPhoton: 'assumed' } });
  expect([assumed.certified.schmidtNumber, statusOf(assumed, 'multi-photon')]).toEqual([2, 'assumed']);
  expect(assumed.keyLength.composable).toBe(false);
});

longExcept(0).each([
  [0.8, 10],
  [0.05, 10],
  [0.1, 3],
])("Eve knows the share of %s of Bob's photons that she resends as pulses of %i", async (share, photons) => {
  const [random, seconds, pairs, toaShare] = [dice(3), 2, 2e5, 0.75];
  const optics = timeBinOptics({ visibility: 1, toaShare });
  const [alice, bob] = clicksOf({ optics, seconds, pairs: pairs * (1 - share), jitter: 5 }, random);
  // Two bits for each untouched pair that both parties time within a frame.
  const timed = new Set(bob[0].map((time) => Math.floor(time / 2000)));
  const truth = 2 * alice[0].filter((time) => time % 10_000 < 8000 && timed.has(Math.floor(time / 2000))).length;
  for (const time of random.times(pairs * share, seconds)) {
    const middle = time - (time % 2000) + 1000;
    addPulse(alice, middle, 1, atOneTime(toaShare, random), random);
    addPulse(bob, middle, photons, atOneTime(toaShare, random), random);
  }
  const result = await run({ source: { tags: save(numbered([...alice, ...bob])) }, framing: FRAMING });
  if (share > 0.5) expect(trusting(result).keyLength.bits).toBeGreaterThan(truth);
  else expect(result.keyLength.bits).toBeGreaterThan(0);
  expect(result.keyLength.bits).toBeLessThan(truth);
  expect(result.certified.vonNeumannKeyRate * seconds).toBeLessThan(truth);
});

it('bright pulses that imitate a pair of pulsed qubits are not entangled', LONG, async () => {
  const [random, seconds] = [dice(4), 1.5];
  const parties = [0, 1].map(() => [[], []]);
  // Both get an early or a late pulse, or both halves with the same sign. Each photon then takes its own path.
  for (const born of random.times(1e5, seconds)) {
    const state = random.below(4);
    const route = () => {
      const slot = (state < 2 ? state : random.below(2)) + random.below(2);
      return [state > 1 && slot === 1 ? state - 2 : random.below(2), 2000 * slot];
    };
    const time = born - (born % PULSES.period) + PULSES.first;
    for (const lists of parties) addPulse(lists, time, poisson(2, random), route, random);
  }
  const tags = save([...numbered(parties.flat()), [9, ticking(1000 * PULSES.period, seconds + 1e-4)]]);
  const result = await run({ source: { tags }, detectors: FOUR, framing: PULSED });
  expect([result.certified.schmidtNumber, result.keyLength.bits]).toEqual([1, 0]);
  expect(codes(result)).toContain('multi-photon');
});

longExcept(0).each([
  ['in the second half', 1, 0.5, [1, 0, 0]],
  ['every other tenth', 0.4, 0.5, [1, 0, 0]],
  ['for a twentieth', 2, 0.05, [1, 0, 0]],
  ['with minus alone dark', 1, 0.5, [1, 1, 0]],
])("a source that is dephased while Bob's phase detectors are dark, %s", async (_, cycle, share, seen) => {
  const [seconds, pairs] = [2, 2e5];
  const isDark = (time) => (time / 1e12 / (cycle === 1 ? seconds : cycle)) % 1 > 1 - share;
  const optics = inTurns(timeBinOptics({ visibility: 1 }), timeBinOptics({ visibility: 0 }), isDark, seen);
  const tags = save(numbered(clicksOf({ optics, seconds, pairs, jitter: 3 }, dice(5)).flat()));
  const result = await run({ source: { tags }, framing: FRAMING });
  const truth = { bits: 2 * (1 - share) * total(result.clicks.cc), fidelity: 1 - share + share / 4 };
  if (seen[1] === 0) expect(trusting(result).certified.fidelity).toBeGreaterThan(truth.fidelity);
  expect(result.certified.fidelity).toBeLessThan(truth.fidelity);
  expect(result.certified.vonNeumannKeyRate * seconds).toBeLessThan(truth.bits);
  expect(result.keyLength.bits).toBeLessThan(truth.bits);
  expect(codes(result)).toContain('steady-bases');
  // A short fault is paid for, and leaves the rest of the key.
  if (share < 0.1)
    expect([result.keyLength.bits > 0.6 * truth.bits, result.keyCosts.steadyBases > 0]).toEqual([true, true]);
});

it.each([
  ['with its sync', { sync: 9, pulsesPerSync: 1000 }],
  ['on a grid that it is locked to', {}],
])('the lane of a pulsed source tells its bin, %s', async (_, sync) => {
  const [seconds, pulses] = [1, { period: 10_000, first: 970, slots: 4, spacing: 2020 }];
  const optics = timeBinOptics({ delay: 2020, visibility: 1 });
  const lists = clicksOf({ optics, seconds, pairs: 2e5, jitter: 20, pulses }, dice(6)).flat();
  // The key rounds by lane and bin. Eve is told the lane.
  const place = (time) => Math.floor(time / 1000);
  const [bob, table] = [new Set(lists[3].map(place)), [0, 1].map(() => [0, 0, 0, 0])];
  for (const half of lists[0].map(place)) if (bob.has(half)) table[half % 2][(half % 10) >> 1]++;
  const truth = table.reduce((bits, row) => bits + total(row) * entropyOf(row), 0);

  const tags = save([...numbered(lists), [9, ticking(1000 * pulses.period, seconds + 1e-4)]]);
  const result = await run({ source: { tags }, framing: { ...FRAMING, binWidth: '1 ns', ...sync } });
  expect(trusting(result).keyLength.bits).toBeGreaterThan(truth);
  expect(result.keyLength.bits).toBeLessThan(truth);
  expect(result.certified.vonNeumannKeyRate * seconds).toBeLessThan(truth);
  expect(failedChecks(result)).toEqual(sync.sync ? [] : ['lanes']);
  if (sync.sync) expect(result.keyCosts.lanes).toBeGreaterThan(0.4 * result.keyCosts.ideal);
});

it('pulses in the middle of a lane keep their key', async () => {
  const tags = save(record(stateOptics(noisyPair(0.97)), 1e5, 1, { pulses: PULSES }));
  const pipeline = {
    source: { tags },
    detectors: FOUR,
    framing: PULSED,
    sweep: { over: { binWidth: ['2 ns', '666 ps', '1 ns'] } },
  };
  const [whole, middle, edge] = (await scanPipeline(parsePipeline(pipeline))).rows.map((row) => row.keyLength.bits);
  expect(middle).toBeGreaterThan(0.98 * whole);
  expect(edge).toBeLessThan(0.3 * whole);
});

it.each([16, 64])('the default leak at d = %i is not below the Shannon limit, from few counts', (d) => {
  const [rounds, errors] = [1e4, 0.008];
  const limit = rounds * entropyOf([1 - errors, ...seeds(d - 1).map(() => errors / (d - 1))]);
  const leaks = seeds(10).map((seed) => {
    const random = dice(seed);
    const cc = seeds(d).map(() => seeds(d).fill(0));
    for (const bin of seeds(rounds).map(() => random.below(d)))
      cc[bin][(bin + (random.uniform() < errors ? 1 + random.below(d - 1) : 0)) % d]++;
    const plain = cc.reduce(
      (bits, _, b) => bits + total(cc.map((row) => row[b])) * entropyOf(cc.map((row) => row[b])),
      0,
    );
    return { plain: 1.1 * plain, now: leakOf(keyCountsOf({ cc }, {}, UNCHECKED.allowance, NO_CROSSES), DEFAULT_KEY) };
  });
  expect(leaks.filter(({ plain }) => plain < limit).length).toBeGreaterThan(5);
  expect(leaks.filter(({ now }) => now < limit || now > 2 * limit)).toEqual([]);
});

longExcept(0).each([
  ['both bases', timeBinOptics, {}, 'vonNeumannKeyRate', 2 * 0.25 * 0.8],
  ['a Franson bench', fransonOptics, { detectors: FOUR }, 'distillableEntanglementRate', 2 * 0.8],
])('a rate counts only the slices for which its bound holds: %s', async (_, opticsOf, changes, rate, bitsPerPair) => {
  const [seconds, pairs] = [4, 5e4];
  const optics = inTurns(opticsOf({ visibility: 1 }), opticsOf({ visibility: 0 }), (time) => time > 1e12);
  const tags = save(numbered(clicksOf({ optics, seconds, pairs, jitter: 3 }, dice(7)).flat()));
  const { certified, estimate } = await run({ source: { tags, slices: 8 }, framing: FRAMING, ...changes });
  const truth = (bitsPerPair * pairs) / 4;
  expect(estimate[rate]).toBeGreaterThan(3 * truth);
  expect(certified[rate]).toSatisfy((value) => value > 0.7 * truth && value < truth);
});

it.each([0, 0.9])(
  'a dead time cancels against the side peaks of a Franson bench of visibility %s',
  LONG,
  async (visibility) => {
    const random = dice(8);
    const lists = clicksOf(
      { optics: fransonOptics({ visibility }), seconds: 10, pairs: 1e5, jitter: 3 },
      random,
    ).flat();
    const tags = save(numbered(blinded(lists, 2e7, random)));
    const { certified } = await run({ source: { tags }, detectors: FOUR, framing: { ...FRAMING, dimension: 2 } });
    expect(certified.fidelity).toBeLessThanOrEqual((1 + visibility) / 2);
    expect(certified.schmidtNumber).toBe(visibility > 0 ? 2 : 1);
  },
);

it('pulsed qubits are checked for balanced outputs, and may have uneven arms', async () => {
  const checked = async (changes) => {
    const optics = stateOptics(noisyPair(0.97), { optics: [arms(changes), arms(changes)] });
    const tags = save(record(optics, 5e4, 1, { pulses: PULSES }));
    return statusOf(await run({ source: { tags }, detectors: FOUR, framing: PULSED }), 'output-balance');
  };
  const benches = [{}, { longLoss: 0.4 }, { second: 0.8 }, { efficiencies: [1, 0.3] }];
  expect(await Promise.all(benches.map(checked))).toEqual(['passed', 'passed', 'failed', 'failed']);
});
