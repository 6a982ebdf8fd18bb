import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { range } from '../../src/core/numeric/arrays.js';
import { once } from '../../src/core/numeric/once.js';
import { fitPolynomial } from '../../src/core/numeric/polynomial.js';
import { loadPipeline, runPipeline } from '../../src/index.js';
import { readEphemeris } from '../../src/node/formats/tables/ephemeris.js';
import { interpolated } from '../../src/stream/calibrate/clock/interpolate.js';
import { codes, scratch } from '../helpers/files.js';
import { LONG, longExcept } from '../helpers/long.js';
import { orbitRunner, rangeAt, rangeTable } from '../helpers/orbit.js';

const { file } = scratch();
const { moving, atRest, pipelineOf } = orbitRunner(file);
/** This spares the tests a wide search. */
const NEAR = { offset: 0.3, within: 5e-3 };
const LIGHT = 299_792_458;
const messageOf = ({ warnings }, wanted) => warnings.find(({ code }) => code === wanted)?.message;

it('a polynomial is fitted with its derivatives, far from time 0', () => {
  const coefficients = fc.array(fc.integer({ min: -100, max: 100 }), { minLength: 2, maxLength: 6 });
  fc.assert(
    fc.property(coefficients, (powers) => {
      const at = (x) => powers.reduceRight((value, power) => value * x + power);
      const xs = range(12).map((i) => (i - 5) / 4);
      const fit = fitPolynomial({ times: xs.map((x) => 1e14 + 1e12 * x), values: xs.map(at) }, { least: 1, most: 5 });
      expect(fit.at(1e14 + 2e12)).toBeCloseTo(at(2), 6);
      expect(1e12 * fit.at(1e14, 1)).toBeCloseTo(powers[1], 6);
    }),
  );
});

describe('interpolation', () => {
  it.each([
    { step: 1, rounding: 1e-6, added: 0, within: 2 },
    { step: 10, rounding: 1e-6, added: 0, within: 2 },
    { step: 30, rounding: 1e-6, added: 0, within: 10 },
    { step: 1, rounding: 1e-6, added: 3e5, within: 3 },
    // Rounding to a metre is 1,000 ps rms, which going through the rows would keep.
    { step: 1, rounding: 1, added: 0, within: 350 },
  ])('follows a pass from rows %j, in picoseconds', ({ step, rounding, added, within }) => {
    const metres = (time) => rangeAt(time, { aside: 1e5 }) + added;
    const times = range(480 / step + 1).map((i) => i * step - 240);
    const at = interpolated(
      times,
      times.map((time) => (Math.round(metres(time) / rounding) * rounding) / LIGHT),
    );
    const misses = range(1000).map((i) => Math.abs(at(0.4 * i - 199.9) - metres(0.4 * i - 199.9) / LIGHT));
    expect(1e12 * Math.max(...misses)).toBeLessThan(within);
  });

  it('follows what is no pass, and changes sign', () => {
    const delay = (time) => 2e-6 * Math.sin(time / 5);
    const at = interpolated(range(100), range(100).map(delay));
    for (const time of [3.5, 50.2, 97.7]) expect(Math.abs(at(time) - delay(time))).toBeLessThan(2e-12);
  });
});

describe('the table', () => {
  const read = (text) => readEphemeris(file('table.csv', text));

  it.each([
    'time (s),range (km)\n0,599.584916\n60,899.377374',
    'Pass 7\nt [min];Slant range [m];Elevation (deg);Range rate (km/s)\n1;899377,374;30;5\n0;599584,916;55;4',
    'delay_ms\telapsed\n2\t0\n3\t60',
    '0 s,2000 us\n60 s,3 ms',
  ])('%j is read', async (text) => {
    const { ephemeris, warnings } = await read(text);
    expect(ephemeris).toMatchObject({ times: [0, 60], namesParty: false });
    expect(ephemeris.delays).toEqual({ bob: [expect.closeTo(2e-3, 13), expect.closeTo(3e-3, 13)] });
    expect(warnings).toEqual([]);
  });

  it('may have dates, and a range for each party', async () => {
    const text = 'UTC,delay Alice (ms),delay Bob (ms)\n2026-03-01T21:00:00Z,2,4\n2026-03-01 22:01:00.25+01:00,3,5';
    const start = Date.UTC(2026, 2, 1, 21) / 1000;
    expect((await read(text)).ephemeris).toMatchObject({
      times: [start, start + 60.25],
      delays: { alice: [2e-3, 3e-3], bob: [4e-3, 5e-3] },
      namesParty: true,
    });
  });

  it.each([
    ['time,range\n0,500\n1,501', /unit in "range" is unknown. Put one of km, m/],
    ['0,500\n1,501', /no header gives the unit/],
    ['MJD,range (km)\n61000.1,500\n61000.2,501', /unit in "MJD" is unknown/],
    ['time,altitude (km)\n0,500\n1,501', /which of the 2 columns .* is the range/],
    ['time,round trip delay (ms)\n0,4\n1,4', /there and back/],
    ['time,range (km)\n0,500\n1,501\n2,5020', /line 4: the range would have changed by 4520 km a second/],
    ['time,range (km)\n0,500\n1,501\n1,502', /line 4: its time is not after/],
    ['time,range (km)\n0,500', /not an ephemeris/],
  ])('%j is refused', (text, message) => expect(read(text)).rejects.toThrow(message));
});

