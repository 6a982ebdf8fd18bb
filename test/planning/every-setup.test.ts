import { describe, expect, it } from 'vitest';
import { range } from '../../src/core/numeric/arrays.js';
import { loadPipeline, parsePipeline, scanPipeline, sweepPipeline } from '../../src/index.js';
import { codes, inProject, scratch } from '../helpers/files.js';
import { predict, run, sweep } from '../helpers/links.js';
import { LONG, longExcept } from '../helpers/long.js';
import { BENCHES, benchWith } from '../helpers/setups.js';

const { file } = scratch();
const RATE = 'distillableEntanglementRate';
const NAMES = Object.keys(BENCHES);

describe.each(NAMES)('%s', (name) => {
  it('sweeps a fibre, and each row is what predict gives', () => {
    const lengths = [0, 2e4, 5e4];
    const { rows } = sweep(benchWith(name, { duration: 5 }, { sweep: { over: { 'bob.fibre.length': lengths } } }));
    expect(rows.map((row) => row['bob.fibre.length'])).toEqual(lengths);
    for (const row of rows) {
      const { estimate, keyLength } = predict(
        benchWith(name, { duration: 5, bob: { fibre: { length: row['bob.fibre.length'] } } }),
      );
      expect(row).toMatchObject(estimate);
      expect(row.keyLength.bits).toBe(keyLength.bits);
    }
    // 50 km lose 10 dB.
    expect(rows[2].coincidenceRate / rows[0].coincidenceRate).toBeCloseTo(0.1, 2);
  });

  it('optimises the pair rate', () => {
    const [best] = sweep(benchWith(name, {}, { sweep: { optimize: ['pairRate'], maximize: RATE } })).rows;
    const at = (factor) => predict(benchWith(name, { pairRate: factor * best.pairRate })).estimate[RATE];
    expect([best.status, at(0.9) < best[RATE], at(1.1) < best[RATE]]).toEqual(['ok', true, true]);
  });
});

const PASS = file('pass.csv', 'time (s),loss (dB),background (Hz)\n0,40,3e6\n0.4,3,0\n0.6,3,0\n1,40,3e6\n');

longExcept(4).each(NAMES.map((name) => [name]))(
  '%s follows a profile, in predict and in a comparison',
  async (name) => {
    const { profile } = predict(benchWith(name, { profile: PASS }));
    expect([profile.from > 0.02, profile.from < 0.4, profile.to > 0.6, profile.to < 0.98]).toEqual([
      true,
      true,
      true,
      true,
    ]);
    expect(profile.ebits ?? profile.bits).toBeGreaterThan(profile.wholeEbits ?? profile.wholeBits);
    expect(profile.best.ebits ?? profile.best.bits).toBeGreaterThanOrEqual(profile.ebits ?? profile.bits);
    const { comparison } = await run(benchWith(name, { profile: PASS }, { source: { simulate: { duration: 1 } } }));
    expect(comparison.pValue).toBeGreaterThan(0.001);
  },
);

describe("a receiver's window", () => {
  const model = { jitter: 300e-12, backgroundRate: 3e6, duration: 0.2 };
  const windows = [0.3e-9, 1.2e-9, 5e-9];

  it('is optimised, and need not be given then', () => {
    const [best] = sweep(
      benchWith('qubit-receiver', model, { framing: {}, sweep: { optimize: 'window', maximize: 'keyLength.bits' } }),
    ).rows;
    const bits = (window) => predict(benchWith('qubit-receiver', model, { framing: { window } })).keyLength.bits;
    expect(bits(best.window)).toBe(best.keyLength.bits);
    expect(Math.max(bits(0.8 * best.window), bits(1.25 * best.window))).toBeLessThan(best.keyLength.bits);
  });

  it('is scanned in one pass, with the rates that a sweep expects', async () => {
    const keys = { source: { simulate: { duration: 0.2 } }, sweep: { over: { window: windows } } };
    const pipeline = parsePipeline(benchWith('qubit-receiver', model, keys));
    const [scanned, swept] = [await scanPipeline(pipeline), sweepPipeline(pipeline)];
    expect(scanned.rows.map(({ window }) => window)).toEqual(windows);
    for (const [i, { coincidenceRate }] of swept.rows.entries())
      expect(Math.abs(scanned.rows[i].coincidenceRate - coincidenceRate)).toBeLessThan(
        4 * Math.sqrt(coincidenceRate / 0.2),
      );
  });
});

