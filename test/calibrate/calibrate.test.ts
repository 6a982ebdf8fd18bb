import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { range } from '../../src/core/numeric/arrays.js';
import { once } from '../../src/core/numeric/once.js';
import { Random } from '../../src/core/numeric/random.js';
import { parsePipeline, simulatePipeline } from '../../src/index.js';
import { examineFiles } from '../../src/node/calibrate/init/files.js';
import { codes, scratch, timebin } from '../helpers/files.js';
import { inProcess } from '../helpers/in-process.js';
import { FRAMING, MODEL, run, runUncompared, simulated } from '../helpers/links.js';
import { LONG } from '../helpers/long.js';
import { csvOf, readAll } from '../helpers/tags.js';

const { folder, file } = scratch();
const DELAYS = { 1: 0, 2: 1234e-12, 3: -7e-9, 4: 3.2e-6, 5: 3.25e-6, 6: 3.1e-6 };

async function record(out, simulate, changes?) {
  await simulatePipeline(parsePipeline(simulated(simulate, changes)), out);
  return out;
}
const calibrated = (tags, changes = {}) => run({ source: { tags }, framing: FRAMING, calibrate: true, ...changes });

function expectDelays({ channels }, delays, within) {
  expect(channels).toHaveLength(6);
  for (const { channel, delay } of channels)
    expect(Math.abs(delay - delays[channel]), `channel ${channel}`).toBeLessThan(within);
}

describe('one tagger', () => {
  it('finds delays, peak widths and the interferometer delay, and so the key', async () => {
    const result = await calibrated(await record(file('one.ptu'), { duration: 0.3, delays: DELAYS }));
    const { calibration } = result;
    expectDelays(calibration, DELAYS, 4e-12);
    expect(calibration).toMatchObject({
      swapped: false,
      clock: null,
      interferometerDelay: { alice: expect.closeTo(2e-9, 11), bob: expect.closeTo(2e-9, 11) },
    });
    for (const { peakWidth, significance } of calibration.channels)
      expect([Math.round(peakWidth / 2e-11), significance > 100]).toEqual([2, true]);
    const truth = await runUncompared(simulated({ duration: 0.3 }));
    expect(result.certified.vonNeumannKey / truth.certified.vonNeumannKey).toBeGreaterThan(0.97);
    expect(result.warnings).toEqual([]);
  });

  it.each([0.8, 0.1])('finds the short arm behind a splitter of %f', LONG, async (splitter) => {
    const { calibration } = await calibrated(
      await record(file('uneven.ptu'), { duration: 0.3, delays: DELAYS, splitter }),
    );
    expectDelays(calibration, DELAYS, 8e-12);
  });

  it.each([
    ['half a millisecond', 5e-4],
    ['most of a second', 0.8],
  ])('finds Bob %s late', LONG, async (_, late) => {
    const delays = { ...DELAYS, 4: late, 5: late + 5e-9, 6: late };
    const { estimate, clicks } = await calibrated(
      await record(file('late.ptu'), { duration: 1, delays }, { model: { ...MODEL, pairRate: 5e5 } }),
    );
    expect(estimate.errorCorrection).toBeLessThan(0.16);
    expect(clicks.cc[0][0]).toBeGreaterThan(8500);
  });

  it('sees through a coarse clock and heavy jitter', LONG, async () => {
    const { tags } = await readAll(
      await record(file('fine.dump'), { duration: 0.2, delays: DELAYS }, { model: { ...MODEL, jitter: 200e-12 } }),
    );
    const coarse = file(
      'coarse.csv',
      csvOf(tags.map((tag) => [tag.split(' ')[0], Math.round(Math.floor(tag.split(' ')[1] / 156.25) * 156.25)])),
    );
    const result = await calibrated(coarse);
    expectDelays(result.calibration, DELAYS, 25e-12);
    expect(codes(result).filter((code) => /interferometer|delays/.test(code))).toEqual([]);
  });

  it('puts swapped outputs right, and warns of a wrong bin size', LONG, async () => {
    const tags = await record(file('swapped.ptu'), { duration: 0.2 });
    const swapped = await calibrated(tags, { detectors: { alice: { toa: 1, plus: 3, minus: 2 } } });
    expect([swapped.calibration.swapped, codes(swapped), swapped.estimate.vonNeumannKey > 1]).toEqual([
      true,
      ['swapped-outputs'],
      true,
    ]);
    const { warnings } = await calibrated(tags, { framing: { dimension: 4, binSize: '2.3 ns' } });
    expect(warnings).toContainEqual({
      code: 'interferometer-delay',
      message: expect.stringMatching(/delay is (2|1\.99\d|2\.00\d) ns, but binSize is 2.3 ns/),
    });
  });

  it('picks the true peak out of the comb of a pulsed source', LONG, async () => {
    const random = new Random(2);
    const at = (pulse, late) => 12_500 * pulse + late + Math.round(40 * random.normal());
    const tags = range(60_000).flatMap((i) => [
      [1, at(20 * i + Math.floor(20 * random.uniform()), 0)],
      [4, at(20 * i + Math.floor(20 * random.uniform()), 77_700)],
    ]);
    const pairs = range(9000)
      .map(() => Math.floor(1.2e6 * random.uniform()))
      .flatMap((pulse) => [
        [1, at(pulse, 0)],
        [4, at(pulse, 77_700)],
      ]);
    const { calibration } = await calibrated(file('comb.csv', csvOf([...tags, ...pairs].sort((a, b) => a[1] - b[1]))));
    expect(calibration.channels[1].delay).toBeCloseTo(77.7e-9, 11);
  });

  it('calibrates standard input', LONG, async () => {
    const input = readFileSync(await record(file('pipe.ptu'), { duration: 0.1, delays: DELAYS }));
    const { stdout } = timebin(
      ['run', file('pipe.json', JSON.stringify({ framing: FRAMING, calibrate: true })), '-', '--json'],
      { input },
    );
    expectDelays(JSON.parse(stdout).calibration, DELAYS, 6e-12);
  });

  it('makes no guess without a peak, nor from the comb of a pulsed source', LONG, async () => {
    const noise = await record(
      file('noise.ptu'),
      { duration: 0.2 },
      { model: { ...MODEL, pairRate: 0, backgroundRate: 3e5 } },
    );
    const random = new Random(1);
    const pulses = range(100_000).map((i) => [
      1 + Math.floor(6 * random.uniform()),
      12_500 * (40 * i + Math.floor(40 * random.uniform())) + Math.round(40 * random.normal()),
    ]);
    for (const [tags, message] of [
      [noise, /no significant correlation peak/],
      [file('pulses.csv', csvOf(pulses)), /ambiguous.* every 12.5 ns, and no repeat has clearly more pairs/],
    ]) {
      await expect(calibrated(tags)).rejects.toMatchObject({ kind: 'data', message: expect.stringMatching(message) });
      await expect(examineFiles([tags])).rejects.toThrow(message);
    }
  });
});

