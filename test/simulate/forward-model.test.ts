// The simulator samples the table that predictions integrate, so each must describe the other.
import { describe, expect, it } from 'vitest';
import { inspectTags, parsePipeline, simulatePipeline } from '../../src/index.js';
import { codes, scratch } from '../helpers/files.js';
import { FRAMING, predict, run, runUncompared } from '../helpers/links.js';
import { longExcept } from '../helpers/long.js';
import { BENCHES, benchWith } from '../helpers/setups.js';

const { file } = scratch();
const simulating = (duration, more = {}) => ({ source: { simulate: { duration, ...more } } });
const total = (counts) => counts.flat().reduce((a, b) => a + b);

const FIBRES = {
  bandwidth: '0.4 nm',
  alice: { fibre: { length: '5 km' } },
  bob: { fibre: { length: '30 km', attenuation: '0.1 dB/km' } },
};
const DETECTORS = { deadTime: '40 ns', afterpulsing: { probability: '3 %', delay: '80 ns' } };
const OPTICS = { splitter: 0.4, armLoss: 0.25, phase: '25 deg', bob: { splitter: 0.55, phase: '10 deg' } };

longExcept(0, 6, 10).each([
  ['toa-tsup', OPTICS],
  ['toa-tsup', FIBRES],
  ['toa-tsup', DETECTORS],
  ['toa-tsup', { kind: 'paper', visibility: 1, pairRate: 3e5, ...OPTICS }],
  ['franson', { ...OPTICS, ...DETECTORS }],
  ['franson, one output', { ...FIBRES, phase: '150 deg' }],
  ['pulsed-qubits', { ...OPTICS, modes: 1, pairRate: 8e6, loss: 0.8 }],
  ['pulsed-qubits', { ...FIBRES, bandwidth: '1.8 nm' }],
  ['pulsed-qubits', DETECTORS],
  ['qubit-receiver', { ...FIBRES, bandwidth: '1 nm' }],
  ['qubit-receiver', { keyVisibility: 0.99, rotation: '27 deg', ...DETECTORS }],
  ['qubit-receiver', { pulseRate: 8e7, modes: 2, pairRate: 8e6, loss: 0.8 }],
  ['separate runs', { ...OPTICS, ...DETECTORS }],
])('the tags of %s with %j are what its model expects, and not what a plain one does', async (name, model) => {
  const { comparison, clicks, warnings } = await run(benchWith(name, model, simulating(0.3)));
  expect([comparison.pValue > 0.001, codes({ warnings }).filter((code) => code.startsWith('model'))]).toEqual([
    true,
    [],
  ]);
  const { pairRate, loss, kind, visibility, pulseRate } = benchWith(name, model).model;
  const stored = { runs: undefined, source: { clicks: file('clicks.json', JSON.stringify(clicks)) } };
  const plain = await run(benchWith(name, { pairRate, loss, kind, visibility, pulseRate }, stored));
  expect(plain.comparison.pValue).toBeLessThan(1e-6);
});

longExcept(4).each(Object.keys(BENCHES).map((name) => [name]))(
  'run on a simulated %s gives the figures that predict does',
  async (name) => {
    const measured = await runUncompared(benchWith(name, {}, simulating(0.5)));
    const predicted = predict(benchWith(name, { duration: 0.5 }));
    for (const figure of ['coincidenceRate', 'fidelity', 'distillableEntanglement'])
      expect(Math.abs(measured.estimate[figure] - predicted.estimate[figure]), figure).toBeLessThan(
        4.5 * measured.standardError[figure],
      );
    expect(measured.certified.fidelity).toBeCloseTo(predicted.certified.fidelity, 1.4);
    expect(Math.abs(measured.keyLength.bits - predicted.keyLength.bits)).toBeLessThanOrEqual(
      0.06 * predicted.keyLength.bits,
    );
  },
);

