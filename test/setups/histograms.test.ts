import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { loadPipeline, parsePipeline, runPipeline, scanPipeline } from '../../src/index.js';
import { dice } from '../helpers/bench.js';
import { CASES, codes, describeWithData, readJson, scratch } from '../helpers/files.js';
import { fuzzer } from '../helpers/fuzz.js';
import { histogramBetween, histogramText, picoQuantText } from '../helpers/histograms.js';
import { inProcess } from '../helpers/in-process.js';
import { failedChecks, statusOf } from '../helpers/links.js';
import { LONG } from '../helpers/long.js';
import { FOUR, fransonOptics, laboratory, randomArms, record, seeds, TWO } from '../helpers/outputs.js';

const { file, folder } = scratch();
const { save, run } = laboratory(file);
const framing = { dimension: 2, binSize: '2 ns', binWidth: '500 ps' };
const PAIRS = [
  [1, 3],
  [1, 4],
  [2, 3],
  [2, 4],
];
const BRIGHT_LIGHT = { pairs: 1e6, dark: 1e6 };
const tagsAt = (phase, seed = 1, count = 30_000) =>
  record(fransonOptics({ visibility: 0.95, phase }), count, seed, BRIGHT_LIGHT);
const dark = tagsAt(Math.PI);
const darkCounts = histogramBetween(dark, [1, 3]);

let written = 0;
const runOn = async (content, keys = {}, more = {}) =>
  run({ source: { histogram: file(`h${written++}.txt`, content), ...keys }, detectors: TWO, framing, ...more });
const textOf = (counts, grid?) => histogramText([['Counts per bin', counts]], grid);

describeWithData(
  'histograms as labs save them',
  () => {
    const saved = async (name, pipeline, set = []) =>
      runPipeline(await loadPipeline(join(CASES, 'saved', name, pipeline), set));

    it.each([
      ['swabian.txt', 0],
      ['picoquant.dat', 14.3],
      ['semicolons.csv', 11.15],
    ])('finds the peaks and the floor in %s', async (name, middle) => {
      const histogram = join(CASES, 'saved', 'histogram', name);
      const { quality, clicks, certified, warnings } = await run({ source: { histogram }, detectors: TWO, framing });
      expect(clicks.histogram.middles.dd11 * 1e9).toBeCloseTo(middle, 1);
      expect(quality.visibility.value).toBeCloseTo(0.95, 2);
      expect(Math.abs(quality.car.value / 450 - 1)).toBeLessThan(0.1);
      expect([certified.schmidtNumber, warnings]).toEqual([2, []]);
    });

    it('takes a column for each pair', async () => {
      const { quality, warnings } = await saved('histogram-columns', 'pairs.yaml');
      expect([quality.visibility.value.toFixed(3), warnings]).toEqual(['0.948', []]);
    });

    it('takes a column for each phase', async () => {
      const { fringe, runs, warnings } = await saved('histogram-columns', 'phases.yaml');
      expect([fringe.visibility.toFixed(3), runs.length, warnings]).toEqual(['0.948', 8, []]);
    });
  },
  CASES,
);

