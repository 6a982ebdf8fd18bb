import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { range, sum } from '../../src/core/numeric/arrays.js';
import { Random } from '../../src/core/numeric/random.js';
import { analyzeClicks } from '../../src/core/setups/table.js';
import { BlockSums } from '../../src/core/timeline/blocks.js';
import { setOf } from '../../src/core/timeline/search.js';
import { selectStretches } from '../../src/core/timeline/select.js';
import { mergeClicks, parsePipeline, writeOutputs } from '../../src/index.js';
import { selectionSentences } from '../../src/report/sections/selection.js';
import { FILES, onClock } from '../helpers/bench.js';
import { changingTags, drawnReceiver, KINDS } from '../helpers/changing.js';
import { codes, scratch } from '../helpers/files.js';
import { FRAMING, failedChecks, predict, run } from '../helpers/links.js';
import { LONG, longExcept } from '../helpers/long.js';

const { file } = scratch();
const SETTINGS = { confidence: 0.99 };
const STAGES = [{ until: 0.403 }, { until: 0.709, visibility: 0 }, { until: 1.2 }];
let saved = 0;

function pipelineOf(kind, stages = STAGES, bench = {}) {
  const tags = file(`run${saved++}.dump`, FILES.dump(changingTags(kind, stages, { pairs: 2e4, ...bench })));
  return { source: { tags }, ...KINDS[kind].pipeline };
}

const worthOf = ({ keyLength, certified }) => keyLength.bits || certified.entanglementRate;

/** How far the edges of some spans lie from some times, at most. */
function missOf(spans, times) {
  const edges = spans.flatMap(({ from, to }) => [from, to]);
  expect(edges).toHaveLength(times.length);
  return Math.max(...edges.map((edge, i) => Math.abs(edge - times[i])));
}

longExcept(1).each(Object.keys(KINDS))(
  'leaves out a lost lock of a %s, from tags and from stored counts',
  async (kind) => {
    const pipeline = pipelineOf(kind, STAGES, kind === 'toa-tsup' ? { pairs: 5e4 } : {});
    const [plain, chosen] = [await run(pipeline), await run({ ...pipeline, select: 'auto' })];
    const { selection, timeline } = chosen;
    expect(missOf(selection.excluded, [0.403, 0.709])).toBeLessThan(1.5 * plain.clicks.blocks.step);
    expect(selection.excluded[0].reason).toBe('lost phase lock');
    expect(worthOf(chosen)).toBeGreaterThan(1.3 * worthOf(plain));
    expect(chosen.quality.visibility.value).toBeGreaterThan(0.9);
    expect(sum(timeline.rows.slice(0, 40).map(({ visibility }) => visibility.value)) / 40).toBeGreaterThan(0.85);
    expect([failedChecks(chosen), chosen.clicks]).toEqual([[], plain.clicks]);
    expect(timeline.rows.filter(({ selected }) => !selected).map(({ from }) => from)[0]).toBe(
      selection.excluded[0].from,
    );
    expect([plain, chosen].map((one) => codes(one).includes('select-would-gain'))).toEqual([true, false]);
    expect(selectionSentences(chosen).flat().join('')).toMatch(/from 0 s to \d+ ms and from 7\d\d ms.*whole duration/);

    await writeOutputs(chosen, file(kind));
    const stored = { ...pipeline, source: { clicks: file(`${kind}/clicks.json`) } };
    const again = await run({ ...stored, select: 'auto' });
    for (const name of ['selection', 'timeline', 'certified', 'keyLength']) expect(again[name]).toEqual(chosen[name]);
    expect((await run(stored)).certified).toEqual(plain.certified);
    const [head, ...rows] = readFileSync(file(`${kind}/timeline.csv`), 'utf8')
      .trim()
      .split('\n')
      .map((line) => line.split(','));
    const column = (name) => rows.map((row) => row[head.indexOf(name)]);
    expect(sum(column('coincidences').map(Number))).toBe(plain.provenance.frames.kept);
    expect(sum(column('singlesBob').map(Number))).toBe(sum(plain.clicks.singles.bob));
    expect(column('selected')).toEqual(timeline.rows.map(({ selected }) => String(selected)));
  },
);

