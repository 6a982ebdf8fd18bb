import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { mapCounts } from '../../src/core/clicks/clicks.js';
import { analyzeClicks, mergeClicks, parsePipeline, readClicks, scanPipeline } from '../../src/index.js';
import { toJson } from '../../src/node/io/json.js';
import { resultReport } from '../../src/report/result-report.js';
import { faultyTags } from '../helpers/faulty-bench.js';
import { CASES, codes, describeWithData, readJson, scratch, timebin } from '../helpers/files.js';
import { inProcess } from '../helpers/in-process.js';
import { FRAMING, failedChecks, run, runUncompared, simulated } from '../helpers/links.js';
import { LONG, longExcept } from '../helpers/long.js';

const { file, folder } = scratch();
const measured = (bench, changes = {}, seed?) =>
  run({
    source: { tags: file('run.dump', faultyTags({ seconds: 0.1, ...bench }, seed)) },
    framing: FRAMING,
    ...changes,
  });
const onBoth = (values) => [values, values];
const TRIVIAL = { schmidtNumber: 1, eof: 0, vonNeumannKey: expect.toSatisfy((key) => key <= 0) };
const sortsByPolarisation = (random) => onBoth(random.uniform() < 0.5 ? 0.9 : 0.1);

describe('a source without coherence', () => {
  longExcept(1, 4, 5, 7, 8).each([
    ['splitters of 70:30', { splitters: [0.7, 0.7] }, 'output-balance', /splitter is (69|70|71):/],
    ['splitters of 97:3', { splitters: [0.97, 0.97] }, 'output-balance', /splitter is 9\d:/],
    ['weak minus detectors', { efficiencies: onBoth([1, 1, 0.1]) }, 'output-balance', /minus counts [\d.]+% of plus/],
    ['minus detectors a frame late', { delays: onBoth([0, 0, 15_000]) }, 'peak-positions', /Bob's minus has no peak/],
    ['minus detectors a bin late', { delays: onBoth([0, 0, 2000]) }, 'peak-positions', /minus is 2 ns later/],
    ['a delay of two bins', { delay: 4000 }, 'interferometer-delay', /a delay of 4 ns/],
    ['a delay of ten bins', { delay: 20_000 }, 'interferometer-delay', /one peak where two arms give two/],
    [
      'crosstalk between equal outputs',
      {
        crosstalk: [
          [2, 5, 0.3],
          [3, 6, 0.3],
        ],
      },
      'closure',
      /crosstalk/,
    ],
    ['splitters that sort by polarisation', { hidden: sortsByPolarisation }, 'side-peaks', /polarisation/],
  ])('is not certified with %s, by run, by scan or from its clicks', async (_, fault, code, cause) => {
    const require = { 'certified.eof': { min: 1e-9 } };
    const result = await measured({ visibility: 0, ...fault }, { require });
    expect([failedChecks(result)[0], result.certified, result.requirements[0].met]).toMatchObject([
      code,
      TRIVIAL,
      false,
    ]);
    const [entanglement, key] = resultReport(result).verdicts;
    expect([entanglement, key]).toMatchObject([
      { answer: 'Not certified', detail: expect.stringMatching(cause) },
      { answer: 'Not certified' },
    ]);

    const stored = analyzeClicks(await readClicks(file('clicks.json', toJson(result.clicks))));
    expect([stored.checks, stored.certified]).toEqual([result.checks, result.certified]);

    const sweep = { over: { dimension: [2, 4] } };
    const scan = await scanPipeline(parsePipeline({ source: { tags: file('run.dump') }, framing: FRAMING, sweep }));
    expect(scan.rows).toMatchObject(onBoth({ status: 'not certified', certified: TRIVIAL }));
    expect(scan.rows[1].failed).toEqual(result.checks.filter(({ status }) => status === 'failed'));
    expect(failedChecks(scan)[0]).toBe(code);
  });

  longExcept(0).each([false, true])(
    'is not certified from the same file for both parties (calibrate: %s)',
    async (calibrate) => {
      const tags = file('one.dump', faultyTags({ visibility: 0, seconds: 0.02 }));
      const detectors = { bob: { toa: 1, plus: 2, minus: 3 } };
      const require = { 'certified.coincidenceRate': { min: 0 } };
      const result = await run({
        source: { tags: { alice: tags, bob: tags } },
        detectors,
        framing: FRAMING,
        calibrate,
        require,
      });
      expect(result.estimate.schmidtNumber).toBe(4);
      expect([failedChecks(result), result.certified]).toMatchObject([['copied-streams'], TRIVIAL]);
      expect(result.requirements).toMatchObject([{ met: false, withheld: true }]);
    },
  );

  it('is not certified from matrices alone, where they show uneven outputs', async () => {
    const { peaks, singles, runs, pauses, ...matrices } = (await measured({ visibility: 0, splitters: [0.8, 0.8] }))
      .clicks;
    const analysis = analyzeClicks(matrices);
    expect([analysis.estimate.schmidtNumber, failedChecks(analysis), analysis.certified]).toMatchObject([
      2,
      ['output-balance'],
      TRIVIAL,
    ]);
  });
});

describe('an entangled source', () => {
  it('keeps most of its key behind uneven splitters or weak detectors', LONG, async () => {
    const { certified: even } = await measured({ visibility: 0.96, seconds: 0.3 });
    for (const fault of [{ splitters: [0.75, 0.75] }, { efficiencies: onBoth([1, 1, 0.4]) }]) {
      const result = await measured({ visibility: 0.96, seconds: 0.3, ...fault });
      expect(result.checks.find(({ status }) => status === 'failed')).toEqual({
        code: 'output-balance',
        status: 'failed',
        message: expect.any(String),
      });
      expect(result.certified.vonNeumannKey / even.vonNeumannKey).toSatisfy((kept) => kept > 0.8 && kept < 1.08);
      expect(
        resultReport(result)
          .sections.find(({ title }) => title === 'Figures')
          .blocks.at(-1).head,
      ).toContain('Estimate (unsafe)');
    }
  });

  it('gains nothing from crosstalk between the toa channels', LONG, async () => {
    const result = await measured({ visibility: 0.96, crosstalk: [[1, 4, 0.2]] });
    expect([failedChecks(result), result.certified]).toMatchObject([['closure'], { ...TRIVIAL, coincidenceRate: 0 }]);
  });

  it('is charged for stray light on its toa detectors as if all had seen it', LONG, async () => {
    const one = await measured({ visibility: 0.99, seconds: 0.4, stray: [1e6, 0, 0, 1e6] });
    const both = await measured({ visibility: 0.99, seconds: 0.4, stray: onBoth([1e6, 5e5, 5e5]).flat() });
    expect([failedChecks(one), failedChecks(both)]).toEqual([['accidentals'], []]);
    expect(one.estimate.fidelity).toBeGreaterThan(both.estimate.fidelity + 0.1);
    expect(Math.abs(one.certified.fidelity - both.certified.fidelity)).toBeLessThan(0.07);
  });

  it('has the same certified bounds with and without toaProbability', LONG, async () => {
    for (const dimension of [2, 3, 8]) {
      const framing = { ...FRAMING, dimension };
      const [given, unknown] = [
        await measured({ visibility: 1 }, { framing, toaProbability: 0.5 }),
        await measured({ visibility: 1 }, { framing }),
      ];
      expect([given.state.normalization, given.certified]).toEqual(['basis', unknown.certified]);
    }
  });
});

describe('stored counts', () => {
  it('prove nothing once accidentals are subtracted, even if a sum makes them whole', async () => {
    const [a, b] = [await measured({ visibility: 0.96 }), await measured({ visibility: 0.96 }, {}, 2)].map(
      ({ clicks }) => mapCounts(clicks, (count) => Math.max(0, count - 0.5)),
    );
    for (const analysis of [analyzeClicks(a), analyzeClicks(mapCounts(mergeClicks([a, b]), Math.round))])
      expect([failedChecks(analysis), analysis.certified]).toMatchObject([['whole-counts'], TRIVIAL]);
  });

  it('prove nothing if a run is merged twice, under any name or delays', async () => {
    const [first, second] = [
      (await measured({ visibility: 0.96 }, {}, 2)).clicks,
      (await measured({ visibility: 0.96 })).clicks,
    ];
    const again = (
      await measured(
        { visibility: 0.96 },
        { detectors: { bob: { toa: { channel: 4, delay: '9 ps' }, plus: 5, minus: 6 } } },
      )
    ).clicks;
    expect(failedChecks(analyzeClicks(mergeClicks([first, second])))).toEqual([]);
    const repeated = analyzeClicks(mergeClicks([mergeClicks([first, second]), again]));
    expect([failedChecks(repeated), repeated.certified]).toMatchObject([['repeated-run'], TRIVIAL]);
    const { runs, ...unnamed } = first;
    expect(failedChecks(analyzeClicks(mergeClicks([unnamed, structuredClone(unnamed)])))).toEqual(['repeated-run']);
  });

  it('carry one bad run of a campaign through merge, with its name', LONG, async () => {
    file('good.json', toJson((await measured({ visibility: 0.96, seconds: 0.3 })).clicks));
    file('bad.json', toJson((await measured({ visibility: 0.96, seconds: 0.02, delay: 4000 })).clicks));
    const { stderr } = await inProcess(['merge', 'good.json', 'bad.json', '--out', 'all.json'], { cwd: folder });
    expect(stderr).toMatch(/warning: In bad.json: binSize is 2 ns/);
    const result = await run({ source: { clicks: file('all.json') } });
    expect([failedChecks(result), result.certified]).toMatchObject([['interferometer-delay'], TRIVIAL]);
  });

  it('do not average opposite splitters into even ones', LONG, async () => {
    const parts = [];
    for (const split of [0.9, 0.1])
      parts.push((await measured({ visibility: 0, splitters: [split, split] }, {}, 10 * split)).clicks);
    expect(analyzeClicks(mergeClicks(parts)).certified).toMatchObject(TRIVIAL);
  });
});

it('watch marks a run that failed a check', LONG, () => {
  mkdirSync(file('incoming'));
  writeFileSync(
    file('incoming/late.dump'),
    faultyTags({ visibility: 0, seconds: 0.05, delays: onBoth([0, 0, 15_000]) }),
  );
  file('watch.json', JSON.stringify({ framing: FRAMING }));
  timebin(['watch', 'watch.json', 'incoming', '--out', 'watched', '--once', '--settle', '0'], { cwd: folder });
  expect(readJson(file('watched/runs.json')).runs).toMatchObject([
    { status: 'check failed', note: expect.stringMatching(/no peak at these delays/), certified: TRIVIAL },
  ]);
  expect(readFileSync(file('watched/index.html'), 'utf8')).toMatch(/Not certified/);
});

describe("the simulator's faults", () => {
  longExcept(6, 8).each([
    [{ splitter: 0.7 }, 'output-balance', /Alice's splitter is (69|70|71):/],
    [{ armLoss: { alice: '6 dB', bob: 0 } }, 'output-balance', /Alice's long arm passes 2\d% of the short. Match/],
    [{ efficiencies: { 3: 0.3, 6: '30 %' } }, 'output-balance', /minus counts (28|29|30|31|32)% of plus/],
    [{ interferometerDelay: '3 ns' }, 'interferometer-delay', /a delay of 3 ns/],
    [{ delays: { 6: '12 ns' } }, 'peak-positions', /Bob's minus has no peak/],
    [{ crosstalk: { from: 1, to: 4, probability: 0.2 } }, 'closure', /coincide 1\.[56]\d* times/],
    [{ strayLight: { 1: '2 MHz', 4: '2 MHz' } }, 'accidentals', /toa detectors have/],
    [
      {
        efficiencies: { 4: 0, 5: 0, 6: 0 },
        crosstalk: [1, 2, 3].map((from) => ({ from, to: from + 3, probability: 1 })),
      },
      'copied-streams',
      /copies of Alice's/,
    ],
    [{ phase: '90 deg' }, 'no-interference', /phase/],
  ])('%j are found', async (fault, code, message) => {
    const { checks, warnings } = await runUncompared(simulated({ duration: 0.3, ...fault }));
    const findings = [...checks.filter(({ status }) => status === 'failed'), ...warnings];
    expect(findings[0]).toMatchObject({ code, message: expect.stringMatching(message) });
  });

  it('include afterpulses, which only add tags', LONG, async () => {
    const [plain, echoing] = [
      await runUncompared(simulated({ duration: 0.1 })),
      await runUncompared(simulated({ duration: 0.1, afterpulsing: { probability: 0.05 } })),
    ];
    expect(echoing.provenance.tags.total / plain.provenance.tags.total).toBeCloseTo(1.05, 2);
    expect([echoing.provenance.tags.late, failedChecks(echoing)]).toEqual([0, []]);
  });

  it('must name detectors', () => {
    expect(() => parsePipeline(simulated({ duration: 1, strayLight: { 9: 100 } }))).toThrow(
      /strayLight.*channel 9 is no detector/,
    );
  });
});

describeWithData(
  "another program's faulty runs",
  () => {
    const judged = async (name, tags, ...keys) => {
      const [pipeline, ...files] = ['p.yaml', ...tags].map((one) => `${CASES}/verdicts/${name}/${one}`);
      return JSON.parse(
        (await inProcess(['run', pipeline, ...files, '--json', ...keys.flatMap((key) => ['--set', key])])).stdout,
      );
    };

    it.each([
      ['wrong-bin-size', ['run.ptu'], ['framing.binSize=20 ns', 'framing.binWidth=1 ns'], /a delay of 2 ns/],
      ['phase-90', ['run.ptu'], [], /visibility is about 0.*phase/],
      ['wrong-delays', ['run.ptu'], [], /no peak at these delays. Set calibrate/],
      ['pulse-on-edge', [], ['framing.origin=3 ns'], /edges of the bins.*origin to about 2 ns/],
      ['one-output', ['phase0.ptu'], [], /minus, so the visibility is unknown/],
    ])('%s is told what is wrong', async (name, tags, keys, cause) => {
      const result = await judged(name, tags, ...keys);
      expect(result.certified).toMatchObject(TRIVIAL);
      expect(resultReport(result).verdicts[0].detail).toMatch(cause);
      expect(JSON.stringify(result.warnings)).not.toMatch(/record for longer/i);
    });

    it('pulse-on-edge has a key at the origin that it is told', async () => {
      expect((await judged('pulse-on-edge', [], 'framing.origin=2 ns')).certified.vonNeumannKey).toBeGreaterThan(0);
    });

    it('gap lasts as long as its two parts, whose bases were recorded in turn', async () => {
      const result = await judged('gap', ['toa.ptu', 'tsup.ptu']);
      expect([result.clicks.duration, codes(result)]).toEqual([expect.closeTo(0.04, 3), ['gaps']]);
      expect(result.checks).toContainEqual(expect.objectContaining({ code: 'closure', status: 'assumed' }));
    });
  },
  CASES,
);
