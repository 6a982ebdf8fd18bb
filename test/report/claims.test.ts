// What a report says of runs, roles and faults, on tags that share no code with the simulator.
import { describe, expect, it } from 'vitest';
import { fidelity } from '../../src/core/bounds/fidelity.js';
import { convertTags, mergeClicks, parsePipeline, simulatePipeline } from '../../src/index.js';
import { reportOf } from '../../src/report/report.js';
import { terminalText } from '../../src/report/terminal.js';
import { addBeacon, clicksOf, dice, numbered, timeBinOptics } from '../helpers/bench.js';
import { scratch } from '../helpers/files.js';
import { FRAMING, MODEL, predict, simulated } from '../helpers/links.js';
import { LONG, longExcept } from '../helpers/long.js';
import { FOUR, fransonOptics, laboratory, record, seeds, TOA, TWO, toaOptics } from '../helpers/outputs.js';

const { file } = scratch();
const { save, run } = laboratory(file);
const textOf = (result) => terminalText(reportOf(result)).replace(/\s+/g, ' ');
const wholeOf = (result) => JSON.stringify(reportOf(result));
const sectionOf = (result, name) => reportOf(result).sections.find(({ title }) => title === name);
const verdictOf = (result, name) => reportOf(result).verdicts.find(({ question }) => question === name);
const near = (value, share = 0.05) => expect.toSatisfy((own) => Math.abs(own / value - 1) < share);

describe('bases recorded in turn', () => {
  const [arrivals, outputs] = [record(toaOptics(), 8000, 1), record(fransonOptics(), 16_000, 2)];
  const rateOf = (recording, channel, seconds) => recording.find(([own]) => own === channel)[1].length / seconds;
  const [toa, plus] = [rateOf(arrivals, 1, 0.08), rateOf(outputs, 1, 0.16)];

  it('give a channel its singles in each of its roles, and speak of no darkest run', async () => {
    const result = await run({
      runs: [
        { tags: save(arrivals), detectors: TOA },
        { tags: save(outputs), detectors: FOUR },
      ],
      framing: FRAMING,
    });
    expect(result.quality.singlesByRole[1]).toMatchObject({
      'alice.toa': { value: near(toa, 0.01) },
      'alice.plus': { value: near(plus, 0.01) },
    });
    expect(textOf(result)).toMatch(/Alice, time basis \(toa\) 1 [\d,]+ ± [\d,]+ Alice, plus 1 /);
    expect(wholeOf(result)).not.toMatch(/darkest| or plus/i);
  });

  it.each([
    ['after a pause', 600],
    ['at once', 0.08],
  ])('count a detector only while it has light, as runs and as parts that follow %s', async (_, start) => {
    const moved = (recording, channels, from) =>
      recording.map(([own, times]) => [channels[own - 1], times.map((time) => time + from * 1e12)]);
    const tags = [moved(arrivals, [1, 8, 4, 9], 0), moved(outputs, [2, 3, 5, 6], start)].map((one) => save(one));
    const { quality: ofRuns } = await run({ runs: tags.map((one) => ({ tags: one })), framing: FRAMING });
    const { quality: ofParts } = await run({ source: { tags }, framing: FRAMING });
    expect(ofRuns.singles).toMatchObject({ 1: near(toa, 0.01), 2: near(plus, 0.01) });
    expect(ofParts.singles).toMatchObject({ 1: near(toa), 2: near(plus) });
    expect(ofParts.car.value).toEqual(near(ofRuns.car.value));
  });
});

it.each([
  ['one output', TWO, [0, 1, 2, Math.PI, 4, 5]],
  ['both outputs, at both extremes', FOUR, [0, 1.5, Math.PI, 4.5]],
])('gives the visibility of the darkest runs one sign, with %s', async (_, detectors, phases) => {
  const runs = phases.map((phase, i) => ({ tags: save(record(fransonOptics({ phase }), 6000, i)) }));
  const result = await run({ runs, detectors, framing: FRAMING });
  const { head, rows } = sectionOf(result, 'Runs').blocks[0];
  const darkest = rows
    .filter((row) => row.at(-1) === 'yes')
    .map((row) => Number.parseFloat(row[head.indexOf('Visibility')]));
  expect(darkest.length).toBe(detectors === TWO ? 1 : 2);
  for (const shown of darkest) expect(shown).toEqual(near(100 * result.quality.visibility.value, 0.03));
});

it("leaves a beacon's flashes out of the peaks of frames, as the counts do", async () => {
  const random = dice(1);
  const clicks = clicksOf({ optics: timeBinOptics(), pairs: 1e5, seconds: 0.1 }, random);
  const peaksOf = async () =>
    (
      await run({ source: { tags: save(numbered(clicks.flat())) }, framing: FRAMING })
    ).diagnostics.peaks.counts.dd12.reduce((a, b) => a + b);
  const without = await peaksOf();
  addBeacon(clicks, { period: 1e8, seconds: 0.1, chance: 1, width: 100 }, random);
  expect(await peaksOf()).toEqual(near(without, 0.01));
});

