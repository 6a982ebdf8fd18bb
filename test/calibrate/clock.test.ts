import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { examineFiles } from '../../src/node/calibrate/init/files.js';
import { addBeacon, clicksOf, dice, FILES, numbered, onClock, qubitOptics, timeBinOptics } from '../helpers/bench.js';
import { scratch } from '../helpers/files.js';
import { FRAMING, run } from '../helpers/links.js';
import { LONG } from '../helpers/long.js';

const { file } = scratch();
const DETECTORS = { alice: { toa: 1, plus: 2, minus: 3 }, bob: { toa: 1, plus: 2, minus: 3 } };

/** Two taggers' files. `share` of the singles are pairs, and Bob's clock is `offset` seconds ahead. */
function recorded({ share, offset, drift, beacon, ...bench }) {
  const random = dice(1);
  const { seconds = 3, singles = 2e5 } = bench;
  const clicks = clicksOf({ optics: timeBinOptics(), seconds, singles, pairs: share * singles, ...bench }, random);
  if (beacon) addBeacon(clicks, { period: beacon, seconds }, random);
  const lists = [onClock(clicks[0], { offset: 1e12 }), onClock(clicks[1], { offset: 1e12 * (1 + offset), drift })];
  const [alice, bob] = lists.map((own, i) => file(`${i}.dump`, FILES.dump(numbered(own))));
  return { alice, bob };
}
const calibrated = (tags, calibrate = true, options?) =>
  run({ source: { tags }, detectors: DETECTORS, framing: FRAMING, calibrate }, options);

function expectClock({ calibration: { clock } }, { offset, drift }, within = 2e-8) {
  expect(Math.abs(clock.offset - offset)).toBeLessThan(within);
  expect(Math.abs(clock.drift - drift)).toBeLessThan(within);
}

describe('a blind search', () => {
  it.each([
    { share: 0.02, offset: -0.97, drift: 495e-6 },
    { share: 0.005, offset: 0.93, drift: -19.5e-6 },
  ])('finds %j, and reports its progress', LONG, async (link) => {
    const shares = [];
    expectClock(await calibrated(recorded(link), true, { onClockSearch: (share) => shares.push(share) }), link);
    expect(shares.length).toBeGreaterThan(1);
    expect(shares).toEqual(shares.toSorted((a, b) => a - b));
    expect(shares.at(-1)).toBeLessThanOrEqual(1);
  });

  it(
    'finds a bright link at a glance, on taggers started together or 0.8 s apart, and reports its tracking',
    LONG,
    async () => {
      const link = { share: 0.1, offset: 0.1, drift: 40e-6 };
      const together = recorded({ ...link, singles: 1e6, seconds: 2.2 });
      // A million records of 16 bytes are a second.
      const apart = { ...together, bob: file('late.dump', readFileSync(together.bob).subarray(16 * 0.8e6)) };
      for (const tags of [together, apart]) {
        const [searched, tracked] = [[], []];
        const listeners = {
          onClockSearch: (share) => searched.push(share),
          onClockTrack: (share) => tracked.push(share),
        };
        expectClock(await calibrated(tags, true, listeners), link);
        expect([searched, tracked.at(-1)]).toEqual([[], 1]);
      }
    },
  );

  it('says what it searched, and finds a link as weak as it says that it would', LONG, async () => {
    const small = { seconds: 1, singles: 2e4, offset: 0.01, drift: 15e-6 };
    const { message } = await calibrated(recorded({ ...small, share: 0 })).catch((error) => error);
    expect(message).toMatch(/offsets within ±1 s of 0.*±510 ppm.*narrow the search/s);
    const [, percent] = /within ±21 ppm, pairs at ([\d.]+) ?%/.exec(message);
    expectClock(await calibrated(recorded({ ...small, share: (1.2 * percent) / 100 })), small, 1e-7);
  });
});

describe('hints', () => {
  const link = { share: 5e-4, offset: 5.0000004, drift: -165.8e-6 };

  it('find pairs at 0.05% of the singles, in run and in init', LONG, async () => {
    const tags = recorded({ ...link, optics: timeBinOptics({ toaShare: 0.75 }) });
    expectClock(await calibrated(tags, { offset: '5 s', drift: '-165 ppm', within: '1 us' }), link);
    expectClock(await examineFiles([tags.alice, tags.bob], { offset: 5, drift: -165e-6, within: 1e-6 }), link);
  });
});

describe('a repeated peak', () => {
  const link = { seconds: 1, singles: 5e4, offset: 0.018062, drift: -20e-6 };
  const pulses = { period: 12_500, first: 3000, slots: 2, spacing: 2000 };

  it('is told from those of a beacon with more coincidences', LONG, async () => {
    const result = await calibrated(recorded({ ...link, share: 0.05, beacon: 2e8 }));
    expectClock(result, link);
    expect(result.calibration.repeat).toEqual({ kind: 'beacon', period: expect.closeTo(2e-4, 9) });
  });

  it('is told from those of a pulsed pump', async () => {
    expectClock(await calibrated(recorded({ ...link, share: 0.05, pulses })), link, 1e-9);
  });

  it('is ambiguous where no repeat stands out, until the offset is known to half a period', LONG, async () => {
    const tags = recorded({ ...link, share: 0, beacon: 2e8, optics: qubitOptics() });
    await expect(calibrated(tags)).rejects.toThrow(/ambiguous.*every 199.99\d µs.*within under 100 µs/s);
    expectClock(await calibrated(tags, { offset: '18.1 ms', within: '90 us' }), link);
  });
});
