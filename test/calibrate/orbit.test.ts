import { describe, expect, it } from 'vitest';
import { clockOffsetAt } from '../../src/core/result/calibration.js';
import { loadPipeline, predictPipeline, simulatePipeline } from '../../src/index.js';
import { withTags } from '../../src/node/jobs/files.js';
import { calibrationSection } from '../../src/report/sections/calibration.js';
import { addBeacon, qubitOptics } from '../helpers/bench.js';
import { codes, inProject, scratch } from '../helpers/files.js';
import { run, runUncompared, simulated } from '../helpers/links.js';
import { LONG, longExcept } from '../helpers/long.js';
import { fade, orbitRunner, rangeAt } from '../helpers/orbit.js';

const { file } = scratch();
const { moving, atRest } = orbitRunner(file);
const sine = (amplitude, period) => (time) => amplitude * Math.sin((2 * Math.PI * time) / period);
const near = (from, to, kind) => ({ from: expect.closeTo(from, 0), to: expect.closeTo(to, 0), kind });
const total = (matrix) => matrix.flat().reduce((all, count) => all + count);
const QUIET = { singles: 1e4 };

describe('10 s of a pass at 4,000 pairs a second', () => {
  longExcept(0).each([
    ['60 s before the zenith', { start: -65 }],
    ['around the zenith', { start: -5 }],
    ['130 s before it', { start: -135 }],
    ['60 s after it, with Alice on the ground', { start: 55, moving: [0] }],
    ['130 s after it, on a tick of 81 ps', { start: 125, tick: 81, format: 't2' }],
    [
      'at 300 km, for a receiver with unknown delays',
      {
        start: -25,
        altitude: 300e3,
        optics: qubitOptics(),
        delays: [
          [0, 1e3, 3e3, -2e3],
          [5e3, 0, 9e3, 7e3],
        ],
      },
    ],
    [
      'at 1,200 km and off to one side, from a pulsed pump',
      { start: -70, altitude: 1200e3, aside: 4e5, pulses: { period: 12_500, first: 3000, slots: 2, spacing: 2000 } },
    ],
  ])('keep their key %s', async (_, own) => {
    const link = { ...QUIET, ...own };
    const [result, rest] = [await moving(link), await atRest(link)];
    expect(rest.keyLength.bits).toBeGreaterThan(3000);
    expect(result.keyLength.bits / rest.keyLength.bits).toSatisfy((kept) => kept > 0.9 && kept < 1.1);
    expect(result.calibration.clock.lost).toEqual([]);
    expect(codes(result)).toEqual(codes(rest));
  });

  it('do so under a beacon', LONG, async () => {
    const add = (clicks, random) => addBeacon(clicks, { period: 2e8, seconds: 10 }, random);
    const link = { ...QUIET, start: -50, add };
    expect((await moving(link)).keyLength.bits / (await atRest(link)).keyLength.bits).toBeGreaterThan(0.9);
  });
});

describe('a fade', () => {
  longExcept(0).each([
    ['of 4 s', { start: -45 }],
    ['on clocks that wander', { start: -45, wobble: sine(3e4, 5) }],
  ])('%s is followed through, and named with its times', async (_, own) => {
    const link = { ...QUIET, seconds: 12, arrives: fade(3, 7), ...own };
    const [result, rest] = [await moving(link), await atRest(link)];
    const { clock } = result.calibration;
    expect(result.keyLength.bits / rest.keyLength.bits).toBeGreaterThan(0.9);
    expect(clock.lost).toEqual([near(3, 7, 'lost')]);
    expect(clock.locked).toBeCloseTo(2 / 3, 1);
    const when = /lost from (2\.9|3|3\.1) s to (6\.9|7|7\.1) s/;
    expect(result.warnings).toContainEqual({ code: 'clock-lost', message: expect.stringMatching(when) });
    expect(JSON.stringify(calibrationSection(result.calibration))).toMatch(when);
    for (const time of [0, 2, 10]) {
      const truth = 0.3 + 4e-6 * time + ((1 + 4e-6) * rangeAt(link.start + time)) / 299_792_458;
      expect(Math.abs(clockOffsetAt(clock, time) - truth)).toBeLessThan(5e-8);
    }
  });

  it('of 15 dB keeps its pairs', LONG, async () => {
    const link = { ...QUIET, start: -45, arrives: fade(2, 7, 0.03) };
    const [result, rest] = [await moving(link), await atRest(link)];
    expect(total(result.clicks.cc) / total(rest.clicks.cc)).toBeGreaterThan(0.98);
    expect(result.estimate.vonNeumannKeyRate / rest.estimate.vonNeumannKeyRate).toBeGreaterThan(0.95);
  });

  it('over the first 15 s leaves the clock and the delays to be found after it', LONG, async () => {
    const link = {
      singles: 2e3,
      pairs: 2000,
      seconds: 25,
      start: -70,
      arrives: fade(0, 15),
      delays: [
        [0, 900, 0],
        [0, 0, -700],
      ],
    };
    const [result, rest] = [await moving(link), await atRest(link)];
    expect(result.keyLength.bits / rest.keyLength.bits).toBeGreaterThan(0.9);
    expect(result.calibration.clock.lost).toEqual([near(0, 15, 'lost')]);
  });
});

