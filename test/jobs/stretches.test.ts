import fc from 'fast-check';
import { expect, it } from 'vitest';
import { FILES } from '../helpers/bench.js';
import { scratch, timebin } from '../helpers/files.js';
import { LONG } from '../helpers/long.js';
import { FOUR, fransonOptics, laboratory, record, seeds } from '../helpers/outputs.js';

const { file } = scratch();
const { save, run } = laboratory(file);
const framing = { dimension: 2, binSize: '2 ns' };
/** A second of pairs, on a clock that starts at 40 s. */
const channels = record(fransonOptics(), 50_000, 1, { pairs: 5e4 }).map(([channel, times]) => [
  channel,
  times.map((time) => Math.floor(time + 4e13)),
]);
const first = Math.min(...channels.map(([, times]) => Math.min(...times)));
const tags = save(channels);
const countsOf = ({ clicks: { overlaps, singles, dd11 } }) => ({ overlaps, singles, dd11 });

it('analyses exactly the tags of a stretch, counted from the first tag', LONG, async () => {
  await fc.assert(
    fc.asyncProperty(fc.integer({ min: 0, max: 900 }), fc.integer({ min: 50, max: 1500 }), async (from, length) => {
      const inside = (time) => time >= first + from * 1e9 && time < first + (from + length) * 1e9;
      const cut = await run({
        source: { tags, from: `${from} ms`, to: `${from + length} ms` },
        detectors: FOUR,
        framing,
      });
      const copy = await run({
        source: { tags: save(channels.map(([channel, times]) => [channel, times.filter(inside)])) },
        detectors: FOUR,
        framing,
      });
      expect(countsOf(cut)).toEqual(countsOf(copy));
      expect(cut.clicks.duration).toBeCloseTo(Math.min(length, 1000 - from) / 1000, 3);
    }),
    { numRuns: 6 },
  );
});

it('puts every tag into exactly one slice, and parts no pair over a long delay', LONG, async () => {
  const late = channels.map(([channel, times]) => [channel, channel > 2 ? times.map((time) => time + 3e10) : times]);
  const bob = { plus: { channel: 3, delay: '30 ms' }, minus: { channel: 4, delay: '30 ms' } };
  const whole = await run({ source: { tags }, detectors: FOUR, framing });
  for (const own of [save(late), { alice: save(late.slice(0, 2)), bob: save(late.slice(2)) }]) {
    const { clicks } = await run({ source: { tags: own, slices: 37 }, detectors: { ...FOUR, bob }, framing });
    expect(clicks.parts).toHaveLength(37);
    expect(Math.abs(clicks.singles.bob[1] - whole.clicks.singles.bob[1])).toBeLessThanOrEqual(2);
    expect(clicks.singles.alice).toEqual(whole.clicks.singles.alice);
    expect(clicks.dd12).toEqual(whole.clicks.dd12);
  }
});

it('calibrates on the stretch alone', LONG, async () => {
  const moved = channels.map(([channel, times]) => [
    channel,
    times.map((time) => (channel > 2 && time < first + 7e11 ? time + 50_000 : time)),
  ]);
  const { calibration, certified } = await run({
    source: { tags: save(moved), from: '0.7 s' },
    detectors: FOUR,
    framing,
    calibrate: true,
  });
  expect(Math.max(...calibration.channels.map(({ delay }) => Math.abs(delay)))).toBeLessThan(2e-11);
  expect(certified.schmidtNumber).toBe(2);
});

it('takes runs from stretches of one file, and slices from a pipe', LONG, async () => {
  const { runs } = await run({
    source: { tags },
    runs: seeds(3, 0).map((i) => ({ from: i / 4, to: (i + 1) / 4 })),
    detectors: FOUR,
    framing,
  });
  expect(runs.map(({ duration }) => duration.toFixed(2))).toEqual(['0.25', '0.25', '0.25']);
  const pipeline = file('pipe.yaml', JSON.stringify({ source: { tags: '-', slices: 4 }, detectors: FOUR, framing }));
  expect(JSON.parse(timebin(['run', pipeline, '--json'], { input: FILES.t2(channels) }).stdout).runs).toHaveLength(4);
});

it.each([{ from: '2 s' }, { from: '2 s', slices: 3 }])('says so when %j lies past the end', async (stretch) => {
  await expect(run({ source: { tags, ...stretch }, detectors: FOUR, framing })).rejects.toThrow(
    /no tags from 2 s on.*count from the first tag/,
  );
});
