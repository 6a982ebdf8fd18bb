import { expect, it } from 'vitest';
import { smoothCurve } from '../../src/stream/calibrate/clock/smooth.js';
import { trackClock } from '../../src/stream/calibrate/clock/track.js';
import { TagWindow, taggerOfTimes } from '../../src/stream/calibrate/window.js';
import { dice } from '../helpers/bench.js';
import { rangeAt } from '../helpers/orbit.js';

it('goes back from a late lock over tags that it no longer holds, and through a fade', async () => {
  const random = dice(1);
  const delay = (time) => rangeAt(time / 1e12 - 50) / 299_792_458e-12;
  const born = [...random.times(500, 20)];
  const arrived = born.filter((time) => time < 4e12 || time > 7e12).map((t) => t + delay(t) + 50 * random.normal());
  const [alice, bob] = await Promise.all(
    [born, arrived].map(async (own) => {
      const times = Float64Array.from([...own, ...random.times(5000, 20)]).sort();
      const window = await TagWindow.open(taggerOfTimes(times), 0n);
      await window.slide(15e12, 20e12);
      return window;
    }),
  );
  const time = 17e12;
  const slope = (delay(time + 1e10) - delay(time - 1e10)) / 2e10;
  const lock = { time, offset: delay(time), slope, scatter: 50, coincidences: 50, strength: 20, span: 1e11 };
  const view = { delays: new Map([[0, 0]]), step: 0, repeat: null };
  const { knots, gaps } = await trackClock({ alice, bob }, { alice: view, bob: view }, lock);
  expect(gaps.map(({ from, to }) => [from, to].map((edge) => Math.round(edge / 1e12)))).toEqual([[4, 7]]);
  const { at } = smoothCurve(knots);
  for (const seconds of [0.1, 3.5, 7.5, 14, 19.9])
    expect(Math.abs(at(seconds * 1e12) - delay(seconds * 1e12))).toBeLessThan(25);
});
