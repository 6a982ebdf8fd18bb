import { mean, sampleStandardDeviation } from 'simple-statistics';
import { describe, expect, it } from 'vitest';
import { mapCounts } from '../../src/core/clicks/clicks.js';
import { framingOf } from '../../src/core/config/bench.js';
import { parsePipeline } from '../../src/index.js';
import { gather } from '../../src/node/jobs/gather.js';
import { gatheredCounts } from '../../src/node/jobs/run.js';
import { measuredQuality } from '../../src/node/jobs/singles.js';
import { reportOf } from '../../src/report/report.js';
import { terminalText } from '../../src/report/terminal.js';
import { clicksOf, dice, numbered, qubitOptics, ticking, timeBinOptics } from '../helpers/bench.js';
import { scratch } from '../helpers/files.js';
import { QUBIT_DETECTORS, runUncompared } from '../helpers/links.js';
import { LONG, longExcept } from '../helpers/long.js';
import {
  FOUR,
  fransonOptics,
  laboratory,
  noisyPair,
  PULSED,
  PULSES,
  seeds,
  stateOptics,
  TOA,
  TWO,
  toaOptics,
} from '../helpers/outputs.js';
import { blinded } from '../helpers/real-light.js';

const { file } = scratch();
const { save, run } = laboratory(file);

/** Of 4 million pairs a second, half of the photons reach each party, whose detectors see 80% and 50% of those. */
const LIGHT = { pairs: 1e6, singles: 2e6, efficiencies: [0.8, 0.5].map((share) => new Array(4).fill(share)) };
const TRUTH = [4e6, 0.4, 0.25];
const BINS = { dimension: 2, binSize: '2 ns' };
const THREE = { alice: { toa: 1, plus: 2, minus: 3 }, bob: { toa: 4, plus: 5, minus: 6 } };

const franson = (detectors, phase) => ({ optics: fransonOptics({ phase }), detectors, framing: BINS });
const pulsed = (detectors, phase, period = PULSES.period) => ({
  optics: stateOptics(noisyPair(0.97, 0.01, phase)),
  pulses: { ...PULSES, period },
  detectors,
  framing: PULSED,
});
const BENCHES = {
  'toa and tsup': { optics: timeBinOptics(), detectors: THREE, framing: BINS },
  'toa and one output': {
    optics: timeBinOptics(),
    detectors: { alice: { toa: 1, plus: 2 }, bob: { toa: 4, plus: 5 } },
    framing: BINS,
  },
  'Franson, four outputs': franson(FOUR, 1),
  'Franson, two outputs, dark': franson(TWO, Math.PI),
  'Franson, two outputs, bright': franson(TWO, 0),
  'Franson, three outputs': franson({ ...FOUR, bob: TWO.bob }, 2),
  'pulsed, four outputs': pulsed(FOUR, 1),
  'pulsed, two outputs, dark': pulsed(TWO, Math.PI),
  'pulsed, two outputs, bright': pulsed(TWO, 0),
  'pulsed, every 4 bins': pulsed(FOUR, 0, 8000),
  'pulsed, every 25 bins': pulsed(TWO, 2, 50_000),
  receiver: { optics: qubitOptics({ turn: 0.4 }), detectors: QUBIT_DETECTORS, framing: { window: '10 ns' } },
};
const ONE_OF_EACH = ['toa and tsup', 'Franson, two outputs, dark', 'pulsed, two outputs, dark', 'receiver'];

function channelsOf({ detectors, framing, deadTime = 0, ...bench }, seconds, seed) {
  const random = dice(seed);
  const lists = clicksOf({ ...LIGHT, seconds, ...bench }, random).flat();
  const channels = numbered(deadTime ? blinded(lists, deadTime, random) : lists);
  return bench.pulses ? [...channels, [9, ticking(1000 * bench.pulses.period, seconds + 1e-4)]] : channels;
}

/** A run of whole periods of the divided sync. */
function pipelineOf(bench, seconds, seed, changes = {}) {
  const { detectors, framing } = bench;
  const channels = channelsOf(bench, seconds, seed).map(([channel, times]) => [
    channel,
    times.filter((time) => time <= seconds * 1e12),
  ]);
  return { source: { tags: save(channels) }, detectors, framing, ...changes };
}

const measure = (...args) => run(pipelineOf(...args));

