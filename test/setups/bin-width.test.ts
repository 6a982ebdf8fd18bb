import { expect } from 'vitest';
import { clicksOf, dice, numbered, timeBinOptics } from '../helpers/bench.js';
import { codes, scratch } from '../helpers/files.js';
import { initAndRun } from '../helpers/init.js';
import { longExcept } from '../helpers/long.js';
import { FOUR, fransonOptics, laboratory, record } from '../helpers/outputs.js';

const { file } = scratch();
const { save, run } = laboratory(file);
const framing = { dimension: 4, binSize: '1.2 ns' };

longExcept(0).each([
  ['a Franson bench', FOUR, (jitter) => record(fransonOptics({ visibility: 0.96, delay: 1200 }), 1e5, 1, { jitter })],
  [
    'both bases',
    {},
    (jitter) =>
      numbered(clicksOf({ optics: timeBinOptics({ delay: 1200 }), seconds: 1, pairs: 1e5, jitter }, dice(1)).flat()),
  ],
])('on %s, run says when narrower bins pay, and init chooses them', async (_, detectors, recording) => {
  const tags = save(recording(40));
  const wide = await run({ source: { tags }, detectors, framing });
  expect(wide.warnings).toEqual([{ code: 'wide-bins', message: expect.stringContaining('binWidth: 600 ps') }]);
  const { result } = await initAndRun([tags], file);
  expect([result.clicks.binWidth, codes(result)]).toEqual([6e-10, []]);
  expect(result.estimate.distillableEntanglementRate).toBeGreaterThan(1.2 * wide.estimate.distillableEntanglementRate);
  expect(result.quality.visibility.value).toBeCloseTo(0.96, 1.8);
  expect(codes(await run({ source: { tags: save(recording(5)) }, detectors, framing }))).toEqual([]);
});
