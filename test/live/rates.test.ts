import { appendFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { PICOSECOND } from '../../src/core/exact.js';
import { range } from '../../src/core/numeric/arrays.js';
import { parsePipeline } from '../../src/index.js';
import { RecentSums } from '../../src/node/live/recent.js';
import { Meter } from '../../src/stream/tags/meter.js';
import { dice, FILES, ticking } from '../helpers/bench.js';
import { scratch } from '../helpers/files.js';
import { eventually, follow, LINK } from '../helpers/live.js';

const { file } = scratch();

/** Channel 1 has 1000 tags a second throughout, and channel 2 until `blocked`. */
function meterAfter(seconds, blocked, size) {
  const tags = range(1000 * seconds).flatMap((i) =>
    (i < 1000 * blocked ? [1, 2] : [1]).map((channel) => [channel, 1e9 * i]),
  );
  const meter = new Meter([1, 2]);
  for (let from = 0; from < tags.length; from += size) {
    const part = tags.slice(from, from + size);
    const [channels, times] = [
      Int16Array.from(part, ([channel]) => channel),
      Float64Array.from(part, ([, time]) => time),
    ];
    meter.push({ epoch: 10n ** 18n, times, channels }, PICOSECOND, 0);
  }
  return meter;
}

it("gives a blocked beam's singles as 0 after 1.1 s of tags, however they come", () =>
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 20_000 }), fc.integer({ min: 1, max: 6 }), (size, blocked) => {
      const meter = meterAfter(blocked + 1.125, blocked, size);
      expect([meter.rate(1), meter.rate(2)]).toEqual([expect.closeTo(1000, -1), 0]);
    }),
    { numRuns: 20 },
  ));

it('takes a second without tags for silence, but not from a writer that saves them up', () => {
  const silentAfter = (arrivals, quiet) => {
    const meter = new Meter([1]);
    for (const now of arrivals)
      meter.push({ epoch: 0n, times: Float64Array.of(1e12 * now), channels: Int16Array.of(1) }, PICOSECOND, now);
    return meter.isSilent(arrivals.at(-1) + quiet);
  };
  expect([0.9, 1.1].map((quiet) => silentAfter([0, 0.1, 0.2, 7, 7.1], quiet))).toEqual([false, true]);
  expect([2.5, 3.5].map((quiet) => silentAfter([0, 2, 4, 6], quiet))).toEqual([false, true]);
});

it('averages a slow link over up to ten seconds, but not over a change', () => {
  const [recent, random] = [new RecentSums(), dice(1)];
  let coincidences = 0;
  const spans = range(300).map((step) => {
    coincidences += step < 200 ? [...random.times(60, 0.1)].length : 0;
    const sums = recent.after({ from: 0, to: (step + 1) / 10, coincidences, counts: { cc: [[coincidences]] } });
    return { seconds: sums.to - sums.from, rate: sums.coincidences / (sums.to - sums.from) };
  });
  expect(spans[199].seconds).toSatisfy((seconds) => seconds >= 10 && seconds < 13);
  expect(Math.abs(spans[199].rate - 60)).toBeLessThan(10);
  expect(spans.slice(214).map(({ rate }) => rate)).toEqual(new Array(86).fill(0));
});

it("gives each party's singles by its own file, while the other lags or is silent", async () => {
  const tags = (channel, rate, from, seconds) => FILES.dump([[channel, ticking(1e12 / rate, seconds, 1e12 * from)]]);
  const [alice, bob] = [file('alice.dump', tags(1, 2000, 0, 4)), file('bob.dump', tags(4, 500, 0, 2))];
  const live = follow(parsePipeline({ ...LINK, source: { tags: { alice, bob } } }));
  const written = { alice: 4, bob: 2 };
  const shows = (rates, writeMore) =>
    eventually(() => {
      writeMore();
      expect([0, 3].map((i) => live.view().singles.rates[i].value)).toEqual(rates);
    });
  const moreOfAlice = (rate) => appendFileSync(alice, tags(1, rate, written.alice++, 1));
  await shows(['2.00 k/s', '500 /s'], () => {
    moreOfAlice(2000);
    appendFileSync(bob, tags(4, 500, written.bob++, 1));
  });
  await shows(['1.00 k/s', '0 /s'], () => moreOfAlice(1000));
  await eventually(() => {
    moreOfAlice(1000);
    expect(live.view().status).toMatch(/^Paused: no new tags from .*bob.dump for/);
  });
});