describe("a detector's efficiency", () => {
  const link = (efficiency) => ({
    detectors: { bob: { toa: { channel: 4, efficiency }, plus: 5, minus: 6 } },
    framing: FRAMING,
    model: { kind: 'continuous', pairRate: 1e6, loss: 0.5 },
  });

  it('halves the predicted coincidences, as it does the counted ones', async () => {
    const [full, half] = [1, 0.5].map((efficiency) => predict(link(efficiency)));
    const counted = await runUncompared({ ...link(0.5), ...simulating(0.5) });
    expect([full, half].map(({ estimate }) => Math.round(estimate.coincidenceRate / 1000))).toEqual([112, 56]);
    expect(Math.abs(counted.estimate.coincidenceRate - half.estimate.coincidenceRate)).toBeLessThan(
      4 * counted.standardError.coincidenceRate,
    );
    expect(half.estimate.fidelity).toBeCloseTo(full.estimate.fidelity, 2);
  });
});

describe('afterpulses', () => {
  async function tagsOnOneChannel(faults) {
    const model = { kind: 'continuous', pairRate: 2e5 };
    await simulatePipeline(parsePipeline({ framing: FRAMING, model, ...simulating(0.5, faults) }), file('tags.ptu'));
    return (await inspectTags(file('tags.ptu'))).channels[2];
  }
  const afterpulsing = { probability: 0.5, delay: '1 us' };

  it('fall into the dead time of the tag that made them', async () => {
    const deadTime = '10 us';
    expect(
      Math.abs((await tagsOnOneChannel({ deadTime, afterpulsing })) - (await tagsOnOneChannel({ deadTime }))),
    ).toBeLessThan(5);
  });

  it('have afterpulses of their own', async () => {
    expect((await tagsOnOneChannel({ afterpulsing })) / (await tagsOnOneChannel({}))).toBeCloseTo(2, 1);
  });
});

it('opposite dispersion in the two fibres cancels, but not against a pulsed pump', () => {
  const fibres = (dispersion) => ({
    bandwidth: '2 nm',
    fibre: { length: '30 km', attenuation: 0 },
    bob: { fibre: { dispersion } },
  });
  const errors = (name, model) => predict(benchWith(name, model)).quality.errorRate.value;
  expect(errors('toa-tsup', fibres('-17 ps/nm/km'))).toBeCloseTo(errors('toa-tsup', {}), 12);
  // Two fibres spread the difference by 2 × 30 × 17 × 2/2.355 ps.
  expect(errors('toa-tsup', fibres('17 ps/nm/km'))).toBeCloseTo(
    errors('toa-tsup', { bob: { jitter: Math.hypot(866.3e-12, 40e-12) } }),
    4,
  );
  const rate = (model) => total(predict(benchWith('pulsed-qubits', model)).clicks.slots.dd11);
  expect(rate(fibres('-17 ps/nm/km'))).toBeLessThan(0.995 * rate({}));
});

it("a run's own seed stands, even if it is 1", async () => {
  const runs = (seed) => [{ simulate: { duration: 0.01, ...seed } }];
  const counts = async (top, own) =>
    (await runUncompared(benchWith('franson', {}, { ...simulating(0.01, { seed: top }), runs: runs(own) }))).clicks
      .dd11;
  const [first, seventh] = [await counts(1, {}), await counts(7, {})];
  expect(await counts(7, { seed: 1 })).toEqual(first);
  expect(seventh).not.toEqual(first);
});

it('a Franson bench in bright light has the rate of its true pairs', async () => {
  const framing = { dimension: 8, binSize: '1.2 ns' };
  const { estimate, certified, quality } = await runUncompared(
    benchWith('franson', { pairRate: 5e7, jitter: 30e-12 }, { framing, ...simulating(0.01) }),
  );
  // A quarter of the pairs is seen, eight bins of nine count, and no other click may come within their 9.6 ns.
  const truth = (5e7 / 4) * (8 / 9) * Math.exp(-9.6e-9 * 5e7);
  expect(quality.car.value).toBeCloseTo(9.3, 0);
  expect([certified, estimate].map(({ coincidenceRate }) => coincidenceRate / truth)).toSatisfy(
    ([low, found]) => 0.75 < low && low < found && 0.9 < found && found < 1,
  );
});
