import { describe, expect, it } from 'vitest';
import { loadPipeline, predictPipeline } from '../../src/index.js';
import { readProfile } from '../../src/node/jobs/profile.js';
import { reportOf } from '../../src/report/report.js';
import { clicksOf, dice, numbered, timeBinOptics } from '../helpers/bench.js';
import { inProject, scratch } from '../helpers/files.js';
import { failedChecks, predict, run, runUncompared, sweep } from '../helpers/links.js';
import { LONG } from '../helpers/long.js';
import { laboratory } from '../helpers/outputs.js';
import { blinded } from '../helpers/real-light.js';

const { file } = scratch();
const { save } = laboratory(file);
const framing = { dimension: 4, binSize: '2 ns' };
const MODEL = { kind: 'continuous', pairRate: '4 MHz', visibility: 0.97, loss: 0.6, jitter: '30 ps' };
const total = (rows) => rows.flat().reduce((a, b) => a + b);
const near = (value, expected, share) => expect(Math.abs(value / expected - 1)).toBeLessThan(share);

/** The tags of an independent generator, on detectors that are blind for some picoseconds after each. */
function blindBench(deadTimes) {
  const lists = clicksOf(
    { optics: timeBinOptics({ toaShare: 0.75, visibility: 0.97 }), seconds: 0.05, pairs: 3.6e6, singles: 9e6 },
    dice(1),
  );
  return save(numbered(lists.flatMap((own, party) => blinded(own, deadTimes[party], dice(2)))));
}

describe('dead time', () => {
  it.each([
    ['a lossy link', { pairRate: '22 MHz' }, {}],
    ['a lossless one, whose detectors go blind together', { pairRate: '9 MHz', loss: 0 }, {}],
    [
      'frames longer than the dead time',
      { pairRate: '45 MHz', loss: 0.5, deadTime: '20 ns' },
      { framing: { dimension: 24, binSize: '2 ns', binWidth: '250 ps' } },
    ],
    [
      'two toa detectors a side',
      { pairRate: '45 MHz' },
      { detectors: { alice: { toa: [1, 7], plus: 2, minus: 3 }, bob: { toa: [4, 8], plus: 5, minus: 6 } } },
    ],
    ["the paper's source", { kind: 'paper', visibility: 1, pairRate: '28 MHz' }, {}],
  ])(
    'matches simulated tags to a twentieth, with detectors dead a quarter of the time: %s',
    LONG,
    async (_, changes, more) => {
      const pipeline = {
        framing,
        source: { simulate: { duration: 0.2 } },
        model: { ...MODEL, deadTime: '50 ns', ...changes },
        ...more,
      };
      const [measured, predicted] = [await runUncompared(pipeline), predict(pipeline)];
      const deadShare = (measured.provenance.tags.streams[0].channels[1] / 0.2) * (changes.deadTime ? 20e-9 : 50e-9);
      near(deadShare, 0.25, 0.05);
      for (const name of ['cc', 'cd1', 'dd11', 'dd12'])
        near(total(measured.clicks[name]) / 0.2, total(predicted.clicks[name]), 0.05);
      near(measured.estimate.errorCorrection, predicted.estimate.errorCorrection, 0.05);
    },
  );

  it('describes a long run, where a pair just before a frame is seen to blind a detector in it', LONG, async () => {
    const model = { ...MODEL, deadTime: '50 ns' };
    const { comparison } = await run({ framing, source: { simulate: { duration: 30 } }, model });
    expect(comparison.pValue).toBeGreaterThan(0.001);
  });

  it('is estimated from the tags, given to a model that names none, and fitted', LONG, async () => {
    const pipeline = {
      source: { tags: blindBench([50_000, 22_000]) },
      framing,
      toaProbability: 0.75,
      model: { ...MODEL, pairRate: '22.5 MHz' },
    };
    const { diagnostics, comparison } = await run(pipeline);
    for (const [party, time] of Object.entries({ alice: 50e-9, bob: 22e-9 }))
      for (const found of diagnostics.deadTimes[party]) near(found, time, 0.02);
    expect([comparison.advice.hasDeadTime, comparison.pValue > 0.001]).toEqual([true, true]);

    const fitted = await run({
      ...pipeline,
      model: { ...pipeline.model, deadTime: '5 ns' },
      fit: ['alice.deadTime', 'bob.deadTime'],
    });
    for (const [i, time] of [50e-9, 22e-9].entries()) near(fitted.comparison.parameters[i].value, time, 0.05);
  });

  it('is not taken for crosstalk, which is still found beside it', LONG, async () => {
    const at = (crosstalk) =>
      runUncompared({
        framing,
        source: { simulate: { duration: 0.1, crosstalk } },
        model: { ...MODEL, pairRate: '15 MHz', loss: 0.3, deadTime: '50 ns' },
      });
    expect(failedChecks(await at(undefined))).toEqual([]);
    expect(failedChecks(await at({ from: 1, to: 4, probability: 0.2 }))).toContain('closure');
  });

  it('is not seen where there is none', LONG, async () => {
    const { diagnostics } = await run({ source: { tags: blindBench([0, 0]) }, framing });
    expect(Object.values(diagnostics.deadTimes).flat()).toEqual(new Array(6).fill(null));
  });

  it('holds the optimiser back', () => {
    const best = (deadTime) =>
      sweep({
        framing: { ...framing, binWidth: '250 ps' },
        model: { ...MODEL, deadTime },
        sweep: { optimize: 'pairRate' },
      }).rows[0];
    expect(best('50 ns').pairRate).toBeLessThan(best(0).pairRate / 2);
  });
});