it('follows two clocks, and gives their offset by block', LONG, async () => {
  const channels = changingTags('toa-tsup', STAGES, { pairs: 5e4 });
  const times = onClock(
    channels.slice(3, 6).map(([, own]) => own),
    { offset: 3e9, drift: 2e-6 },
  );
  const tags = {
    alice: file('alice.dump', FILES.dump(channels.slice(0, 3))),
    bob: file('bob.dump', FILES.dump(times.map((own, i) => [4 + i, own]))),
  };
  const { selection, timeline } = await run({ source: { tags }, framing: FRAMING, calibrate: true, select: 'auto' });
  expect(missOf(selection.excluded, [0.403, 0.709])).toBeLessThan(0.012);
  for (const { from, to, clockOffset } of timeline.rows) expect(clockOffset).toBeCloseTo(3e-3 + 1e-6 * (from + to), 8);
});

it('leaves out a detector that drops out, which would cost the whole key', LONG, async () => {
  const pipeline = pipelineOf('qubit-receiver', [{ until: 0.5 }, { until: 0.8, blind: 2 }, { until: 1.2 }]);
  const [plain, chosen] = [await run(pipeline), await run({ ...pipeline, select: 'auto' })];
  expect([plain.keyLength.bits, failedChecks(chosen)]).toEqual([0, []]);
  expect(failedChecks(plain)).toContain('steady-bases');
  expect(missOf(chosen.selection.excluded, [0.5, 0.8])).toBeLessThan(0.012);
  expect(chosen.keyLength.bits).toBeGreaterThan(1000);
});

it('runs the checks on what it chose, and hides no fault of the bench', LONG, async () => {
  const pipeline = { ...pipelineOf('toa-tsup', STAGES, { pairs: 5e4 }), framing: { dimension: 4, binSize: '3 ns' } };
  const [plain, chosen] = [await run(pipeline), await run({ ...pipeline, select: 'auto' })];
  expect(chosen.selection.excluded).toHaveLength(1);
  expect(failedChecks(plain)).not.toEqual([]);
  expect([failedChecks(chosen), chosen.keyLength.bits]).toEqual([failedChecks(plain), 0]);
  expect(codes(plain)).not.toContain('select-would-gain');
});

describe('against a cut by hand', () => {
  const bitsOf = (clicks, payment?) => analyzeClicks(clicks, SETTINGS, payment).keyLength.bits;
  const selectedBits = (clicks) => {
    const { counts, selection } = selectStretches(clicks, SETTINGS);
    return bitsOf(counts(), selection);
  };
  const GOOD = { pairs: 1.5e4, key: 0.95, test: 0.95 };
  const dimmed = (level) => ({ pairs: GOOD.pairs / level, key: GOOD.key * level, test: GOOD.test * level });

  longExcept(0).each([
    [
      'a lost lock and a dawn',
      (i) => (i >= 40 && i < 70 ? { ...GOOD, test: 0 } : i >= 125 ? dimmed(0.6) : GOOD),
      [[0, 40, 70, 125]],
    ],
    ['a slow dawn', (i) => dimmed(Math.min(1, 1.8 - i / 100)), range(20).map((i) => [0, 80 + i])],
    ['a pass', (i) => dimmed(1 - ((i - 80) / 110) ** 2), range(25).map((i) => [35 + i, 125 - i])],
  ])('gives nine tenths of the key after %s', (_, blockAt, cuts) => {
    const clicks = drawnReceiver(range(160).map(blockAt), new Random(3));
    const best = Math.max(...cuts.map((cut) => bitsOf(new BlockSums(clicks).over(setOf(cut, 160)))));
    expect(best).toBeGreaterThan(100_000);
    expect(selectedBits(clicks)).toBeGreaterThan(0.9 * best);
  });

  it('costs a steady link under 3%', () => {
    for (const [seed, pairs] of [
      [1, 200],
      [2, 400],
      [3, 1e4],
    ]) {
      const clicks = drawnReceiver(new Array(160).fill({ ...GOOD, pairs }), new Random(seed));
      const [plain, selected] = [bitsOf(clicks), selectedBits(clicks)];
      expect(plain).toBeGreaterThan(2000);
      expect(selected).toBeLessThanOrEqual(plain);
      expect(selected).toBeGreaterThan(0.97 * plain);
    }
  });
});