/** The part of a run's result that needs no bounds. */
async function qualityAlone(description) {
  const pipeline = parsePipeline(description);
  const gathered = await gather(pipeline, { framings: [framingOf(pipeline)], detailed: true });
  return { quality: measuredQuality(pipeline, gatheredCounts(pipeline, gathered)) };
}

/** The same result had its pipeline stated these, in SI units. That spares the comparison with a model. */
const stating = (result, model, fit = []) => ({
  ...result,
  quality: measuredQuality({ model, fit }, { ...result, detectors: [], tallies: [] }),
});

const figuresOf = ({ quality: { source } }) => [source.pairRate, source.heralding.alice, source.heralding.bob];
const pullsOf = (result, truth = TRUTH) =>
  figuresOf(result).map(({ value, standardError }, i) => (value - truth[i]) / standardError);

function expectRight(result, truth = TRUTH) {
  expect(Math.max(...pullsOf(result, truth).map(Math.abs))).toBeLessThan(3.5);
  for (const { value, standardError } of figuresOf(result)) expect(standardError / value).toBeLessThan(0.04);
}

const noteOf = (result) => terminalText(reportOf(result)).replace(/\s+/g, ' ');

describe('the pair rate and the heralding are right', () => {
  longExcept(0, 3, 7, 11).each(Object.keys(BENCHES))('for %s', async (name) => {
    const result = await measure(BENCHES[name], 0.04, 1);
    expectRight(result);
    const isUnwatched = !BENCHES[name].detectors.bob.minus;
    expect(result.quality.source.allowedFor.bob.unwatchedOutput).toBe(isUnwatched);
    expect(/unwatched output/.test(noteOf(result))).toBe(isUnwatched);
    expect(noteOf(result)).toMatch(
      /Pair rate at the source \(1\/s\) [\d,]+ ± [\d,]+ Heralding efficiency, Alice [\d.]+% ±/,
    );
  });

  longExcept(0, 3).each(ONE_OF_EACH)('with a stated dead time and noise, for %s', async (name) => {
    const bench = { ...BENCHES[name], deadTime: 200_000, dark: 50_000 };
    const darkRate = 50_000 * bench.optics.detectors;
    const result = stating(await measure(bench, 0.06, 2), { deadTime: 2e-7, darkRate });
    expectRight(result);
    expect(result.quality.source.allowedFor.alice).toMatchObject({ deadTime: 2e-7, noiseRate: darkRate });
    expect(noteOf(result)).toMatch(
      /A dead time of 200 ns on each side is undone\. The stated noise, [\d,]+\/s on each side/,
    );
  });

  longExcept(1).each(['toa and tsup', 'Franson, four outputs', 'receiver'])(
    'with the dead time that the tags show, for %s',
    async (name) => {
      expectRight(await measure({ ...BENCHES[name], deadTime: 200_000 }, 0.04, 3));
    },
  );

  it('with a dead time, for pulses so bright that two photons often meet on a detector', async () => {
    const bench = { ...BENCHES['pulsed, four outputs'], pairs: 4e6, singles: 8e6, deadTime: 50_000 };
    expectRight(stating(await measure(bench, 0.04, 13), { deadTime: 5e-8 }), [16e6, 0.4, 0.25]);
  });

  it('with stray light, of which an unwatched output takes its share', async () => {
    const stray = { ...BENCHES['Franson, two outputs, dark'], singles: 3e6 };
    const [alice, bob] = [0.8, 0.5].map((efficiency) => ({ efficiency }));
    expectRight(
      await measure(stray, 0.03, 4, { model: { kind: 'continuous', pairRate: 1e6, backgroundRate: 1e6, alice, bob } }),
    );
  });

  it("for the simulator's tags, so that the model's keys mean the same to both", async () => {
    const noise = { darkRate: 1e5, backgroundRate: 1e5, deadTime: '100 ns' };
    const model = { pairRate: 1e6, loss: 0.5, efficiency: 0.8, jitter: '30 ps', ...noise };
    expectRight(
      await runUncompared({ source: { simulate: { duration: 0.1 } }, detectors: TWO, framing: BINS, model }),
      [1e6, 0.4, 0.4],
    );
  });

  it('over separate runs, whose losses differ', async () => {
    const dim = {
      ...franson(FOUR, 0),
      efficiencies: [
        [0.4, 0.4],
        [0.25, 0.25],
      ],
    };
    const runs = [{ optics: toaOptics(), detectors: TOA }, dim].map((bench, i) => ({
      tags: save(channelsOf(bench, 0.03, 5 + i)),
      detectors: bench.detectors,
    }));
    // Each heralding is a mean over the other party's photons.
    expectRight(await run({ runs, framing: BINS }), [4e6, (2 * 0.4 + 0.2) / 3, (2 * 0.25 + 0.125) / 3]);
  });

  it('if one tagger ran for twice as long', async () => {
    const { detectors, framing } = BENCHES['toa and tsup'];
    const channels = channelsOf(BENCHES['toa and tsup'], 0.04, 7);
    const bob = channels.slice(3).map(([channel, times]) => [channel, times.filter((time) => time < 0.02e12)]);
    expectRight(
      await run({ source: { tags: { alice: save(channels.slice(0, 3)), bob: save(bob) } }, detectors, framing }),
    );
  });

  longExcept(2).each(ONE_OF_EACH)('from stored counts as from the tags, for %s', async (name) => {
    const { clicks, quality } = await measure(BENCHES[name], 0.004, 8);
    const stored = await run({ source: { clicks: file('clicks.json', JSON.stringify(clicks)) } });
    expect(stored.quality.source).toEqual(quality.source);
    expect(quality.source).not.toBeNull();
  });
});