describe('a duration', () => {
  it('predicts what a run of that length certifies', LONG, async () => {
    const pipeline = { framing, source: { simulate: { duration: 1 } }, model: { ...MODEL, duration: '1 s' } };
    const [measured, predicted] = [await runUncompared(pipeline), predict(pipeline)];
    near(predicted.keyLength.bits, measured.keyLength.bits, 0.05);
    near(predicted.certified.vonNeumannKeyRate, measured.certified.vonNeumannKeyRate, 0.04);
    near(predicted.timeToKey, measured.timeToKey, 0.15);
    expect([predicted.standardError, predicted.clicks.duration]).toEqual([null, 1]);
    expect(reportOf(measured).verdicts[1].answer).toBe(`${measured.keyLength.bits.toLocaleString('en')} bits`);
  });

  it('is the one at which the key starts, if it is the time that the report names', () => {
    const { timeToKey, certified, keyLength } = predict({ framing, model: MODEL });
    expect([certified, keyLength]).toEqual([null, undefined]);
    const bits = (share) => predict({ framing, model: { ...MODEL, duration: share * timeToKey } }).keyLength.bits;
    expect([bits(0.95), bits(1.05) > 0]).toEqual([0, true]);
    expect(predict({ framing, model: { ...MODEL, visibility: 0.3 } }).timeToKey).toBeNull();
  });

  it('lets a sweep maximise the key length by the basis choice, which leans to the key as runs get longer', () => {
    const at = (duration, plan) =>
      sweep({ framing, model: { ...MODEL, duration }, sweep: { maximize: 'keyLength.bits', ...plan } }).rows;
    const [[short], [long]] = ['100 ms', '10 min'].map((duration) => at(duration, { optimize: 'toaProbability' }));
    expect([short.status, short.toaProbability < 0.8, long.toaProbability > 0.9]).toEqual(['ok', true, true]);
    const grid = at('100 ms', { over: { toaProbability: { from: 0.5, to: 0.9, steps: 21 } } });
    near(short.keyLength.bits, Math.max(...grid.map(({ keyLength }) => keyLength.bits)), 0.005);
    expect(() => at(undefined, {})).toThrow(/needs model.duration/);
  });
});

