import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { ratio } from '../../src/core/exact.js';
import { addLists } from '../../src/core/numeric/arrays.js';
import { correlateTags } from '../../src/index.js';
import { LagCounter } from '../../src/stream/counters/lags.js';
import { align } from '../../src/stream/tags/align.js';
import { dice, FILES } from '../helpers/bench.js';
import { codes, scratch } from '../helpers/files.js';
import { csvOf, REFERENCE_TAGS, streamOf } from '../helpers/tags.js';

const { file } = scratch();

/** The definition, on BigInts in one unit. Tags are [channel, time]. */
function naiveCounts(starts, stops, [start, stop], from, bin, length) {
  const counts = new Array(length).fill(0);
  const others = stops.filter(([channel]) => channel === stop);
  for (const first of starts.filter(([channel]) => channel === start))
    for (const second of others) {
      const lag = second[1] - first[1] - from;
      if (first !== second && lag >= 0n && lag < bin * BigInt(length)) counts[Number(lag / bin)]++;
    }
  return counts;
}

const scaled = (tags, factor) => tags.map(([channel, time]) => [channel, time * factor]);

it('counts every pair once, for any edges, gaps and batches', async () => {
  const gap = fc.oneof({ arbitrary: fc.bigInt(0n, 40n), weight: 30 }, fc.constantFrom(2n ** 49n, 2n ** 53n + 1n));
  const tagLists = fc.array(fc.tuple(fc.integer({ min: 0, max: 2 }), gap), {
    minLength: 1,
    maxLength: 150,
    size: 'max',
  });
  const edges = fc.tuple(fc.bigInt(-900n, 900n), fc.bigInt(1n, 70n), fc.integer({ min: 1, max: 30 }));
  const sizes = fc.array(fc.integer({ min: 1, max: 60 }), { minLength: 1 });
  const pairs = [
    [0, 1],
    [1, 0],
    [2, 2],
    [0, 2],
  ];
  await fc.assert(
    fc.asyncProperty(tagLists, edges, sizes, async (gaps, [from, bin, length], cuts) => {
      let time = -(2n ** 60n);
      const tags = gaps.map(([channel, step]) => {
        time += step;
        return [channel, time];
      });
      // The edges are in thirds of a tick.
      const plan = { unit: ratio(1n), slots: 4, pairs, reorderWindow: 2e-11 };
      const counter = new LagCounter(plan, { from: ratio(from, 3n), bin: ratio(bin, 3n), length });
      const routes = [0, 1, 2].map((channel) => ({ channel, label: channel, delay: 0n }));
      for await (const run of align([{ stream: streamOf(tags, plan.unit, cuts), routes }], plan)) counter.push(run);
      const thirds = scaled(tags, 3n);
      expect([...counter.counts]).toEqual(
        pairs.flatMap((pair) => naiveCounts(thirds, thirds, pair, from, bin, length)),
      );
    }),
  );
});

it.each([0n, 280_000n])('counts across the blocks of a long stream, %s ticks away', async (offset) => {
  // One start for each 9,001 stops, which come at every tick.
  const tags = Array.from({ length: 600_000 }, (_, i) => [i % 9001 === 0 ? 0 : 1, BigInt(i)]);
  const plan = { unit: ratio(1n), slots: 2, pairs: [[0, 1]], reorderWindow: 0 };
  const counter = new LagCounter(plan, { from: ratio(offset - 20n), bin: ratio(7n), length: 6 });
  const routes = [0, 1].map((channel) => ({ channel, label: channel, delay: 0n }));
  for await (const run of align([{ stream: streamOf(tags, plan.unit, [16_384, 5000]), routes }], plan))
    counter.push(run);
  const near = (time) => tags.slice(Math.max(0, Number(time + offset) - 30), Number(time + offset) + 30);
  const each = tags
    .filter(([channel]) => channel === 0)
    .map((tag) => naiveCounts([tag], near(tag[1]), [0, 1], offset - 20n, 7n, 6));
  expect([...counter.counts]).toEqual(addLists(each));
});

