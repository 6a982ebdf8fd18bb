import { appendFileSync, readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it, onTestFinished } from 'vitest';
import { range, sum } from '../../src/core/numeric/arrays.js';
import { parsePipeline, runPipeline } from '../../src/index.js';
import { clockOf } from '../../src/node/jobs/live/clock/state.js';
import { Round } from '../../src/node/jobs/live/round.js';
import { openSources } from '../../src/node/jobs/live/sources.js';
import { FILES } from '../helpers/bench.js';
import { codes, DATA, describeWithData, scratch } from '../helpers/files.js';
import { benchTags, eventually, follow, LINK } from '../helpers/live.js';
import { LONG, longExcept } from '../helpers/long.js';

const { file } = scratch();

/** Picoseconds on Bob's clock, which is ahead, fast, and wanders by several bins. */
const bobsTime = (time) => 2e11 + time * (1 + 12e-6) + 8000 * Math.sin(time / 7e11);

/** Each party's channels for some seconds. In the `dark` they see unrelated light, and Bob's clock may have had a `jump`. */
function stretch(from, seconds, { dark = false, jump = 0, pairs = 4000 } = {}) {
  const [alice, bob] = [1, dark ? 2 : 1].map((seed) => benchTags(1000 * from + seed, { from, seconds, pairs }));
  return [
    alice.slice(0, 3),
    bob.slice(3).map(([channel, times]) => [channel, times.map((time) => bobsTime(time) + jump)]),
  ];
}

function twoFiles(name, keys = LINK) {
  const [alice, bob] = ['alice', 'bob'].map((party) => file(`${name} ${party}`, ''));
  const append = (contents) => {
    for (const [i, path] of [alice, bob].entries()) appendFileSync(path, contents[i]);
  };
  const pipeline = parsePipeline({ ...keys, calibrate: true, source: { tags: { alice, bob } } });
  return { pipeline, append, write: (parties) => append(parties.map((channels) => FILES.dump(channels))) };
}

/** The coincidences in the time basis with equal bins, and all those that were kept. */
const pairsOf = (clicks, kept) => [sum(clicks.cc.map((row, i) => row[i])), kept];

/** A round whose own counts can be seen: without a pause, nothing is calibrated or counted anew. */
function unpaused(pipeline) {
  const sources = openSources(pipeline, { onReplaced() {}, onFailure: (error) => expect.unreachable(error) });
  const round = Object.defineProperty(new Round(pipeline, sources), 'isStill', { value: false });
  const following = round.follow();
  onTestFinished(async () => {
    round.abandon();
    for (const source of sources) await source.close();
  });
  const finish = async () => {
    await eventually(() => expect(sources.every(({ isIdle, quiet }) => isIdle && quiet > 0.2)).toBe(true));
    round.end();
    await following;
    return round.pass.sums(true).measurement;
  };
  /** From now on the tracker alone follows the clock, as it does once the spools are full. */
  const locked = async () => {
    await eventually(() => expect(round.pass?.supply.lock).toMatchObject({ lostFor: null }));
    Object.assign(round.calibrator, { attempt: async () => undefined });
  };
  return { finish, locked };
}

async function expectCountsOfRun(measurement, pipeline, tolerance) {
  const { clicks, provenance, calibration } = await runPipeline(pipeline);
  const own = pairsOf(measurement.clicks[0], measurement.counts[0].raw[0].tallies.kept);
  expect(measurement.tags).toMatchObject({ total: provenance.tags.total, late: 0 });
  for (const [i, count] of pairsOf(clicks, provenance.frames.kept).entries())
    expect(Math.abs(own[i] / count - 1)).toBeLessThan(tolerance);
  return calibration.clock;
}

it('searches, locks, loses the clock and finds it again, and ends with the result of run', LONG, async () => {
  const { pipeline, write } = twoFiles('fade');
  const live = follow(pipeline);
  write(stretch(0, 1, { dark: true }));
  await live.shows({
    clock: { state: 'searching' },
    warnings: [expect.stringMatching(/no significant correlation/)],
    verdicts: [],
    gauges: [],
  });
  write(stretch(1, 5));
  await live.shows({
    clock: { state: 'locked', text: expect.stringMatching(/offset 200\.0\d+ ms, mean drift 1(2|1\.9)/) },
  });
  write(stretch(6, 3, { dark: true }));
  await live.shows({ clock: { state: 'lost' } });
  write(stretch(9, 3));
  await live.shows({ clock: { state: 'locked' } });

  const expected = await runPipeline(pipeline);
  await eventually(() =>
    expect(JSON.parse(live.run.board.result).clicks).toEqual(JSON.parse(JSON.stringify(expected.clicks))),
  );
  const { timeline, warnings } = live.view();
  const { rows } = expected.timeline;
  expect([timeline.charts.length, timeline.charts[0].x]).toEqual([5, rows.map(({ from, to }) => (from + to) / 2)]);
  expect(warnings.join()).toMatch(/The clock was lost/);
  expect(JSON.stringify(live.view())).not.toMatch(/calibrate: true/);
  expect(await live.finish()).toMatchObject({ clicks: expected.clicks, keyLength: expected.keyLength });
  expect(expected.keyLength.bits).toBeGreaterThan(0);
});

