import { appendFileSync, writeFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { loadPipeline, parsePipeline, runPipeline } from '../../src/index.js';
import { LiveRun } from '../../src/node/jobs/live/live.js';
import { statusOf } from '../../src/node/jobs/live/status.js';
import { clicksOf, dice, FILES, numbered, qubitOptics } from '../helpers/bench.js';
import { codes, inProject, scratch } from '../helpers/files.js';
import { benchTags, countOf, eventually, follow, LINK } from '../helpers/live.js';
import { LONG } from '../helpers/long.js';

const { file } = scratch();

const link = (tags, others = {}) => parsePipeline({ ...LINK, source: { tags }, ...others });
const percent = (text) => Number.parseFloat(text);

it('waits for the file, and through half a record and a pause, and ends with the result of run', async () => {
  const [path, channels] = [file('growing.dump'), benchTags(1)];
  const bytes = FILES.dump(channels);
  const live = follow(link(path));
  await live.shows({ state: 'waiting', status: `Waiting for tags from ${path}.` });
  writeFileSync(path, bytes.subarray(0, 16 * 10_000 + 7));
  await live.shows({ tags: 10_000, state: 'paused' });
  appendFileSync(path, bytes.subarray(16 * 10_000 + 7));
  await live.shows({ tags: countOf(channels), state: 'live' });
  await eventually(() => expect(JSON.parse(live.run.board.result).provenance.tags.total).toBe(countOf(channels)));
  expect(live.view().verdicts.map(({ question, tone }) => [question, tone])).toContainEqual(['Entanglement', 'good']);

  const [{ provisional, warnings, ...result }, { warnings: plain, ...expected }] = [
    await live.finish(),
    await runPipeline(link(path)),
  ];
  expect(result).toEqual(expected);
  expect([provisional, warnings]).toEqual([true, [{ code: 'provisional', message: expect.any(String) }, ...plain]]);
});

it('shows a change within the last second of tags, and the button forgets what came before', LONG, async () => {
  const slow = { seconds: 1.2, pairs: 3e4 };
  const parts = [
    benchTags(1, slow),
    benchTags(2, { ...slow, from: 1.3, visibility: 0.5 }),
    benchTags(3, { ...slow, from: 2.6 }),
  ];
  const path = file('knob.dump', FILES.dump(parts[0]));
  const live = follow(link(path));
  await live.shows({ tags: countOf(parts[0]) });
  expect(Math.abs(percent(live.view().gauges[0].value) - 96)).toBeLessThan(2);
  expect(live.view().singles.rates[0]).toEqual({
    name: 'Alice time basis (1)',
    value: expect.any(String),
    overall: expect.stringMatching(/^1[45]\.\d k\/s in all$/),
  });
  appendFileSync(path, FILES.dump(parts[1]));
  await live.shows({ tags: countOf(parts[0]) + countOf(parts[1]) });
  const [{ value, overall }] = live.view().gauges;
  expect([Math.abs(percent(value) - 50) < 5, Math.abs(percent(overall) - 73) < 4]).toEqual([true, true]);

  live.run.restart();
  expect([live.view().tags, live.run.board.result]).toEqual([0, null]);
  appendFileSync(path, FILES.dump(parts[2]));
  const { clicks } = await live.finish();
  expect(clicks).toEqual((await runPipeline(link(file('last.dump', FILES.dump(parts[2]))))).clicks);
});

it('starts again on a file that is replaced by one of another format', LONG, async () => {
  const [first, second] = [benchTags(1, { from: 5 }), benchTags(2, { seconds: 0.03 })];
  const path = file('replaced', FILES.dump(first));
  const live = follow(link(path));
  await live.shows({ tags: countOf(first) });
  writeFileSync(path, FILES.t2(second, 5));
  await live.shows({ tags: countOf(second), extent: expect.stringContaining('was replaced') });
  expect((await live.finish()).clicks).toEqual((await runPipeline(link(path))).clicks);
});

it("follows a file for each party, and calibrates Bob's delay on the first tags", LONG, async () => {
  const channels = benchTags(1, {
    seconds: 0.2,
    delays: [
      [0, 0, 0],
      [31_000, 31_000, 31_000],
    ],
  });
  const tags = {
    alice: file('alice.ptu', FILES.t2(channels.slice(0, 3))),
    bob: file('bob.dump', FILES.dump(channels.slice(3))),
  };
  const live = follow(link(tags, { calibrate: true }));
  await eventually(() => expect(live.view().tags).toBe(countOf(channels)));
  const { calibration, quality } = await live.finish();
  expect(calibration.channels.find(({ channel }) => channel === 4).delay).toBeCloseTo(31e-9, 10);
  expect(quality.errorRate.value).toBeLessThan(0.03);
});

it('shows the singles of a bench that has no coincidences yet, and says what is wrong', async () => {
  const live = follow(link(file('dark.dump', FILES.dump(benchTags(1).slice(0, 3)))));
  await live.shows({ warnings: [expect.stringMatching(/no tags on channel 4/)], verdicts: [] });
  expect(live.view().singles.rates.map(({ overall }) => overall === '0 /s in all')).toEqual([
    false,
    false,
    false,
    true,
    true,
    true,
  ]);
  await expect(live.finish()).rejects.toThrow(/no tags on channel 4/);
});

it("shows a qubit receiver's bases", async () => {
  const channels = numbered(clicksOf({ optics: qubitOptics(), seconds: 0.1, pairs: 2e5 }, dice(1)).flat());
  const roles = (first) => ({ zero: first, one: first + 1, plus: first + 2, minus: first + 3 });
  const others = { framing: { window: '1 ns' }, detectors: { alice: roles(1), bob: roles(5) } };
  const live = follow(link(file('qubits.dump', FILES.dump(channels)), others));
  await live.shows({ tags: countOf(channels), matrices: [{ names: ['0', '1', '+', '−'] }] });
  expect([live.view().gauges[1].label, live.view().peaks.length]).toEqual(['Error rate, key basis', 3]);
  expect((await live.finish()).certified.schmidtNumber).toBe(2);
});

it.each(['franson', 'pulsed-qubits'])(
  'runs the simulator of %s.yaml past its duration, and no faster than time passes',
  LONG,
  async (name) => {
    const start = performance.now();
    const live = follow(await loadPipeline(inProject('pipelines', `${name}.yaml`), ['source.simulate.duration=1 ms']));
    await eventually(() => expect(live.view().seconds).toBeGreaterThan(0.3));
    expect(live.view().seconds).toBeLessThan((performance.now() - start) / 1000);
    expect([percent(live.view().gauges[0].value) > 80, live.view().matrices.length]).toEqual([true, 2]);
    const { clicks, provenance } = await live.finish();
    expect([clicks.setup, provenance.pipeline.source.simulate.duration]).toEqual([name, clicks.duration]);
  },
);

it('says when it is behind, unless it is waiting for the other file', () => {
  const source = (name, isIdle, lag, quiet = 0) => ({ name, isIdle, quiet, lag: () => lag });
  expect(statusOf([source('a', false, 0.5)])[0]).toBe('live');
  expect(statusOf([source('a', false, 3.2)])).toEqual(['behind', expect.stringContaining('for 3 s')]);
  expect(statusOf([source('a', false, 9), source('b', true, 0, 9)])).toEqual([
    'paused',
    expect.stringContaining('from b '),
  ]);
});

it('refuses what cannot be followed, and says what it leaves aside', async () => {
  const runs = await loadPipeline(inProject('pipelines', 'separate-runs.yaml'));
  expect(() => new LiveRun(runs)).toThrow(/live follows one run/);
  await expect(follow(link(['a.ptu', 'b.ptu'])).following).rejects.toThrow(/several parts/);
  await expect(follow(link(file('no folder/a.ptu'))).following).rejects.toThrow(/its folder does not exist/);
  await expect(follow(link(file('junk', Buffer.alloc(50_000, 0xa7)))).following).rejects.toThrow(/format/);
  expect(codes(new LiveRun(parsePipeline({ ...LINK, source: { tags: 'a.ptu', from: 5 } })).pipeline)).toEqual([
    'stretch-ignored',
  ]);
});