describe('a histogram beside the tags that it was made from', () => {
  it('gives their figures wherever its peaks lie, and whatever its bins', async () => {
    const tags = await run({ source: { tags: save(dark) }, detectors: TWO, framing });
    const grids = fc.record({ step: fc.integer({ min: 4, max: 100 }), offset: fc.integer({ min: 8000, max: 30_000 }) });
    await fc.assert(
      fc.asyncProperty(grids, async ({ step, offset }) => {
        const grid = { first: 0, step, offset, bins: Math.ceil(40_000 / step) };
        const { quality, certified, clicks } = await runOn(textOf(histogramBetween(dark, [1, 3], grid), grid));
        expect(Math.abs(clicks.histogram.middles.dd11 * 1e12 + step / 2 - offset)).toBeLessThan(10);
        expect(quality.visibility.value).toBeCloseTo(tags.quality.visibility.value, 2);
        expect(Math.abs(quality.car.value - tags.quality.car.value)).toBeLessThan(4 * quality.car.standardError);
        expect(certified.fidelity).toBeLessThan(tags.certified.fidelity + 0.003);
        expect(certified.fidelity).toBeGreaterThan(tags.certified.fidelity - 0.02);
      }),
      { numRuns: 6 },
    );
  });

  it('marks what only tags can show as assumed, and claims no rate', async () => {
    const result = await runOn(textOf(darkCounts), { duration: '30 ms' });
    expect(['copied-streams', 'gaps', 'single-photon-interference'].map((code) => statusOf(result, code))).toEqual(
      Array(3).fill('assumed'),
    );
    expect([result.certified.entanglementRate, result.provenance.source]).toEqual([null, 'histogram']);
  });

  it('gives those of four outputs, each pair behind its own cables', async () => {
    const tags = await run({ source: { tags: save(dark) }, detectors: FOUR, framing });
    const curves = PAIRS.map((pair, i) => histogramBetween(dark, pair, { offset: 700 * i - 1000 }));
    const headings = [
      ['1-3', '1-4', '2-3', '2-4'],
      ['Ch1 vs Ch3', 'ch1 vs ch4 (counts)', 'D2&D3', 'counts 2_4'],
      ['++', '+-', 'A-B+', 'minus-minus'],
    ];
    const texts = headings.map((names) => [histogramText(names.map((name, i) => [name, curves[i]])), {}]);
    const reversed = histogramText(PAIRS.map(([a, b]) => [`${b}-${a}`, histogramBetween(dark, [b, a])]));
    for (const [text, keys] of [...texts, [reversed, {}], [picoQuantText(curves, 25), { curves: headings[0] }]]) {
      const result = await runOn(text, keys, { detectors: FOUR });
      expect(result.certified.fidelity).toBeCloseTo(tags.certified.fidelity, 2);
      expect([statusOf(result, 'side-peaks'), result.warnings]).toEqual(['passed', []]);
    }
  });

  it('may be the one that correlate wrote', async () => {
    const tags = save(dark);
    await inProcess(['correlate', tags, '--range', '10ns', '--bin', '20ps', '--out', join(folder, 'c')]);
    const [own, result] = await Promise.all(
      [{ tags }, { histogram: join(folder, 'c', 'histogram.csv') }].map((source) =>
        run({ source, detectors: FOUR, framing }),
      ),
    );
    expect(result.certified.fidelity).toBeCloseTo(own.certified.fidelity, 3);
    expect(result.warnings).toEqual([
      { code: 'unused-column', message: expect.stringContaining('"start1_stop2", "start3_stop4" were') },
    ]);
  });

  it('gives the fringe and the certificate over runs', async () => {
    const runs = [0, 90, 180, 270].map((degrees, i) => ({
      histogram: file(`phase${i}.txt`, textOf(histogramBetween(tagsAt((degrees * Math.PI) / 180, i), [1, 3]))),
      phase: `${degrees} deg`,
    }));
    const result = await run({ runs, detectors: TWO, framing });
    const { accidentalsSubtracted: net } = result.fringe;
    expect(Math.abs(net.visibility - 0.95)).toBeLessThan(3.5 * net.standardError);
    expect([result.certified.schmidtNumber, statusOf(result, 'fringe')]).toEqual([2, 'passed']);
    const twice = await run({ runs: [runs[2], runs[2]], detectors: TWO, framing });
    expect([failedChecks(twice), twice.certified.schmidtNumber]).toEqual([['repeated-run'], 1]);
  });

  it('is scanned, stored and opened again', async () => {
    const pipeline = { source: { histogram: 'other.txt' }, detectors: TWO, framing };
    const args = ['run', file('p.json', JSON.stringify(pipeline)), file('mine.txt', textOf(darkCounts)), '--out', 'o'];
    expect((await inProcess(args, { cwd: folder })).status).toBe(0);
    const { certified } = readJson(join(folder, 'o', 'result.json'));
    const again = await run({ source: { clicks: join(folder, 'o', 'clicks.json') }, detectors: TWO, framing });
    expect(again.certified).toEqual(certified);
    expect(existsSync(join(folder, 'o', 'report.html'))).toBe(true);
    expect(readFileSync(join(folder, 'o', 'report.html'), 'utf8')).toContain('histograms of coincidences');
    const sweep = { over: { dimension: [2, 4, 8] } };
    const { rows } = await scanPipeline(parsePipeline({ ...pipeline, source: { histogram: file('mine.txt') }, sweep }));
    expect(rows.map(({ status, certified: own }) => [status, own.schmidtNumber > 1])).toEqual([
      [expect.any(String), true],
      [expect.any(String), true],
      ['not certified', false],
    ]);
  });
});