describe('two taggers', () => {
  /** 200,000 singles a second on each side, and 10,000 pairs. */
  const model = { kind: 'continuous', pairRate: 4e6, loss: 0.95, visibility: 0.97, jitter: 30e-12 };
  const files = { alice: file('alice.ptu'), bob: file('bob.ptu') };
  const delays = { 2: 1234e-12, 5: 20e-9, 6: -3e-9 };
  const onOneClock = once(async () =>
    run({ source: { tags: await record(files, { duration: 10, deadTime: '25 ns' }, { model }) }, framing: FRAMING }),
  );

  it.each([
    [{ offset: 0.97, drift: 49e-6, wander: { amplitude: 30e-9, period: 5 } }, true],
    [{ offset: -0.95, drift: -50e-6, wander: { amplitude: 2e-9, period: 1.5 } }, true],
    [{ offset: 3600.4, drift: 3e-6 }, { offset: '3600 s' }],
  ])('keep 95%% of the key with the clock %j', LONG, async (clock, calibrate) => {
    const truth = await onOneClock();
    const result = await calibrated(
      await record(files, { duration: 10, deadTime: '25 ns', delays, clock }, { model }),
      { calibrate },
    );
    expect(result.estimate.minEntropyKeyRate / truth.estimate.minEntropyKeyRate).toSatisfy(
      (kept) => kept > 0.95 && kept < 1.05,
    );
    expect(Math.abs(result.calibration.clock.drift - clock.drift)).toBeLessThan(2e-8);
    expect(Math.abs(result.calibration.clock.offset - clock.offset)).toBeLessThan(1e-7);
    expect(result.warnings).toEqual([]);
  });

  it('leave a shared clock alone', LONG, async () => {
    const { calibration } = await calibrated(await record(files, { duration: 2, delays: DELAYS }, { model }));
    expect(calibration.clock).toBeNull();
    expectDelays(calibration, DELAYS, 8e-12);
  });
});

describe('init, then run', () => {
  const cwd = { cwd: folder };

  it('goes from a raw file with scrambled channels to a certified key', LONG, async () => {
    const detectors = { alice: { toa: 3, plus: 8, minus: 1 }, bob: { toa: [2, 9], plus: 5, minus: 7 } };
    await record(
      file('raw.ptu'),
      { duration: 0.4, delays: { 3: '5 ns', 8: '-1 ns', 2: '130 ns', 9: '131.5 ns', 5: '90 ns', 7: '95.3 ns' } },
      { detectors },
    );
    expect(await inProcess(['init', 'raw.ptu'], cwd)).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/Certainty: sure[\s\S]*binSize: 2000 ps/),
    });
    const { certified, warnings } = JSON.parse((await inProcess(['run', '--json'], cwd)).stdout);
    const truth = await runUncompared(simulated({ duration: 0.4 }, { detectors }));
    expect([certified.vonNeumannKey / truth.certified.vonNeumannKey > 0.97, warnings]).toEqual([true, []]);
    expect(JSON.parse((await inProcess(['scan', '--json'], cwd)).stdout).rows).toHaveLength(12);
    expect(await inProcess(['init', 'raw.ptu'], cwd)).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/--force/),
    });
  });

  it('does so from two free-running taggers', LONG, async () => {
    await record(
      { alice: file('a.ptu'), bob: file('b.ptu') },
      { duration: 2, clock: { offset: 0.3, drift: '-8 ppm' } },
      { model: { ...MODEL, pairRate: 3e5 } },
    );
    expect((await inProcess(['init', 'a.ptu', 'b.ptu', '--out', 'sub/two.yaml'], cwd)).stdout).toMatch(
      /drifted by -8 ppm[\s\S]*calibrate: true/,
    );
    expect(
      JSON.parse((await inProcess(['run', 'sub/two.yaml', '--json'], cwd)).stdout).certified.vonNeumannKey,
    ).toBeGreaterThan(1.1);
  });
});
