import { join } from 'node:path';
import fc from 'fast-check';
import { standardDeviation } from 'simple-statistics';
import { expect, it } from 'vitest';
import { describeHistogram, isCorrelation } from '../../src/core/correlate/describe.js';
import { range } from '../../src/core/numeric/arrays.js';
import { correlateTags } from '../../src/index.js';
import { clicksOf, dice, FILES, numbered, timeBinOptics } from '../helpers/bench.js';
import { codes, DATA, describeWithData, scratch } from '../helpers/files.js';
import { LONG, longExcept } from '../helpers/long.js';

const { file } = scratch();
const FWHM = 2.3548;
const byPosition = (peaks) => peaks.toSorted((a, b) => a.position - b.position);
const correlations = (pair) => pair.peaks.filter((peak) => isCorrelation(peak, pair));
const expectWithin = (value, expected, share) => expect(Math.abs(value / expected - 1)).toBeLessThan(share);

/** 500 bins of Poisson background, with Gaussian peaks of [centre, σ, area]. */
function described(random, background, peaks) {
  const counts = new Float64Array(500);
  for (const time of random.times(500 * background, 1)) counts[Math.floor(time / 2e9)]++;
  for (const [centre, sigma, area] of peaks)
    for (const _ of random.times(area, 1)) counts[Math.floor(centre + sigma * random.normal())]++;
  return describeHistogram({ start: 0, step: 1, counts }, { expected: background });
}

it('finds one peak of any width as one, with its figures, and none in noise', () => {
  const shapes = fc.record({
    seed: fc.nat(),
    sigma: fc.integer({ min: 1, max: 20 }),
    background: fc.constantFrom(0.01, 3, 100),
    area: fc.constantFrom(5000, 30_000),
  });
  fc.assert(
    fc.property(shapes, ({ seed, sigma, background, area }) => {
      expect(described(dice(seed), background, []).peaks).toEqual([]);
      const { peaks } = described(dice(seed), background, [[240.3, sigma, area]]);
      expect(peaks).toHaveLength(1);
      expect(Math.abs(peaks[0].position - 240.3)).toBeLessThan(5 * peaks[0].standardError.position);
      expect(Math.abs(peaks[0].area - area)).toBeLessThan(5 * peaks[0].standardError.area + 0.01 * area);
      expectWithin(peaks[0].width, FWHM * sigma, 0.15);
    }),
    { numRuns: 40 },
  );
});

it('gives standard errors that match the scatter', () => {
  const peaks = range(150).map((seed) => described(dice(seed), 30, [[250, 4, 1500]]).peaks[0]);
  for (const figure of ['position', 'area'])
    expectWithin(standardDeviation(peaks.map((peak) => peak[figure])), peaks[0].standardError[figure], 0.25);
});

it('parts close peaks, and sees a faint one beside a strong one', () => {
  const truth = [
    [200, 3, 40_000],
    [215, 3, 10_000],
    [300, 3, 300],
  ];
  const found = byPosition(described(dice(1), 5, truth).peaks);
  expect(found.map(({ position }) => Math.round(position))).toEqual([200, 215, 300]);
  for (const [i, { area }] of found.entries()) expectWithin(area, truth[i][2], i < 2 ? 0.05 : 0.2);
});

longExcept(1).each([
  ['1 ps', 't2', 1, 0],
  ['25 ps', 't2', 25, 0],
  ['78.125 ps, rounded to picoseconds', 'dump', 78.125, 0],
  ['1 ps, with Bob 300 ns late', 't2', 1, 3e5],
  ['1 ps, with Bob 200 µs late', 'dump', 1, 2e8],
])('chooses a range and a bin that show three peaks, with a tick of %s', async (_, format, tick, late) => {
  const bench = {
    optics: timeBinOptics({ toaShare: 0, visibility: 1 }),
    seconds: 0.1,
    pairs: 4e5,
    singles: 6e5,
    jitter: 80,
  };
  const [alice, bob] = clicksOf(
    {
      ...bench,
      delays: [
        [0, 0, 0],
        [0, late, late],
      ],
    },
    dice(2),
  );
  const path = file('three', FILES[format](numbered([alice[1], bob[1]]), tick));
  const {
    pairs: [{ peaks, counts }],
    from,
    bin,
    warnings,
  } = await correlateTags(path);
  expect([peaks.length, warnings]).toEqual([3, []]);
  expect(counts.length).toBeLessThan(2 ** 16);
  if (late < 1e6) expect(Math.abs(from + (counts.length * bin) / 2)).toBeLessThan(bin);
  for (const [i, { position, width, area, car, window }] of byPosition(peaks).entries()) {
    expect(Math.abs(position * 1e12 - late - 2000 * (i - 1))).toBeLessThan(12);
    expectWithin(width * 1e12, FWHM * Math.sqrt(2 * 80 ** 2 + tick ** 2 / 6), 0.08);
    expectWithin(area, i === 1 ? 10_000 : 2500, 0.08);
    expectWithin(car, 1 + area / ((alice[1].length * bob[1].length * (window[1] - window[0])) / 0.1), 0.2);
  }
});