describe('a link that is too weak to be followed alone', () => {
  const WEAK = { pairs: 25, singles: 5e3, seconds: 30, start: -40 };
  const weakAtRest = once(() => atRest(WEAK));
  const trace = ({ clicks }) => clicks.cc.reduce((all, row, i) => all + row[i], 0);

  it('is indeed', LONG, async () => {
    const result = await moving(WEAK, NEAR);
    expect(trace(result) / trace(await weakAtRest())).toBeLessThan(0.5);
    expect(codes(result).join()).toMatch(/clock-(lost|lagging)/);
  });

  longExcept(0).each([
    ['rows every 10 s', {}, { step: 10 }],
    ['rows rounded to a metre', {}, { digits: 3, from: -100, to: 200 }],
    ['a table that is a second early', {}, { early: 1 }],
    ["Alice's range", { moving: [0], altitude: 800e3, tick: 4 }, { header: 'time (s),range Alice (km)' }],
  ])('keeps its pairs with %s', async (_, own, table) => {
    const link = { ...WEAK, ...own };
    const result = await moving(link, { ...NEAR, ephemeris: file('pass.csv', rangeTable(link, table)) });
    expect(trace(result) / trace(await (link.tick ? atRest(link) : weakAtRest()))).toBeGreaterThan(0.9);
    expect(codes(result).filter((code) => /clock|ephemeris/.test(code))).toEqual([]);
  });

  it('keeps them with a table that is 8 s late, and says so', LONG, async () => {
    const result = await moving(WEAK, {
      ...NEAR,
      ephemeris: file('pass.csv', rangeTable(WEAK, { early: -8, to: 60 })),
    });
    expect(messageOf(result, 'ephemeris-guessed')).toMatch(/ephemerisStart: (8|7\.9\d|8\.0\d) s/);
    expect(trace(result) / trace(await weakAtRest())).toBeGreaterThan(0.9);
  });

  it("is found when the range is Alice's and does not say so", LONG, async () => {
    const link = { ...WEAK, moving: [0] };
    const result = await moving(link, {
      ephemeris: file('pass.csv', rangeTable(link)),
      offset: 0.3,
      within: 1e-4,
      drift: 4e-6,
    });
    expect(messageOf(result, 'ephemeris-guessed')).toMatch(/Alice's photons delayed/);
    expect(trace(result) / trace(await weakAtRest())).toBeGreaterThan(0.9);
  });
});

describe('an ephemeris', () => {
  const link = { singles: 5e3, seconds: 4, start: -60 };

  it('is found beside the pipeline, listed among the inputs, and leaves the clocks', async () => {
    const ephemeris = file('beside.csv', rangeTable(link));
    const pipeline = await loadPipeline(
      file('link.json', JSON.stringify(pipelineOf(link, { ephemeris: 'beside.csv' }))),
    );
    const { provenance, calibration, warnings } = await runPipeline(pipeline);
    expect(provenance.inputs.map(({ name }) => name)).toContain(ephemeris);
    expect(calibration.clock.beyondEphemeris).toEqual({
      drift: expect.closeTo(4e-6, 8),
      wander: expect.closeTo(0, 10),
    });
    expect(calibration.clock.offset).toBeCloseTo(0.3 + rangeAt(-60) / LIGHT, 7);
    expect(warnings).toEqual([]);
  });

  it('that covers a part of the run names the rest', LONG, async () => {
    const result = await moving(link, { ephemeris: file('short.csv', rangeTable(link, { to: 2 })) });
    expect(messageOf(result, 'ephemeris-short')).toMatch(/short.csv: .* does not cover the run from 2 s to 4 s/);
    expect(result.calibration.clock.lost).toEqual([]);
  });

  it('for another time is refused, until ephemerisStart places it', async () => {
    const ephemeris = file('later.csv', rangeTable({ start: -560 }, { from: 490, to: 520 }));
    await expect(moving(link, { ephemeris })).rejects.toThrow(/from 490 s to 520 s, and the run's from 0 s to 4 s/);
    expect((await moving(link, { ephemeris, ephemerisStart: '500 s' })).warnings).toEqual([]);
  });

  it("may count by Alice's clock", LONG, async () => {
    const ephemeris = file('clock.csv', rangeTable({ start: -560 }, { from: 490, to: 520 }));
    const { calibration } = await moving({ ...link, zero: 500 }, { ephemeris });
    expect(calibration.clock.beyondEphemeris.wander).toBeLessThan(1e-10);
  });

  it('of the wrong party is named, and the tags followed all the same', LONG, async () => {
    const result = await moving({ ...link, moving: [0] }, { ephemeris: file('wrong.csv', rangeTable(link)) });
    expect(messageOf(result, 'ephemeris-off')).toMatch(/does not describe this run.*whose range/);
    expect(result.calibration.clock.lost).toEqual([]);
  });
});
