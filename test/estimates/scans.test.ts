import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { parseSetting, settingIn } from '../../src/core/clicks/setting.js';
import { loadPipeline, parsePipeline, runPipeline } from '../../src/index.js';
import { plotsOf } from '../../src/report/document.js';
import { resultReport } from '../../src/report/result-report.js';
import { dice, qubitOptics, timeBinOptics } from '../helpers/bench.js';
import { CASES, codes, describeWithData, scratch } from '../helpers/files.js';
import { histogramBetween, histogramText } from '../helpers/histograms.js';
import { claimed, failedChecks, QUBIT_DETECTORS } from '../helpers/links.js';
import { LONG } from '../helpers/long.js';
import { arms, FOUR, fransonOptics, laboratory, randomArms, record, seeds, TWO } from '../helpers/outputs.js';

const { file } = scratch();
const { save, run } = laboratory(file);
const framing = { dimension: 2, binSize: '2 ns', binWidth: '500 ps' };
const TURN = 2 * Math.PI;
const within = (errors, { value, standardError }, truth) =>
  expect(Math.abs(value - truth)).toBeLessThan(errors * standardError);
const fitted = ({ visibility, standardError }) => ({ value: visibility, standardError });

/** A recording of 100,000 pairs a second, whose phase follows the share of it that has passed. */
function scanned(phaseAt, count, seed, { visibility = 0.96, optics = undefined, ...changes } = {}) {
  const steps = seeds(720, 0).map((i) => fransonOptics({ visibility, optics, phase: (TURN * i) / 720 }));
  const measure = (random, time) => steps[Math.round((phaseAt(time / count / 1e7) / TURN) * 720) % 720].measure(random);
  return save(record({ detectors: 2, measure }, count, seed, { jitter: 5, ...changes }));
}

describeWithData(
  'scans as labs save them',
  () => {
    const saved = async (name) => runPipeline(await loadPipeline(join(CASES, 'saved', name, 'p.yaml')));

    it('fits a fringe against a voltage', async () => {
      const { fringe, runs, warnings } = await saved('scan-voltage');
      expect([fringe.visibility.toFixed(3), fringe.period.toFixed(2), warnings]).toEqual(['0.949', '3.40', []]);
      expect(runs.filter(({ isDarkest }) => isDarkest).map(({ setting }) => setting)).toEqual([
        { value: 1.7, unit: 'V' },
      ]);
    });

    it('fits the brightness against a power', async () => {
      const { settingScan, quality, fringe, warnings } = await saved('scan-power');
      const { order, unit, pairRate, singles, coincidences } = settingScan.brightness;
      expect([order, unit, fringe, warnings]).toEqual([1, 'mW', undefined, []]);
      within(2, pairRate, 500e3);
      within(2, coincidences.terms[1], 80e3);
      for (const { terms } of Object.values(singles)) within(2, terms[1], 200e3);
      within(2, quality.visibility, 0.95);
    });
  },
  CASES,
);

describe('a setting', () => {
  it('is any number with any unit', () => {
    fc.assert(
      fc.property(
        fc.double({ min: -1e9, max: 1e9, noNaN: true }),
        fc.constantFrom('mW', '°C', 'dBm', 'steps', '%', ''),
        (value, unit) => {
          expect(parseSetting(`${value} ${unit}`)).toEqual({ value: Number(`${value}`), unit });
        },
      ),
    );
    expect(['warm', '1,5 V', '1e999 V', ''].map(parseSetting)).toEqual([null, null, null, null]);
    expect(settingIn('mW', parseSetting('500µW'))).toEqual({ value: 0.5, unit: 'mW' });
  });

  it('is refused where it is no number, or unlike the others', () => {
    const parsed =
      (...settings) =>
      () =>
        parsePipeline({ runs: settings.map((setting, i) => ({ tags: `${i}.ptu`, setting })) });
    expect(parsed('high')).toThrow(/runs\.0\.setting.*like 10 mW/);
    expect(parsed('1 V', '2 mW')).toThrow(/runs\.1\.setting.*its unit is not like/);
  });
});