it('gives the reason of run if it never finds the clock', LONG, async () => {
  const { pipeline, write } = twoFiles('dark');
  write(stretch(0, 0.5, { dark: true }));
  const live = follow(pipeline);
  await live.shows({ clock: { state: 'searching' } });
  await expect(live.finish()).rejects.toThrow(await runPipeline(pipeline).catch(({ message }) => message));
  expect(live.view()).toMatchObject({ status: expect.stringContaining('There is no result'), tags: 0 });
});

/** The seconds that have pairs, and the tags after the first second. */
const LATER = {
  'a steady link': [4, () => stretch(1, 3)],
  'a fade that is longer than its tags wait': [7, () => stretch(1, 13, { dark: true }), () => stretch(14, 6)],
  'a jump of the clock': [16, () => stretch(1, 10), () => stretch(11, 5, { jump: 3e11 })],
  'a fade in which the clock falls back': [
    13,
    () => stretch(1, 2, { dark: true }),
    () => stretch(3.1, 12, { jump: -5e10 }),
  ],
};

longExcept(0).each(Object.keys(LATER))('counts as run does by the tracker alone, through %s', async (name) => {
  const [{ pipeline, write, append }, [lit, ...later]] = [twoFiles(name), LATER[name]];
  write(stretch(0, 1));
  const round = unpaused(pipeline);
  await round.locked();
  for (const parties of later.map((make) => make().map((channels) => FILES.dump(channels)))) {
    for (const i of range(8)) {
      const part = (bytes) => bytes.subarray(...[i, i + 1].map((at) => Math.round((at * bytes.length) / 8)));
      append(parties.map(part));
      await sleep(40);
    }
  }
  const measurement = await round.finish();
  const clock = await expectCountsOfRun(measurement, pipeline, 0.02);
  expect(measurement.calibration.clock.locked).toBeCloseTo(clock.locked, 1);
  const oneClock = file('one clock.dump', FILES.dump(benchTags(1, { seconds: lit, pairs: 4000 })));
  const { clicks } = await runPipeline(parsePipeline({ ...LINK, source: { tags: oneClock } }));
  expect(pairsOf(measurement.clicks[0])[0] / pairsOf(clicks)[0]).toBeCloseTo(1, 1);
  expect(codes(measurement).includes('clock-lost')).toBe(name.includes('fade'));
});

it('moves a backlog, which is sent in portions, by the whole of its calibration', LONG, async () => {
  const { pipeline, write } = twoFiles('backlog');
  write(stretch(0, 4, { pairs: 1.5e5 }));
  const round = unpaused(pipeline);
  await round.locked();
  await expectCountsOfRun(await round.finish(), pipeline, 0.005);
});

it('follows two clocks in one file, over more knots than it remembers', LONG, async () => {
  const write = (from, seconds) => {
    const [alice, bob] = stretch(from, seconds, { pairs: 6e4, jump: -2e11 });
    appendFileSync(file('both.dump'), FILES.dump([...alice, ...bob]));
  };
  const pipeline = parsePipeline({ ...LINK, calibrate: true, source: { tags: file('both.dump') } });
  write(0, 0.5);
  const round = unpaused(pipeline);
  await round.locked();
  for (const second of range(9)) {
    write(0.501 + 1.001 * second, 1);
    await sleep(100);
  }
  const measurement = await round.finish();
  const clock = await expectCountsOfRun(measurement, pipeline, 0.02);
  expect(measurement.calibration.clock).toMatchObject({
    locked: expect.closeTo(1, 2),
    drift: expect.closeTo(clock.drift, 8),
  });
});

describeWithData('real recordings on two taggers, written gradually', () => {
  const roles = { zero: 1, one: 2, plus: 3, minus: 4 };
  const keys = { framing: { window: '5 ns' }, detectors: { alice: roles, bob: roles } };

  it.each(['100hz', '1khz', '10khz'])('end with the result of run, with a beacon at %s', LONG, async (name) => {
    const contents = ['alice', 'bob'].map((party) => readFileSync(`${DATA}/two-clocks/${name}-${party}.txt`));
    const { pipeline, append } = twoFiles(name, keys);
    const part = (from, to) =>
      contents.map((bytes) => bytes.subarray(Math.round(from * bytes.length), Math.round(to * bytes.length)));
    const live = follow(pipeline);
    append(part(0, 0.4));
    await live.shows({ clock: { state: 'locked' } });
    for (const i of range(12)) await sleep(50, append(part((8 + i) / 20, (9 + i) / 20)));
    const [{ clicks, certified }, expected] = [await live.finish(), await runPipeline(pipeline)];
    expect([clicks, certified.schmidtNumber]).toEqual([expected.clicks, 2]);
  });
});

it('does not call a clock locked while its track lags', () => {
  const stateWith = (lost) => {
    const clock = {
      offset: 0.2,
      drift: 0,
      track: [
        [0, 0],
        [10, 0],
      ],
      lost,
    };
    return clockOf({ pass: { supply: { lock: { clock, lostFor: null } } } }).state;
  };
  expect([5, 10.1].map((to) => stateWith([{ from: 4, to, kind: 'lagging' }]))).toEqual(['locked', 'lagging']);
});