describe('counts that it cannot choose from', () => {
  const clicks = drawnReceiver(
    range(40).map((i) => ({ pairs: 2000, key: 0.96, test: i < 30 ? 0.96 : 0 })),
    new Random(1),
  );
  const other = drawnReceiver(new Array(20).fill({ pairs: 2000, key: 0.96, test: 0.96 }), new Random(2));
  const stored = (content, keys = {}) =>
    run({
      ...KINDS['qubit-receiver'].pipeline,
      framing: { window: '1 ps' },
      source: { clicks: file('stored.json', JSON.stringify(content)) },
      ...keys,
    });

  it.each([
    ['an old file', { ...clicks, blocks: undefined }, /stored without blocks.*Run on the tags/],
    ['a sum', mergeClicks([clicks, other]), /a sum of runs has no blocks.*Run each/],
    ['an edited file', { ...clicks, cc: other.cc }, /blocks in .*stored.json do not add up/],
  ])('are judged whole, with a warning: %s', async (_, content, message) => {
    const result = await stored(content, { select: 'auto' });
    expect([result.selection, result.timeline]).toEqual([undefined, undefined]);
    expect(result.warnings.map((one) => one.message).join()).toMatch(message);
    expect(result.certified).toEqual((await stored(content)).certified);
  });

  it.each([
    { step: 0 },
    { to: 1e9 },
    { stride: 0.5 },
    { durations: [1] },
    { gaps: [null] },
    { tables: { ...clicks.blocks.tables, cells: new Array(40).fill('A+BB') } },
    { tables: null },
  ])('are refused if their blocks are damaged (%#)', async (damage) => {
    await expect(stored({ ...clicks, blocks: { ...clicks.blocks, ...damage } })).rejects.toThrow(
      /stored.json: blocks is/,
    );
  });

  it('include those whose leak is stated', () => {
    expect(() => parsePipeline({ select: 'auto', key: { leakedBits: 5 } })).toThrow(/select.*leakedBits/s);
  });
});

describe('with a profile', () => {
  const rows = [
    [0, 4, 0],
    [0.3, 4, 0],
    [0.31, 4, 3e7],
    [0.5, 4, 3e7],
    [0.51, 3, 0],
    [1.2, 5, 0],
  ];
  const profile = file('profile.csv', ['time,loss_dB,backgroundRate', ...rows].join('\n'));
  const model = { kind: 'continuous', pairRate: 4e5, visibility: 0.97, jitter: 30e-12, profile };
  const link = { framing: FRAMING, toaProbability: 0.6, model };

  it('predicts the stretches and the key that a run then has', LONG, async () => {
    const predicted = predict({ ...link, select: 'auto' });
    const measured = await run({ ...link, source: { simulate: { duration: 1.2 } }, select: 'auto' });
    for (const { selection } of [predicted, measured]) {
      expect(missOf(selection.excluded, [0.3, 0.51])).toBeLessThan(0.012);
      expect(selection.excluded[0].reason).toBe('background light');
    }
    expect(measured.keyLength.bits / predicted.keyLength.bits).toBeCloseTo(1, 0.7);
    expect(measured.certified.coincidenceRate / predicted.certified.coincidenceRate).toBeCloseTo(1, 1);
  });

  it('charges a steady prediction for having looked, but under 3% of a short key', () => {
    const steady = { ...link, model: { ...model, profile: undefined, duration: 0.06 } };
    const { selection, keyLength } = predict({ ...steady, select: 'auto' });
    const { bits } = predict(steady).keyLength;
    expect(bits).toSatisfy((own) => own > 2000 && own < 5000);
    expect(keyLength.bits / bits).toSatisfy((left) => left > 0.97 && left < 1);
    expect(selection).toMatchObject({ excluded: [], share: 0.95 });
    expect(keyLength.bits).toBe(predict({ ...steady, key: { secrecy: 0.95e-10 } }).keyLength.bits);
  });

  it('fits the loss and the background over time', LONG, async () => {
    const stages = [
      { until: 0.25, passed: 0.5 },
      { until: 0.5, passed: 0.1 },
      { until: 1, passed: 0.25, light: [0, 2e4] },
    ];
    const flat = file('flat.csv', 'time,loss_dB\n0,5\n1,5\n');
    const { comparison } = await run({
      ...pipelineOf('toa-tsup', stages, { pairs: 1e5, dark: 0 }),
      toaProbability: 0.5,
      model: { kind: 'continuous', pairRate: 5e4, visibility: 0.9, jitter: 30e-12, profile: flat },
      fit: ['profile', 'pairRate', 'visibility'],
    });
    expect(comparison.pValue).toBeGreaterThan(0.001);
    expect(comparison.parameters[0].value / 1e5).toBeCloseTo(1, 1);
    for (const {
      from,
      to,
      parameters: [loss, light],
    } of comparison.profile) {
      const stage = stages.find(({ until }) => (from + to) / 2 < until);
      expect(Math.abs(loss.value - (1 - stage.passed))).toBeLessThan(4.5 * loss.standardError);
      expect(loss.predicted).toBeCloseTo(1 - 10 ** -0.5, 9);
      expect(Math.abs(light.value - 3 * (stage.light?.[1] ?? 0))).toBeLessThan(4.5 * light.standardError);
    }
  });
});
