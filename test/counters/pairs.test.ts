import { describe, expect, it } from 'vitest';
import { MATRIX_NAMES } from '../../src/core/clicks/clicks.js';
import { range, sum } from '../../src/core/numeric/arrays.js';
import { dice, FILES } from '../helpers/bench.js';
import { codes, scratch } from '../helpers/files.js';
import { FRAMING, run } from '../helpers/links.js';

const { file } = scratch();
const byChannel = (tags) =>
  range(6).map((i) => [i + 1, tags.filter(([channel]) => channel === i + 1).map(([, time]) => time)]);
const counted = (tags, framing = FRAMING) =>
  run({ source: { tags: file('tags.dump', FILES.dump(byChannel(tags))) }, framing });

function randomTags(count, meanGap, seed, start = 0) {
  const random = dice(seed);
  let time = start;
  return range(count).map(() => {
    time += Math.floor(-meanGap * Math.log(random.uniform()));
    return [1 + random.below(6), time];
  });
}

describe('the peaks', () => {
  it.each([
    [2000, 900],
    [1737, 20_000],
    [3, 2],
  ])('hold all pairs, for bins of %i ps and tags %i ps apart', async (binSize, meanGap) => {
    const tags = randomTags(50_000, meanGap, binSize);
    const expected = MATRIX_NAMES.map(() => new Array(513).fill(0));
    tags.forEach(([alice, time], i) => {
      for (const [bob, other] of alice > 3 ? [] : tags.slice(Math.max(0, i - 60), i + 60)) {
        const bar = Math.floor(((other - time) * 64) / binSize + 256.5);
        if (bob > 3 && bar >= 0 && bar < 513) expected[3 * (alice - 1) + bob - 4][bar]++;
      }
    });
    const { clicks } = await counted(tags, { dimension: 2, binSize: `${binSize} ps` });
    expect(sum(expected.flat())).toBeGreaterThan(5000);
    expect(MATRIX_NAMES.map((name) => clicks.peaks[name])).toEqual(expected);
  });
});

it('leaves out of the peaks the pairs of a tag that has 256 others within reach before it', async () => {
  const burst = range(400).map((i) => [i % 2 ? 4 : 1, 1e9 + i]);
  const { clicks } = await counted([...burst, [1, 2e9], [4, 2e9]]);
  expect(sum(clicks.peaks.cc)).toBe(128 * 128 + 1);
});

describe('a gap', () => {
  const stretch = (seed, start) => randomTags(20_000, 5e4, seed, start);

  it.each([600e12, 0.05e12])('of %i ps is not duration', async (gap) => {
    const result = await counted([...stretch(1, 0), ...stretch(2, gap), ...stretch(3, 2 * gap)]);
    expect(result.clicks.duration).toBeCloseTo(3e-3, 4);
    expect(result.clicks.pauses).toBeCloseTo((2 * gap) / 1e12, 2);
    expect(codes(result)).toContain('gaps');
  });

  it("is duration if it is a source's duty cycle", async () => {
    const { clicks } = await counted(range(20).flatMap((i) => randomTags(3000, 5e4, i, i * 0.05e12)));
    expect(clicks).toMatchObject({ pauses: 0, duration: expect.closeTo(0.95, 2) });
  });
});
