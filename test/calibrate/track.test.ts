import { describe, expect, it } from 'vitest';
import { ratio } from '../../src/core/exact.js';
import { range } from '../../src/core/numeric/arrays.js';
import { smoothCurve } from '../../src/stream/calibrate/clock/smooth.js';
import { trackClock } from '../../src/stream/calibrate/clock/track.js';
import { taggerOfTimes } from '../../src/stream/calibrate/tagger.js';
import { TagWindow } from '../../src/stream/calibrate/window.js';
import { dice } from '../helpers/bench.js';
import { LONG } from '../helpers/long.js';
import { rangeAt } from '../helpers/orbit.js';
import { streamOf } from '../helpers/tags.js';

const VIEW = { delays: new Map([[0, 0]]), step: 0, repeat: null };
const VIEWS = { alice: VIEW, bob: VIEW };
const windowOn = (times) => TagWindow.open(taggerOfTimes(Float64Array.from(times).sort()), 0n);

async function trackOf([alice, bob], lock) {
  return trackClock({ alice: await windowOn(alice), bob: await windowOn(bob) }, VIEWS, lock);
}

it('goes back from a late lock over tags that it no longer holds, and through a fade', async () => {
  const random = dice(1);
  const delay = (time) => rangeAt(time / 1e12 - 50) / 299_792_458e-12;
  const born = [...random.times(500, 20)];
  const arrived = born.filter((time) => time < 4e12 || time > 7e12).map((t) => t + delay(t) + 50 * random.normal());
  const [alice, bob] = await Promise.all(
    [born, arrived].map(async (own) => {
      const window = await windowOn([...own, ...random.times(5000, 20)]);
      await window.slide(15e12, 20e12);
      return window;
    }),
  );
  const time = 17e12;
  const slope = (delay(time + 1e10) - delay(time - 1e10)) / 2e10;
  const lock = { time, offset: delay(time), slope, scatter: 50, coincidences: 50, strength: 20, span: 1e11 };
  const { knots, gaps } = await trackClock({ alice, bob }, VIEWS, lock);
  expect(gaps.map(({ from, to }) => [from, to].map((edge) => Math.round(edge / 1e12)))).toEqual([[4, 7]]);
  const { at } = smoothCurve(knots);
  for (const seconds of [0.1, 3.5, 7.5, 14, 19.9])
    expect(Math.abs(at(seconds * 1e12) - delay(seconds * 1e12))).toBeLessThan(25);
});

describe('a bright link', () => {
  /** The track of 50,000 pairs a second for 3 s, whose delay is some function of time. */
  async function tracked(delay) {
    const random = dice(2);
    const born = Float64Array.from(random.times(5e4, 3));
    const arrived = born.map((time) => time + delay(time) + 40 * random.normal());
    const lock = {
      time: 1e10,
      offset: delay(1e10),
      slope: 1e-6,
      scatter: 40,
      coincidences: 500,
      strength: 60,
      span: 1e10,
    };
    const { knots } = await trackOf([born, arrived], lock);
    const { at } = smoothCurve(knots);
    const astray = range(3000).filter((ms) => Math.abs(at(ms * 1e9) - delay(ms * 1e9)) > 20);
    return { knots: knots.length, astray: astray.length };
  }
  const steady = (time) => 1e-6 * time + 2000 * Math.sin(time / 1e12);

  it('is followed in long steps while its clock is smooth', async () => {
    const { knots, astray } = await tracked(steady);
    expect(knots).toBeLessThan(150);
    expect(astray).toBe(0);
  });

  it('loses no more than a short step or two to a jump', async () => {
    expect((await tracked((time) => steady(time) + (time > 2.01e12 ? 5e4 : 0))).astray).toBeLessThan(12);
  });

  it('goes back to short steps when the clock starts to shake', async () => {
    const shaking = (time) => (time > 1.5e12 ? 150 * Math.sin((time - 1.5e12) / 1.6e10) : 0);
    expect((await tracked((time) => steady(time) + shaking(time))).astray).toBeLessThan(100);
  });
});

it('shows the same tags in a window, however their stream is cut', async () => {
  const random = dice(3);
  const tags = [...random.times(4e4, 1)].map((time, i) => [1 + (i % 3), BigInt(Math.round(time))]);
  const seen = [];
  for (const sizes of [[7, 300], [16_000]]) {
    const tagger = { open: async () => streamOf(tags, ratio(1n), sizes), channels: [3, 1], reorderWindow: 1e-6 };
    const window = await TagWindow.open(tagger, 5n);
    await window.slide(1e11, 9e11, 20_000);
    seen.push([window.held, window.reached, window.ended, [...window.between([3], 0)]]);
  }
  const kept = tags.filter(([channel, time]) => channel !== 2 && time - 5n >= 1e11).slice(0, 20_000);
  const threes = kept.filter(([channel]) => channel === 3).map(([, time]) => Number(time - 5n));
  for (const one of seen) expect(one).toEqual([20_000, Number(kept.at(-1)[1] - 5n), false, threes]);
});

it('takes no line out of the accidental pairs when a link with bright singles goes dark', async () => {
  const random = dice(4);
  const born = [...random.times(1e5, 0.1)].filter((time) => time < 4e10);
  const lists = [0, 40].map((jitter) => [
    ...born.map((time) => time + jitter * random.normal()),
    ...random.times(1.5e6, 0.1),
  ]);
  const lock = { time: 1e10, offset: 0, slope: 0, scatter: 40, coincidences: 1000, strength: 90, span: 1e10 };
  const { knots, locked } = await trackOf(lists, lock);
  expect(Math.max(...knots.map(({ scatter }) => scatter))).toBeLessThan(100);
  expect(locked).toBeCloseTo(0.4, 1);
});

it.each([
  { pairs: 2000, singles: 1e5, smear: 4e6 },
  { pairs: 2000, singles: 1e5, smear: 1e5 },
  { pairs: 2e4, singles: 2e4, smear: 4e6 },
])('regains the line after 3 s in which the pairs are smeared: %j', LONG, async ({ pairs, singles, smear }) => {
  const random = dice(2);
  const delay = (time) => 1e-6 * time + 8000 * Math.sin(time / 7e11);
  const jitter = (time) => (time > 1e12 && time < 4e12 ? smear : 40) * random.normal();
  const born = [...random.times(pairs, 5.5)];
  const lists = [born, born.map((time) => time + delay(time) + jitter(time))];
  const lock = { time: 2e11, offset: delay(2e11), slope: 1.01e-6, coincidences: 0.2 * pairs, span: 2e11 };
  const { knots } = await trackOf(
    lists.map((own) => [...own, ...random.times(singles, 5.5)]),
    { ...lock, scatter: 40, strength: 30 },
  );
  const { at } = smoothCurve(knots);
  for (const time of [0.8e12, 4.3e12, 5e12]) expect(Math.abs(at(time) - delay(time))).toBeLessThan(25);
});