describe('the certificate of a histogram', () => {
  it('is never above the truth, for any optics, bins and timing errors', LONG, async () => {
    let certified = 0;
    for (const seed of seeds(60)) {
      const random = dice(seed);
      const [visibility, late] = [random.pick([0, 0.5, 0.9, 1]), random.pick([0, 0, 0.02, 0.2])];
      const error = ({ uniform, pick }) => (uniform() < late ? pick([-4000, -2000, 2000, 4000]) : 0);
      const optics = fransonOptics({
        visibility,
        phase: Math.PI,
        optics: [randomArms(random), randomArms(random)],
        error,
      });
      const tags = record(optics, 60_000, seed, { jitter: random.pick([2, 30]) });
      const grid = { step: random.pick([25, 81, 230, 480]), bins: 900, offset: random.between(-500, 500) };
      const result = await runOn(textOf(histogramBetween(tags, [1, 3], grid), grid)).catch((fault) => {
        expect(fault.message).toMatch(/not the three|no peak/);
      });
      // Timing errors of two bins leave a frame of two, and those of one stay in it half the time.
      const truth = (((1 + visibility) / 2) * (1 - late)) / (1 - late + late / 4);
      expect(result?.certified.fidelity ?? 0).toBeLessThanOrEqual(truth);
      certified += Number(result?.certified.schmidtNumber === 2);
    }
    expect(certified).toBeGreaterThan(10);
  });

  it.each([0, Math.PI / 2, Math.PI])('is refused with half or twice the delay, at a phase of %s', async (phase) => {
    const text = textOf(histogramBetween(tagsAt(phase, 2, 10_000), [1, 3]));
    for (const binSize of ['1 ns', '4 ns'])
      await expect(runOn(text, {}, { framing: { ...framing, binSize } })).rejects.toThrow(/not the three.*binSize/);
  });

  it('is withheld where the histogram, or its padding, hides the timing errors', async () => {
    const cut = { first: -5000 };
    const padded = darkCounts.map((count, bin) => (bin < 600 ? count : 0));
    for (const text of [textOf(darkCounts.slice(200, 600), cut), textOf(padded)]) {
      const result = await runOn(text);
      expect([failedChecks(result), result.certified.schmidtNumber]).toEqual([['histogram'], 1]);
      expect(result.quality.visibility.value).toBeGreaterThan(0.9);
    }
  });

  it('has a less certain CAR where it shows less of the floor', async () => {
    const texts = [textOf(darkCounts), textOf(darkCounts.slice(230, 570), { first: -4250 })];
    const [whole, short] = (await Promise.all(texts.map((text) => runOn(text)))).map(({ quality }) => quality.car);
    expect(short.standardError / short.value).toBeGreaterThan((1.5 * whole.standardError) / whole.value);
    expect(Math.abs(short.value - whole.value)).toBeLessThan(3 * short.standardError);
  });

  it('stands without any accidentals', async () => {
    const clean = darkCounts.map((count, bin) =>
      Math.abs((bin % 80) - 40) > 32 && Math.abs(bin - 400) < 100 ? count : 0,
    );
    const { certified, quality } = await runOn(textOf(clean));
    expect([certified.schmidtNumber, quality.car]).toEqual([2, null]);
  });

  it('fails where the outputs are correlated without interference', async () => {
    const curves = PAIRS.map(([a, b]) => [`${a}-${b}`, histogramBetween(dark, [a, b])]);
    const sorted = curves.map(([name, counts], i) => [name, counts.map((n) => (i % 3 ? n : 3 * n))]);
    const fake = sorted.map(([name], i) => [name, sorted[i][1].map((n) => (i % 3 ? Math.round(n / 3) : n))]);
    expect(failedChecks(await runOn(histogramText(fake), {}, { detectors: FOUR }))).toEqual(['side-peaks']);
  });

  it('comes with a warning of pulsed light', async () => {
    const grid = { first: -30_000, bins: 2400 };
    const pulses = { period: 12_500, first: 3000, slots: 1, spacing: 0 };
    const tags = record(fransonOptics({ phase: Math.PI }), 30_000, 1, { pairs: 8e6, pulses });
    expect(codes(await runOn(textOf(histogramBetween(tags, [1, 3], grid), grid)))).toContain('other-peaks');
  });
});

