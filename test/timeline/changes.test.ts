import { expect, it } from 'vitest';
import { range } from '../../src/core/numeric/arrays.js';
import { Random } from '../../src/core/numeric/random.js';
import { proposals } from '../../src/core/timeline/proposals.js';
import { selectStretches } from '../../src/core/timeline/select.js';
import { courseOf, timelineOf } from '../../src/core/timeline/timeline.js';
import { FILES } from '../helpers/bench.js';
import { changingTags, drawnReceiver, KINDS } from '../helpers/changing.js';
import { codes, scratch } from '../helpers/files.js';
import { run } from '../helpers/links.js';
import { LONG, longExcept } from '../helpers/long.js';

const { file } = scratch();
let saved = 0;
const save = (channels) => file(`run${saved++}.dump`, FILES.dump(channels));
const runOf = (kind, stages, { bench = {}, source = {}, ...keys } = {}) =>
  run({ source: { tags: save(changingTags(kind, stages, bench)), ...source }, ...KINDS[kind].pipeline, ...keys });

/** Each change as its cause and its times, to the nearest tenth of a second. */
const told = ({ timeline }) =>
  timeline.changes.map(({ cause, from, to }) => [cause, ...[from, to].map((time) => Math.round(10 * time) / 10)]);
const messageOf = ({ warnings }, code) => warnings.find((one) => one.code === code)?.message;

longExcept(0).each(Object.keys(KINDS))('names each change of a %s, with its times', async (kind) => {
  const result = await runOf(
    kind,
    [
      { until: 0.3 },
      { until: 0.6, visibility: 0 },
      { until: 0.9 },
      { until: 1.1, passed: 0.1 },
      { until: 1.3 },
      { until: 1.5, late: 50_000 },
      { until: 1.8 },
      { until: 2, light: [0, 5e4] },
    ],
    { bench: { pairs: 2e4 } },
  );
  expect(told(result)).toEqual([
    ['phase', 0.3, 0.6],
    ['loss', 0.9, 1.1],
    ['clock', 1.3, 1.5],
    ['background', 1.8, 2],
  ]);
  expect(messageOf(result, 'changing-background')).toMatch(/^Bob's singles rose .* from 1.(8|79\d?) s to 2 s/);
});

longExcept(2).each(Object.keys(KINDS))('finds no change in a steady %s', async (kind) => {
  for (const [seed, pairs] of [
    [1, 300],
    [2, 3000],
    [3, 3e4],
  ]) {
    const result = await runOf(kind, [{ until: 1 }], { bench: { seed, pairs, singles: 2 * pairs } });
    expect(told(result)).toEqual([]);
    expect(codes(result)).not.toContain('select-would-gain');
  }
});

it('raises no false alarm, and cuts nothing, in 300 steady runs', LONG, () => {
  for (const seed of range(300)) {
    const block = {
      pairs: [5, 50, 500, 5e4][seed % 4],
      key: [0.98, 0.8, 0.3][seed % 3],
      test: [0.95, 0.7, 0][seed % 3],
    };
    const clicks = drawnReceiver(new Array(160).fill(block), new Random(seed));
    expect(timelineOf([courseOf([clicks])], range(4).map(String)).changes).toEqual([]);
    expect(selectStretches(clicks, { confidence: 0.99 }).selection.excluded).toEqual([]);
  }
});

it('gives the times of a gap, of a party without tags and of a detector that drops out', async () => {
  const stages = [
    { until: 1 },
    { until: 2.5, off: true },
    { until: 3 },
    { until: 3.5, passed: 0 },
    { until: 4 },
    { until: 4.5, blind: 2 },
  ];
  const result = await runOf('toa-tsup', stages, { bench: { dark: 0 } });
  expect(told(result)).toEqual([
    ['gap', 1, 2.5],
    ['loss', 3, 3.5],
    ['detector', 4, 4.5],
  ]);
  expect(messageOf(result, 'gaps')).toMatch(/no tags for 1.5 s, from 1 s to 2.5 s/);
  expect(messageOf(result, 'changing-loss')).toMatch(/Bob has no tags from 3 s to 3.5 s/);
  expect(messageOf(result, 'changing-detector')).toMatch(/Bob's minus detector .* from 4 s to 4.5 s/);
});

it("counts from the recording's first tag when that is cut, sliced or one of several runs", async () => {
  const stages = [{ until: 1 }, { until: 1.5, passed: 0.2 }, { until: 2 }];
  expect(told(await runOf('toa-tsup', stages, { source: { from: 0.5 } }))).toEqual([['loss', 1, 1.5]]);
  expect(told(await runOf('toa-tsup', stages, { source: { from: 0.5, slices: 7 } }))).toEqual([['loss', 1, 1.5]]);
  const runs = [[{ until: 1 }], stages].map((own, seed) => ({
    name: `n${seed}`,
    tags: save(changingTags('franson', own, { seed })),
  }));
  const both = await run({ runs, ...KINDS.franson.pipeline, select: 'auto' });
  expect(told(both)).toEqual([['loss', 2, 2.5]]);
  expect(messageOf(both, 'changing-loss')).toMatch(/^In n1: .* from 1 s to 1.5 s/);
  expect(messageOf(both, 'no-selection')).toMatch(/several runs or slices/);
});

it('gives the times of slices that have no tags', async () => {
  const result = await runOf('franson', [{ until: 1 }, { until: 2.2, off: true }, { until: 3 }], {
    source: { slices: 6 },
  });
  expect(messageOf(result, 'gaps')).toMatch(/did not both record from 1 s to 2.2 s/);
  expect(told(result)).toEqual([['gap', 1, 2.2]]);
});

longExcept(2).each([
  ['is steady', [{ until: 1.6 }]],
  [
    'loses its lock and meets the dawn',
    [{ until: 0.4 }, { until: 0.7, visibility: 0 }, { until: 1.25 }, { until: 1.6, light: [2e5, 2e5] }],
  ],
  ['loses its lock half way', [{ until: 0.8 }, { until: 1.6, visibility: 0 }]],
  [
    'loses its lock twice',
    [{ until: 0.4 }, { until: 0.8, visibility: 0 }, { until: 1.2 }, { until: 1.6, visibility: 0 }],
  ],
  ['fades', [{ until: 0.5, passed: 0.3 }, { until: 1.1 }, { until: 1.6, passed: 0.3 }]],
  ['slowly loses its contrast', range(16).map((i) => ({ until: (i + 1) / 10, visibility: 0.97 - i / 30 }))],
])('finds no fringe in the slices of a run that %s', async (_, stages) => {
  for (const kind of ['toa-tsup', 'franson, one output']) {
    const tags = save(changingTags(kind, stages, { pairs: 2e4 }));
    for (const slices of [5, 16]) {
      const result = await run({ source: { tags, slices }, ...KINDS[kind].pipeline });
      expect([result.fringe, messageOf(result, 'no-fringe')]).toEqual([
        undefined,
        expect.stringMatching(/^There is no fringe/),
      ]);
      expect(codes(result).includes('unstable-visibility')).toBe(stages.some(({ visibility }) => visibility < 0.6));
    }
  }
});

it('proposes no cut for the few faults of a short, steady run', () => {
  const block = { pairs: 60, key: 0.99, test: 0.98 };
  const runs = range(20).map((seed) => drawnReceiver(new Array(160).fill(block), new Random(seed)));
  expect(runs.flatMap((clicks) => proposals(courseOf([clicks]).blocks))).toEqual([]);
});