it('a jump of the clock costs one step, which is named', LONG, async () => {
  const link = { ...QUIET, start: -65, wobble: (time) => (time > 4 ? 5e6 : 0) };
  const result = await moving(link);
  expect(result.keyLength.bits / (await atRest(link)).keyLength.bits).toBeGreaterThan(0.9);
  expect(result.calibration.clock.lost).toMatchObject([{ from: expect.closeTo(4, 0), to: expect.closeTo(4, 0) }]);
});

it('a track that lags says when', LONG, async () => {
  const wobble = (time) => (time > 4 && time < 7 ? sine(400, 0.05)(time) : 0);
  const result = await moving({ ...QUIET, start: -65, wobble });
  expect(result.calibration.clock.lost).toEqual([near(4, 7, 'lagging')]);
  expect(result.warnings).toContainEqual({
    code: 'clock-lagging',
    message: expect.stringMatching(/lags from [34].*not from the interferometers/),
  });
});

it('following makes no pairs out of noise', LONG, async () => {
  // After 2 s Bob has only his own dark counts, of which a tracker that chased chance would line up too many.
  const link = { singles: 2e4, dark: 3e4, seconds: 6, start: -65, arrives: fade(2, 7) };
  const { pipelineOf } = orbitRunner(file);
  const late = (pipeline) => run({ ...pipeline, source: { ...pipeline.source, from: 2.5 } });
  const [result, rest] = [
    await late(pipelineOf(link, true)),
    await late(pipelineOf({ ...link, start: undefined, offset: 0, drift: 0 }, false)),
  ];
  expect(result.calibration.clock.lost).toEqual([near(2, 6, 'lost')]);
  const [found, chance] = [result, rest].map(({ clicks }) => total(clicks.cc));
  expect(chance).toBeGreaterThan(20);
  expect(Math.abs(found - chance)).toBeLessThan(4 * Math.sqrt(2 * chance));
  expect(result.certified.schmidtNumber).toBe(1);
});

describe("the simulator's orbit", () => {
  const model = { kind: 'continuous', pairRate: 2e4, loss: 0.5, visibility: 0.97, jitter: 30e-12 };

  longExcept(0).each([
    ['bob', 1],
    ['alice', -1],
  ])("delays %s's photons by the range", async (party, sign) => {
    const orbit = { altitude: '500 km', zenith: '1 s', elevation: '30 deg', party };
    const { clock } = (await runUncompared(simulated({ duration: 2, orbit }, { model, calibrate: true }))).calibration;
    // The slant range at 30° is √((R + h)² − (R cos 30°)²) − R/2.
    const slant = Math.sqrt(6871e3 ** 2 - 0.75 * 6371e3 ** 2) - 6371e3 / 2;
    const [before, closest] = [0, 1].map((time) => sign * clockOffsetAt(clock, time));
    expect(closest).toBeCloseTo(slant / 299_792_458, 8);
    expect(before - closest).toSatisfy((rise) => rise > 9e-8 && rise < 1.05e-7);
  });

  it('takes a whole pass from its prediction to tags and to the key', LONG, async () => {
    const pipeline = await loadPipeline(inProject('pipelines', 'whole-pass.yaml'));
    const tags = { alice: file('alice.ptu'), bob: file('bob.ptu') };
    await simulatePipeline(pipeline, tags);
    const { file: _, ...described } = withTags(pipeline, [tags.alice, tags.bob]);
    const result = await runUncompared(described);
    const rest = await runUncompared({
      ...described,
      source: { simulate: { duration: pipeline.source.simulate.duration } },
      calibrate: false,
    });
    expect(result.keyLength.bits / rest.keyLength.bits).toBeGreaterThan(0.9);
    expect(result.keyLength.bits / predictPipeline(pipeline).keyLength.bits).toSatisfy(
      (ratio) => ratio > 0.9 && ratio < 1.1,
    );
    expect(result.calibration.clock.locked).toBeGreaterThan(0.99);
  });
});