describe('advice', () => {
  const model = { kind: 'continuous', pairRate: 1e5, visibility: 0.96, jitter: 3e-11 };
  const advised = (optics) =>
    run({ source: { tags: save(record(optics, 30_000, 1)) }, toaProbability: 0.5, framing: FRAMING, model });

  it('promises nothing from a separable source', async () => {
    const result = await advised(timeBinOptics({ visibility: 0 }));
    expect(sectionOf(result, 'Advice').blocks).toEqual([
      { kind: 'text', text: expect.stringMatching(/^None.*far more coherence/) },
    ]);
    expect(verdictOf(result, 'Confidence').tone).toBe('doubtful');
  });

  it('and the state give way to a failed check', async () => {
    const result = await advised(timeBinOptics({ delay: 3000 }));
    for (const title of ['Advice', 'Bounded state'])
      expect(sectionOf(result, title).blocks[0].text).toMatch(/check .*failed/);
    expect(verdictOf(result, 'Confidence')).toMatchObject({ answer: 'None', tone: 'bad' });
    expect(wholeOf(result)).not.toMatch(/hold jointly|Lower bounds on/);
  });
});

it('says that no length would give a key of a bad link, and never of a short run of a good one', LONG, async () => {
  const measured = (count, seed, visibility?) =>
    run({ source: { tags: save(record(timeBinOptics({ visibility }), count, seed)) }, framing: FRAMING });
  for (const count of [100, 300, 1000])
    for (const seed of seeds(3)) expect(wholeOf(await measured(count, seed))).not.toMatch(/no length|costs more/i);
  expect(wholeOf(await measured(30_000, 1, 0))).toMatch(/no length of recording/);
});

longExcept(0).each([
  [FOUR, '3 ns'],
  [FOUR, '1.2 ns'],
  [FOUR, '4 ns'],
  [FOUR, '10 ns'],
  [TWO, '1.5 ns'],
])('tells a Franson bench of a wrong binSize, and does not send it to calibrate (%#)', async (detectors, binSize) => {
  const tags = save(record(fransonOptics({ phase: Math.PI }), 20_000, 1));
  const result = await run({
    source: { tags },
    detectors,
    framing: { dimension: 4, binSize, binWidth: `${Number.parseFloat(binSize) / 4} ns` },
  });
  const { detail } = verdictOf(result, 'Entanglement');
  expect(detail).toMatch(/binSize of about (2|1\.9|2\.1) ns/);
  expect(detail).not.toMatch(/calibrate/);
});

it('does not send it there either when its side peaks are out of sight', async () => {
  const tags = save(record(fransonOptics(), 5000, 1));
  const result = await run({ source: { tags }, detectors: FOUR, framing: { dimension: 4, binSize: '0.4 ns' } });
  expect(verdictOf(result, 'Entanglement').detail).toMatch(
    /binSize is far from their delay, which timebin init measures.$/,
  );
});

it('sends a Franson bench with a wrong delay to calibrate', async () => {
  const detectors = { ...FOUR, bob: { plus: { channel: 3, delay: '0.7 ns' }, minus: 4 } };
  const result = await run({ source: { tags: save(record(fransonOptics(), 20_000, 1)) }, detectors, framing: FRAMING });
  expect(verdictOf(result, 'Entanglement').detail).toMatch(/Set calibrate: true, or correct the delays/);
});

it('calls simulated counts so, after they were stored and merged', async () => {
  const parts = await Promise.all(seeds(2).map((seed) => run(simulated({ duration: 0.01, seed }))));
  const clicks = file('clicks.json', JSON.stringify(mergeClicks(parts.map((part) => part.clicks))));
  const { subtitle, sections } = reportOf(await run({ source: { clicks } }));
  expect(subtitle).toMatch(/^Simulated, stored counts/);
  for (const text of Object.values(sections.find(({ files }) => files).files)) expect(text).toMatch(/simulated/);
});

it('calls the tags of a PTU file simulated if simulate wrote it, also once it is converted or sliced', async () => {
  await simulatePipeline(parsePipeline(simulated({ duration: 0.01 })), file('made.ptu'));
  await convertTags(file('made.ptu'), file('copy.ptu'));
  await convertTags(file('made.ptu'), file('plain.csv'));
  await convertTags(file('plain.csv'), file('plain.ptu'));
  const reportOn = async (name, slices) =>
    reportOf(await run({ source: { tags: file(name), slices }, framing: FRAMING }));
  const reports = [await reportOn('made.ptu'), await reportOn('copy.ptu', 2), await reportOn('plain.ptu')];
  expect(reports.map(({ subtitle }) => subtitle.split(' · ')[0])).toEqual(['Simulated', 'Simulated', 'Measured']);
  expect(reports[0].sections.find(({ files }) => files).files['timebin-methods.txt']).toMatch(/\d simulated time tags/);
});

it('gives no round-off as a fidelity', () => {
  const diagonal = [
    [0.5, 0],
    [0, 0.5],
  ];
  expect(fidelity({ diagonal, coherences: [-0.5] })).toBe(0);
  const result = predict({ framing: FRAMING, model: MODEL });
  expect(textOf({ ...result, estimate: { ...result.estimate, fidelity: 1.8e-33 } })).toContain('Fidelity 0 ');
});

it('says how long the run is that a predicted key takes', () => {
  const result = predict({ framing: FRAMING, model: { ...MODEL, duration: '90 s' } });
  expect(verdictOf(result, 'Key').detail).toMatch(/^Made in 90 s/);
  for (const text of Object.values(sectionOf(result, 'For a paper').files)) expect(text).toContain('in 90 s');
});