describe('on files', () => {
  const tags = REFERENCE_TAGS.slice(0, 2500);
  const path = file('tags.csv', csvOf(tags));

  it('gives all pairs of channels, from the lower to the higher, from minus the range', async () => {
    const { bin, from, pairs } = await correlateTags(path, { bin: 0.7e-9, range: 10e-9 });
    const channels = [...new Set(tags.map(([channel]) => channel))].sort((a, b) => a - b);
    expect([bin, from]).toEqual([0.7e-9, -10e-9]);
    expect(pairs.map(({ start, stop }) => [start, stop])).toEqual(
      channels.flatMap((a) => channels.filter((b) => b > a).map((b) => [a, b])),
    );
    for (const { start, stop, counts } of pairs)
      expect(counts).toEqual(naiveCounts(tags, tags, [start, stop], -10_000n, 700n, 29));
    expect(pairs.some(({ counts }) => counts.some(Boolean))).toBe(true);
  });

  it.each([
    [4, 1],
    [1, 1],
  ])('takes %i to %i as named', async (start, stop) => {
    const { pairs } = await correlateTags(path, { start, stop, bin: 50e-9, range: 1e-6 });
    expect(pairs.map(({ counts }) => counts)).toEqual([
      naiveCounts(tags, tags, [start, stop], -1_000_000n, 50_000n, 40),
    ]);
  });

  it('pairs two taggers with different ticks, the same channel numbers and clocks a day apart', async () => {
    const random = dice(1);
    const times = [...random.times(2e6, 1e-3)];
    const day = 86_400n * 10n ** 12n;
    const alice = times.map((time) => [1, BigInt(Math.floor(time / 78.125))]);
    const bob = times.map((time) => [1, day + BigInt(Math.floor(time + 3000 + 100 * random.normal()))]);
    const text = alice.map(([channel, ticks]) => `${channel},${Number(ticks) * 78.125}\n`).join('');
    const files = [file('alice.csv', `channel,time_ps\n${text}`), file('bob.csv', csvOf(bob))];
    const found = await correlateTags(files, { offset: 86_400, bin: 62.5e-12, range: 5e-9 });
    expect(found.pairs[0].counts).toEqual(
      naiveCounts(scaled(alice, 625n), scaled(bob, 8n), [1, 1], 8n * (day - 5000n), 500n, 160),
    );
    expect(found.pairs[0].peaks[0].position - 86_400).toBeCloseTo(3.04e-9, 10);
  });

  it('does not lose a channel that starts after the first million tags', async () => {
    const ticks = (count, first) => Array.from({ length: count }, (_, i) => first + 1e6 * i);
    const late = FILES.dump([
      [1, ticks(1_100_000, 0)],
      [2, ticks(300, 1.09e12 + 500)],
    ]);
    const { pairs } = await correlateTags(file('late.dump', late), { bin: 1e-9, range: 1e-9 });
    expect(pairs).toMatchObject([{ start: 1, stop: 2, counts: [0, 300] }]);
  });

  it('warns of tags that it could not put in order', async () => {
    const sorted = file('by-channel.csv', csvOf(tags.toSorted((a, b) => a[0] - b[0])));
    expect(codes(await correlateTags(sorted, { reorderWindow: 1e-6 }))).toContain('late-tags');
  });

  it.each([
    [{ start: 1, stop: 77 }, /no tags on channel 77; the channels seen were 1, 2/],
    [{ bin: 1e-12, range: 1 }, /bins are over the limit.*a bare number is in seconds/],
    [{ bin: 0 }, /--bin: 0 s is no possible length/],
    [{ range: Number.NaN }, /--range: NaN/],
  ])('refuses %j', (options, message) => expect(correlateTags(path, options)).rejects.toThrow(message));

  it('refuses a file without tags, and three files', async () => {
    await expect(correlateTags(file('empty.ptu', FILES.t2([])))).rejects.toThrow(/holds no tags/);
    await expect(correlateTags([path, path, path])).rejects.toThrow(/one file or two/);
  });
});