describe('a scan over a power', () => {
  const POWERS = [0.5, 1, 2, 3, 4];
  /** Each party sees 40% of the photons of `born` pairs a second, and `noise` besides. */
  const recordAt = (optics, born, noise, seed) =>
    record(optics, 0, seed, { seconds: 0.05, pairs: 0.16 * born, singles: 0.4 * born + noise });
  const runsOf = (optics, lawOf) =>
    POWERS.map((power, i) => ({
      tags: save(recordAt(optics, ...lawOf(power), i)),
      setting: i % 2 ? `${1000 * power} µW` : `${power} mW`,
    }));

  it('tells four-wave mixing from its Raman light and dark counts, with one output a side', async () => {
    const runs = runsOf(fransonOptics({ phase: Math.PI }), (power) => [1e5 * power ** 2, 6e4 * power + 3e4]);
    const { settingScan, fringe, warnings } = await run({ runs, detectors: TWO, framing });
    const { order, pairRate, singles } = settingScan.brightness;
    expect([order, fringe, warnings]).toEqual([2, undefined, []]);
    within(3.5, pairRate, 1e5);
    for (const [i, truth] of [3e4, 6e4, 4e4].entries()) within(3.5, singles.bob.terms[i], truth);
  });

  it.each([
    ['Franson bench', fransonOptics(), { detectors: FOUR, framing }],
    ['bench with both bases', timeBinOptics(), { framing: { dimension: 4, binSize: '2 ns' } }],
    ['receiver', qubitOptics(), { detectors: QUBIT_DETECTORS, framing: { window: '1 ns' } }],
  ])('draws the singles, coincidences, CAR and visibility of a %s, with error bars', async (_, optics, bench) => {
    const result = await run({ runs: runsOf(optics, (power) => [5e5 * power, 0]), ...bench });
    within(3.5, result.settingScan.brightness.pairRate, 5e5);
    within(3.5, result.quality.source.heralding.alice, 0.4);
    expect([failedChecks(result), result.certified.schmidtNumber > 1]).toEqual([[], true]);
    const charts = Object.fromEntries(plotsOf(resultReport(result)).map((plot) => [plot.id, plot]));
    const pointsOf = (id) => charts[`setting-${id}`].series[0].points;
    for (const id of ['singles', 'coincidences', 'car', 'visibility']) {
      expect(charts[`setting-${id}`].x.label).toBe('Setting (mW)');
      expect(pointsOf(id).map(({ x, error }) => [x, error > 0])).toEqual(POWERS.map((power) => [power, true]));
    }
    for (const { x, y, error } of pointsOf('singles')) within(4, { value: y, standardError: error }, 2e5 * x);
    expect(pointsOf('car')[0].y / pointsOf('car')[4].y).toBeGreaterThan(5);
    expect(pointsOf('visibility')[4].y).toBeGreaterThan(0.9);
  });

  it("gives the coincidences' law from histograms with a duration, and powers in dBm", async () => {
    const runs = [0, 3, 6].map((dBm) => {
      const counts = histogramBetween(
        recordAt(fransonOptics({ phase: Math.PI }), 2e6 * 10 ** (dBm / 10), 0, dBm),
        [1, 3],
      );
      return { histogram: file(`${dBm}.txt`, histogramText([['counts', counts]])), setting: `${dBm} dBm` };
    });
    const { brightness } = (await run({ source: { duration: '50 ms' }, runs, detectors: TWO, framing })).settingScan;
    expect([brightness.unit, brightness.order, brightness.singles]).toEqual(['mW', 1, undefined]);
    within(3.5, brightness.coincidences.terms[1], (0.16 * 2e6) / 4);
  });

  it('is a fringe where the power is that of a heater', async () => {
    const runs = [0, 3, 5, 9, 12, 16, 19, 23].map((power) => ({
      tags: save(record(fransonOptics({ visibility: 0.9, phase: (TURN * power) / 18 }), 6000, power)),
      setting: `${power} mW`,
    }));
    const { fringe, settingScan } = await run({ runs, detectors: TWO, framing });
    within(3.5, { value: fringe.period, standardError: fringe.periodError }, 18);
    expect(settingScan.brightness).toBeUndefined();
  });
});

describe.each([
  ['four', FOUR],
  ['two', TWO],
])('six slices a period, with %s detectors', (_, detectors) => {
  const fringeOf = (phaseAt) => run({ source: { tags: scanned(phaseAt, 120_000, 1), slices: 18 }, detectors, framing });

  it('allow for a phase that moves within each', async () => {
    const { fringe } = await fringeOf((share) => 3 * TURN * share);
    expect(fringe.contrastLeft).toBeCloseTo(3 / Math.PI, 2);
    expect(fringe.standardError).toBeLessThan(0.008);
    within(3, fitted(fringe), 0.96);
  });

  it('do not for one that is stepped', async () => {
    const { fringe } = await fringeOf((share) => (TURN * Math.floor(18 * share)) / 6);
    expect(fringe.contrastLeft).toBeUndefined();
    within(3, fitted(fringe), 0.96);
  });

  it('say that there is no fringe where the phase stays', async () => {
    const result = await fringeOf(() => Math.PI);
    expect([result.fringe, codes(result), result.certified.schmidtNumber]).toEqual([undefined, ['no-fringe'], 2]);
  });
});

describe('the two extremes of a scan with four detectors', () => {
  const sliced = (tags) => run({ source: { tags, slices: 48 }, detectors: FOUR, framing });
  const signsOf = ({ runs }) =>
    runs.filter(({ isDarkest }) => isDarkest).map(({ visibility }) => Math.sign(visibility));

  it('both bound the state, and both count in the rate', async () => {
    const result = await sliced(scanned((share) => 2 * TURN * share + 0.4, 200_000, 1));
    expect(new Set(signsOf(result))).toEqual(new Set([1, -1]));
    expect(result.quality.visibility.value).toBeGreaterThan(0.93);
    expect(result.certified.fidelity).toBeGreaterThan(0.93);
    expect(result.certified.fidelity).toBeLessThan(0.98);
    const share = result.certified.coincidenceRate / result.estimate.coincidenceRate;
    expect(JSON.stringify(resultReport(result))).toContain('from both extremes of the fringe');
    const chosen = signsOf(result).length;
    expect(48 * share).toBeGreaterThan(chosen - 0.5);
    expect(48 * share).toBeLessThan(chosen);
  });

  it('give no more than the truth behind any optics', LONG, async () => {
    for (const seed of seeds(40)) {
      const random = dice(seed);
      const visibility = random.pick([0, 0.6, 0.95]);
      const optics =
        seed % 4 ? [randomArms(random), randomArms(random)] : [arms({ second: 0.9 }), arms({ second: 0.1 })];
      const tags = scanned((share) => 2 * TURN * share + seed, 60_000, seed, { visibility, optics });
      const { certified } = await claimed({
        source: { tags, slices: random.pick([8, 24, 96]) },
        detectors: FOUR,
        framing,
      });
      expect(certified.fidelity).toBeLessThanOrEqual((1 + visibility) / 2);
    }
  });
});