it('the fibre example loses key with distance, and its best bin widens', LONG, async () => {
  const pipeline = await loadPipeline(inProject('pipelines', 'fibre.yaml'));
  const { rows, summary } = sweepPipeline(pipeline);
  const over = { ...pipeline.sweep.over, 'bob.fibre.length': [summary[0].crossovers[0].at] };
  const [two, four] = sweepPipeline({ ...pipeline, sweep: { ...pipeline.sweep, over } }).rows;
  expect(four.keyLength.bits / two.keyLength.bits).toBeCloseTo(1, 3);
  const keyed = rows.filter(({ dimension, keyLength }) => dimension === 2 && keyLength.bits > 0);
  expect(keyed.length).toBeGreaterThan(5);
  // A dead time costs whole periods, so the best bin stays for a while where one more would be lost.
  expect(keyed.at(-1).binSize).toBeGreaterThan(2 * keyed[0].binSize);
  for (const [i, row] of keyed.slice(1).entries())
    expect([row.keyLength.bits < keyed[i].keyLength.bits, row.binSize > 0.999 * keyed[i].binSize]).toEqual([
      true,
      true,
    ]);
});

it.each([3e7, 4e7, 6e7])('finds the narrow bins that a Franson bench needs at %d pairs a second', (pairRate) => {
  const bench = {
    ...BENCHES.franson,
    framing: { dimension: 2, binSize: 2e-9 },
    model: { pairRate, visibility: 0.96, loss: 0.5, jitter: '30 ps' },
  };
  const widths = range(60).map((lanes) => 2e-9 / (lanes + 1));
  const best = Math.max(...sweep({ ...bench, sweep: { over: { binWidth: widths } } }).rows.map((row) => row[RATE]));
  expect(best).toBeGreaterThan(0);
  expect(sweep({ ...bench, sweep: { optimize: ['binWidth'] } }).rows[0][RATE] / best).toBeCloseTo(1, 6);
});

describe('a key that the bench has no use for', () => {
  it.each([
    [
      'toa-tsup',
      { rotation: '10 deg' },
      {},
      /model.rotation: the detectors make a toa-tsup, which has no rotation. It is for qubit-receiver/,
    ],
    ['franson', { modes: 2 }, {}, /model.modes: .* which has no modes. It is for pulsed-qubits and qubit-receiver/],
    ['pulsed-qubits', { keyVisibility: 0.9 }, {}, /model.keyVisibility: .*has no keyVisibility/],
    ['qubit-receiver', { bob: { splitter: 0.4 } }, {}, /model.bob.splitter: .*has no splitter/],
    ['qubit-receiver', { modes: 2 }, {}, /model.modes: .*there is no model.pulseRate/],
    ['qubit-receiver', { kind: 'paper' }, {}, /model.kind: the paper's model/],
    [
      'qubit-receiver',
      {},
      { source: { simulate: { duration: 1, phaseSweep: 1 } } },
      /source.simulate.phaseSweep: .*has no phase/,
    ],
    ['franson', {}, { fit: ['loss', 'toaProbability'] }, /fit.1: .*has no toaProbability/],
    ['franson', {}, { sweep: { optimize: 'window' } }, /sweep has window, but the detectors make a franson/],
    ['qubit-receiver', {}, { sweep: { over: { binWidth: '1 ns' } } }, /sweep has binWidth, but/],
    ['pulsed-qubits', {}, { sweep: { optimize: 'dimension' } }, /that of a pulsed-qubits is 2/],
    [
      'toa-tsup',
      { fibre: { length: '1 km', attenuation: 0.2 } },
      {},
      /attenuation: 0.2 is impossible.*like 0.2 dB\/km/,
    ],
    ['toa-tsup', { fibre: { length: '1 km', dispersion: 17 } }, {}, /dispersion: 17 is impossible.*like 17 ps\/nm\/km/],
    ['toa-tsup', { bandwidth: 0.8 }, {}, /bandwidth: 0.8 is impossible.*like 0.8 nm/],
    ['qubit-receiver', { rotation: 27 }, {}, /rotation: 27 is impossible.*like 90 deg/],
  ])('is refused: %s with %j %j', (name, model, keys, message) => {
    expect(() => sweep(benchWith(name, model, keys))).toThrow(message);
  });

  it.each([
    [{ bandwidth: '1 nm' }, ['unused-key']],
    [{ bob: { fibre: { length: '5 km', dispersion: '4 ps/nm/km' } } }, ['unused-key']],
    [{ alice: { fibre: { attenuation: '0.3 dB/km' } }, bob: { fibre: { length: '5 km' } } }, ['unused-key']],
    [{ bandwidth: '1 nm', fibre: { attenuation: '0.3 dB/km' }, bob: { fibre: { length: '5 km' } } }, []],
  ])('is warned of if it does nothing alone: %j', (model, expected) => {
    expect(codes(predict(benchWith('toa-tsup', model)))).toEqual(expected);
  });
});