describe('the file of a histogram', () => {
  const rows = (cellsOf, separator = ',') =>
    darkCounts.map((count, bin) => cellsOf(25 * bin - 10_000, count, bin).join(separator));
  const lines = (...all) => `${all.flat().join('\n')}\n`;
  const plain = rows((time, count) => [time, count]);

  it.each([
    [
      'in seconds',
      lines(
        'tau [s],coincidences',
        rows((time, count) => [time / 1e12, count]),
      ),
      {},
    ],
    ['from late to early', lines('delay_ps,N', plain.toReversed()), {}],
    [
      'with the counts first',
      lines(
        'counts;time (ns)',
        rows((time, count) => [count, time / 1000], ';'),
      ),
      {},
    ],
    [
      'with rounded times',
      lines(
        't (ns) counts',
        rows((time, count) => [(time / 1000).toFixed(2), count], ' '),
      ),
      {},
    ],
    [
      "with pandas' index",
      lines(
        ',time_ps,counts',
        rows((time, count, bin) => [bin, time, count]),
      ),
      {},
    ],
    ['with a row of units', lines('Delay,Counts', 'ps,-', plain), {}],
    ['without a header', lines(plain), { tick: '1 ps' }],
    ['without times', lines(darkCounts), { tick: '25 ps' }],
    ["as a MultiHarp's", picoQuantText([darkCounts], 25, 'ns/bin'), {}],
    [
      'beside a curve that is left out',
      picoQuantText([darkCounts.map(() => 0), darkCounts], 25),
      { curves: ['', '1-3'] },
    ],
  ])('is read %s', async (_, text, keys) => {
    const [expected, found] = [await runOn(textOf(darkCounts)), await runOn(text, keys)];
    expect(found.quality.visibility.value).toBeCloseTo(expected.quality.visibility.value, 4);
    expect(found.warnings).toEqual([]);
  });

  it('has a numeric column that it does not use named', async () => {
    const { warnings } = await runOn(
      lines(
        'time (ps),counts,g2,note',
        rows((time, count) => [time, count, count / 7, 'ok']),
      ),
    );
    expect(warnings).toEqual([{ code: 'unused-column', message: expect.stringMatching(/: "g2" was not read/) }]);
  });

  it('takes settings from its headings, in the unit of the first', async () => {
    const curves = [darkCounts, histogramBetween(tagsAt(0, 2, 10_000), [1, 3])];
    const { runs } = await runOn(
      histogramText([
        ['counts at 0.4 V', curves[0]],
        ['900 mV', curves[1]],
      ]),
    );
    expect(runs.map(({ setting }) => setting)).toEqual([0.4, 0.9].map((value) => ({ value, unit: 'V' })));
  });

  it('takes none from a heading that tells no runs apart', async () => {
    const { clicks } = await runOn(histogramText([['Counts per 25 ps', darkCounts]]));
    expect(clicks.setting).toBeUndefined();
  });

  const two = (...names) => histogramText(names.map((name) => [name, darkCounts]));
  it.each([
    ['times without a unit', lines('time,counts', plain), {}, /no unit.*source\.tick/],
    ['a tick against its unit', textOf(darkCounts), { tick: '1 ns' }, /in ps, but source\.tick/],
    ['no times', lines(darkCounts), {}, /how wide its bins are/],
    [
      'a missing bin',
      lines('time (ps),counts', plain.toSpliced(300, 1)),
      {},
      /line 302: the times are not in even steps/,
    ],
    ['an empty cell', lines('time (ps),counts', plain.with(9, '-9775,')), {}, /line 11: the count is missing/],
    ['a first time that is none', lines('time (ps),counts', plain.with(0, 'NaN,3')), {}, /line 2: "NaN" is not a time/],
    ['rates', textOf(darkCounts.map((count) => count / 8)), {}, /not a whole count/],
    ['a full counter', textOf(darkCounts.map((count) => Math.min(65_535, 500 * count))), {}, /stopped at 65,535/],
    ['a cut export', picoQuantText([darkCounts], 25).slice(0, -500), {}, /cut short/],
    ['curves without names', picoQuantText([darkCounts, darkCounts], 25), {}, /column "1".*not clear.*under curves/],
    ['two columns of counts', two('counts', 'counts 2'), {}, /what tells it from the other/],
    ['channels of no pair', two('1-2', '1-7'), {}, /no column is of a channel of Alice's/],
    ['unlike settings', two('1 V', '2 mW'), {}, /"2 mW": its setting is not of the kind/],
    ['too few names', two('a', 'b'), { curves: ['1-3'] }, /2 columns of counts, but curves names 1/],
    ['coarse bins', textOf(darkCounts, { step: 600 }), {}, /bins of 600 ps are wider/],
    ['nothing but a floor', textOf(darkCounts.map((_, bin) => 5 + (bin % 3))), {}, /no peak stands/],
    ['no counts', textOf(darkCounts.map(() => 0)), {}, /no peak stands/],
    ['slices', textOf(darkCounts), { slices: 4 }, /source\.slices.*a histogram holds no times/],
  ])('is refused with %s', async (_, text, keys, message) => {
    await expect(runOn(text, keys)).rejects.toThrow(message);
  });

  it("needs a Franson bench's detectors, and to say which pair it is of", async () => {
    await expect(runOn(textOf(darkCounts), {}, { detectors: undefined })).rejects.toThrow(/Write detectors: \{ alice/);
    await expect(runOn(textOf(darkCounts), {}, { detectors: FOUR })).rejects.toThrow(/which two of the 4 detectors/);
  });

  it('is not compared with a model, which needs singles', async () => {
    expect(codes(await runOn(textOf(darkCounts), {}, { model: { pairRate: 1e6 } }))).toEqual(['no-comparison']);
  });

  it('survives damage', LONG, async () => {
    const { fuzz } = fuzzer(file);
    const read = (histogram) => run({ source: { histogram }, detectors: TWO, framing });
    const phases = histogramText([
      ['0 deg', histogramBetween(tagsAt(0), [1, 3])],
      ['180 deg', darkCounts],
    ]);
    for (const text of [textOf(darkCounts), picoQuantText([darkCounts], 25), phases])
      await fuzz(Buffer.from(text), read);
  });
});