describe('a profile', () => {
  const link = { ...MODEL, loss: 0.5, darkRate: '20 kHz' };
  const withProfile = (text, more = {}) => ({
    framing,
    model: { ...link, profile: file('profile.csv', text) },
    ...more,
  });

  it.each([['time,loss\n0,0.99\n30,0.99'], ['t (min);loss (dB)\n1;20,0\n1,5;20'], ['0 s,20 dB,0 Hz\n30 s,99 %,0 Hz']])(
    'that is flat gives what its duration gives: %j',
    LONG,
    (text) => {
      const { keyLength, profile } = predict(withProfile(text));
      near(
        keyLength.bits,
        predict({ framing, model: { ...link, duration: 30, bob: { loss: '20 dB' } } }).keyLength.bits,
        1e-4,
      );
      near(profile.to - profile.from, 30, 1e-9);
    },
  );

  it.each([
    'TIME (MIN),LOSS (DB),BACKGROUND (KHZ)',
    'time_minutes,loss_db,noise_kcps',
    'time/min,loss/dB,background [kcounts/s]',
    'time（min）,loss（dB）,background（kHz）',
    'time,loss,background\nmin,dB,kHz',
    'minutes,dB,kHz',
    't/min,lossDb,backgroundKhz',
    'Zeit (min) ab Start,Verlust in dB,Untergrund (kHz)',
    'time,loss,background\n[min],[dB],[kHz]',
  ])('takes its units from the header %j', (header) => {
    expect(readProfile(file('units.csv', `${header}\n0,10,3\n1,10,3`)).points[1]).toEqual({
      time: 60,
      loss: expect.closeTo(0.9, 12),
      backgroundRate: 3000,
    });
  });

  it('takes a spelled-out unit of time as a table of tags does', () => {
    expect(readProfile(file('units.csv', 'time_milliseconds,loss\n0,0.5\n250,0.5')).points[1].time).toBe(0.25);
  });

  it(
    'drops a stretch that is all noise, and a simulation of what is kept certifies the promised key',
    LONG,
    async () => {
      const pipeline = withProfile(
        'time (s),loss (dB),background (Hz)\n0,20,1e7\n0.49,20,1e7\n0.5,6,0\n1,3,0\n1.5,8,0',
        {
          source: { simulate: { duration: 1.5 } },
        },
      );
      const { keyLength, profile } = predict(pipeline);
      expect([profile.from, profile.to]).toEqual([expect.closeTo(0.5, 1), 1.5]);
      expect(profile.wholeBits).toBeLessThan(0.9 * keyLength.bits);
      const { dimension, binWidth, from, to, bits } = profile.best;
      expect(bits).toBeGreaterThan(keyLength.bits);
      near(
        (
          await run({
            ...pipeline,
            source: { ...pipeline.source, from, to },
            framing: { ...framing, dimension, binWidth },
          })
        ).keyLength.bits,
        bits,
        0.08,
      );
    },
  );

  it('is shown by the example of a satellite pass', LONG, async () => {
    const { profile } = predictPipeline(await loadPipeline(inProject('pipelines', 'satellite.yaml')));
    expect([profile.wholeBits, profile.bits > 0, profile.best.bits > 2 * profile.bits]).toEqual([0, true, true]);
    near(profile.from + profile.to, 400, 0.02);
  });

  it.each([
    ['time,loss\n0,30\n1,35', /line 2: "30" is impossible as loss.*loss \(dB\)/],
    ['time,loss\n0,0.5\n0,0.6', /line 3: its time is not after/],
    ['time,loss\n0,0.5\n1,much', /line 3: "much" is not a number/],
    ['time (days),loss\n0,0.5\n1,0.5', /the unit in "time \(days\)" is unknown/],
    ...[
      'time_days,loss',
      'days,loss',
      'timeTicks,loss',
      'time (100 ms),loss',
      'time_10_ms,loss',
      'time,loss_nepers',
      'time,loss (dB per km)',
    ].map((header) => [`${header}\n0,0.5\n1,0.5`, /the unit in .* is unknown.*in brackets/]),
    ['time,loss,noise_per_gate\n0,0.5,1e-6\n1,0.5,1e-6', /the unit in "noise_per_gate" is unknown/],
    ['time,loss\n0,0.5', /not a profile/],
  ])('is refused if it is %j', (text, message) => {
    expect(() => predict(withProfile(text))).toThrow(message);
  });
});

it.each([
  ['keyLength.bits', 0.5, ({ keyLength }) => keyLength.bits],
  ['vonNeumannKeyRate', 0.025, ({ certified }) => certified.vonNeumannKeyRate],
])('advice in %s gains what a simulation of it then certifies', LONG, async (figure, duration, measure) => {
  const source = { simulate: { duration, deadTime: '50 ns' } };
  const now = await run({ source, framing, model: MODEL });
  const { advice } = now.comparison;
  expect([advice.figure, advice.hasDeadTime, advice.best.gain > 2]).toEqual([figure, true, true]);
  for (const { dimension, binWidth, pairRate, gain } of [advice.reframed, advice.best]) {
    const advised = await runUncompared({
      source,
      framing: { ...framing, dimension, binWidth },
      model: { ...MODEL, pairRate },
    });
    near(measure(advised) / measure(now), gain, 0.2);
  }
});