const BRIGHT = { ...BENCHES['toa and tsup'], singles: 1.1e6, efficiencies: undefined };
it.each([
  ...ONE_OF_EACH.map((name) => [name, BENCHES[name], TRUTH]),
  ['a heralding of 91%', BRIGHT, [1.21e6, 1 / 1.1, 1 / 1.1]],
])('the errors match the scatter, for %s', LONG, async (_, bench, truth) => {
  const pulls = [];
  for (const seed of seeds(100)) pulls.push(pullsOf(await qualityAlone(pipelineOf(bench, 0.004, seed)), truth));
  for (const own of truth.map((_, i) => pulls.map((all) => all[i]))) {
    expect(Math.abs(mean(own))).toBeLessThan(0.35);
    expect(Math.abs(sampleStandardDeviation(own) - 1)).toBeLessThan(0.22);
  }
});

it('a window that holds 68% of the pairs gives 68% of the heralding, and the report says why', async () => {
  const narrow = { ...BENCHES.receiver, jitter: 500 / Math.SQRT2, framing: { window: '1 ns' } };
  const result = await measure(narrow, 0.02, 9);
  expectRight(result, [4e6 / 0.683, 0.4 * 0.683, 0.25 * 0.683]);
  expect(noteOf(result)).toMatch(/No noise is stated.*A window that misses pairs lowers the heralding/);
});

it('a first guess for a fit is not taken for a stated noise', async () => {
  const { quality } = stating(await measure(BENCHES['toa and tsup'], 0.002, 10), { darkRate: 1e5 }, ['bob.darkRate']);
  expect(quality.source.allowedFor).toMatchObject({ alice: { noiseRate: 1e5 }, bob: { noiseRate: 0 } });
});

describe('there is no source', () => {
  const bench = BENCHES['toa and tsup'];

  it.each([
    [
      'for toa detectors with a sync',
      { pulses: { ...PULSES, slots: 2, spacing: 2000 }, framing: { ...PULSED, ...BINS } },
      {},
    ],
    ['for unrelated photons', { pairs: 1, singles: 4e6 }, {}],
    ['for peaks that reach the far lags', { jitter: 2500 }, {}],
    ['with more noise stated than there are tags', {}, { darkRate: 2e6 }],
    ['with a dead time that the rates contradict', {}, { deadTime: 1e-5 }],
  ])('%s', async (_, changes, model) => {
    const result = stating(await measure({ ...bench, ...changes }, 0.01, 11), model);
    expect(result.quality.source).toBeNull();
    expect(noteOf(result)).not.toMatch(/heralding/i);
  });

  it('for rates, or for counts without their singles', async () => {
    const { clicks } = await measure(bench, 0.004, 12);
    for (const stored of [mapCounts(clicks, (count) => 0.3 * count), { ...clicks, singles: undefined }]) {
      const { quality } = await run({ source: { clicks: file('clicks.json', JSON.stringify(stored)) } });
      expect(quality.source).toBeNull();
    }
  });
});