it('takes no ripple for peaks where the bins cut across the steps of the clock, and warns of it', async () => {
  const random = dice(3);
  const path = file('flat.dump', FILES.dump(numbered([0, 1].map(() => [...random.times(2e7, 0.005)])), 1000));
  const found = await correlateTags(path, { bin: 1.5e-9, range: 1e-7 });
  expect([found.pairs[0].peaks, codes(found)]).toEqual([[], ['no-peak', 'uneven-bins']]);
});

it.each([12_500, 1_000_000])(
  "takes a pulsed source's accidentals from its other pulses, %i ps apart",
  async (period) => {
    const [perPulse, pulses] = [{ pairs: 0.004, singles: 0.03 }, 2e6];
    const rates = { pairs: (perPulse.pairs * 1e12) / period, singles: (perPulse.singles * 1e12) / period };
    const bench = { optics: timeBinOptics({ toaShare: 1 }), seconds: (pulses * period) / 1e12, ...rates, jitter: 60 };
    const [alice, bob] = clicksOf(
      { ...bench, pulses: { period, first: 1000, slots: 1, spacing: 0 }, delays: [[0], [7000]] },
      dice(4),
    );
    const [pair] = (await correlateTags(file('pulsed.ptu', FILES.t2(numbered([alice[0], bob[0]]))))).pairs;
    expectWithin(pair.period * 1e12, period, 0.002);
    expect(correlations(pair).map(({ position }) => Math.round(position * 1e10))).toEqual([70]);
    expectWithin(pair.peaks[0].car, 1 + perPulse.pairs / perPulse.singles ** 2, 0.06);
  },
);

it.each([
  [0, 3e6],
  [0.02, 5e5],
])('shows dead time, and afterpulsing of %f at %i tags a second', async (chance, rate) => {
  const [random, deadTime, times] = [dice(5), 45_000, []];
  const arrivals = [...random.times(rate, 3e5 / rate)];
  for (let [next, echo] = [0, Number.POSITIVE_INFINITY]; next < arrivals.length; ) {
    const time = Math.min(arrivals[next], echo);
    if (time === echo) echo = Number.POSITIVE_INFINITY;
    else next++;
    if (time < times.at(-1) + deadTime) continue;
    times.push(time);
    echo = random.uniform() < chance ? time + deadTime - 8000 * Math.log(random.uniform()) : Number.POSITIVE_INFINITY;
  }
  const [pair] = (await correlateTags(file('alone.ptu', FILES.t2([[3, times]])))).pairs;
  expect([pair.start, pair.stop]).toEqual([3, 3]);
  expectWithin(pair.deadTime * 1e12, deadTime, 0.01);
  const after = pair.peaks.filter(({ position }) => position > 0);
  expect(after).toHaveLength(chance ? 1 : 0);
  if (chance) expectWithin(after[0].area / times.length, chance, 0.2);
});

describeWithData('on real recordings', () => {
  it("finds the S-Fifteen card's echo, 139 ns late", async () => {
    const [pair] = (await correlateTags(join(DATA, 's15-timestamp7', 'timestamp7_c14_rollover.Aa1fX.ts'))).pairs;
    expect([pair.start, pair.stop, Math.round(pair.peaks[0].position * 1e9)]).toEqual([1, 4, 139]);
  });

  it.each([
    ['200204_HH400_T2_320MHz_HBT.timeres', 1 / 320e6],
    ['hydraharp_v10_t3.ptu', 1 / 2.5e6],
  ])("sees the laser's period in %s, and takes no pulse for a correlation", LONG, async (name, period) => {
    const [pair] = (await correlateTags(join(DATA, 'picoquant-ptu', name))).pairs;
    expectWithin(pair.period, period, 0.01);
    expect(correlations(pair)).toEqual([]);
  });

  it("takes no satellite of a peak for a laser's period", async () => {
    const [pair] = (
      await correlateTags(join(DATA, 'qutag-binary', '19_qutag_80MHz_HBT_sync_filtered.qutag'), { start: 3, stop: 6 })
    ).pairs;
    expect(pair.period ?? 12.5e-9).toBeCloseTo(12.5e-9, 10);
  });

  it('says that two free-running clocks smear a peak', LONG, async () => {
    const files = ['alice', 'bob'].map((party) => join(DATA, 'two-clocks', `1khz-${party}.txt`));
    expect((await correlateTags(files)).warnings).toMatchObject([{ message: expect.stringContaining('timebin init') }]);
  });

  it('finds peaks between the parties of an entangled source, and none within one', async () => {
    const { pairs } = await correlateTags(join(DATA, 'text-two-party', 'Alice1_Bob1_with_delays.txt'), {
      tick: 78.125e-12,
    });
    const peaked = pairs.filter(({ peaks }) => peaks.length > 0);
    expect(peaked.filter(({ start, stop }) => start < 4 && stop >= 4).length).toBe(peaked.length);
    expect(peaked.length).toBeGreaterThanOrEqual(14);
  });
});
