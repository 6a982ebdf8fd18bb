import { expect, it } from 'vitest';
import { codes } from '../helpers/files.js';
import { runUncompared } from '../helpers/links.js';
import { LONG } from '../helpers/long.js';
import { FOUR } from '../helpers/outputs.js';

const TOA = {
  detectors: { alice: { toa: 1, plus: 2, minus: 3 }, bob: { toa: 4, plus: 5, minus: 6 } },
  framing: { dimension: 2, binSize: '2 ns' },
};
const PULSED = { detectors: FOUR, framing: { binSize: '2 ns', sync: 9 } };
const MISFITS = ['uneven-detectors', 'odd-count', 'mirrored-party', 'poor-tomography'];

/** Four simulated runs at the phases 0 and 90° a side, and the tomography's warnings among those of the result. */
async function simulated(bench, faults = {}) {
  const runs = [0, 90].flatMap((alice) =>
    [0, 90].map((bob) => ({ phase: { alice: `${alice} deg`, bob: `${bob} deg` } })),
  );
  const model = { pairRate: '3 MHz', visibility: 0.95, jitter: '60 ps', ...(bench === TOA && { kind: 'continuous' }) };
  const source = { simulate: { duration: '30 ms', ...faults } };
  const result = await runUncompared({ ...bench, source, model, runs });
  return { ...result.tomography, warned: codes(result).filter((code) => MISFITS.includes(code)) };
}

it('fits the uneven outputs of runs, and finds the state of even ones', LONG, async () => {
  const [even, uneven] = [await simulated(TOA), await simulated(TOA, { efficiencies: { 3: 0.6, 6: 0.7 } })];
  expect([even.warned, even.efficiencies, uneven.warned]).toEqual([[], undefined, ['uneven-detectors']]);
  expect(uneven.efficiencies).toMatchObject({
    'alice minus': expect.closeTo(0.6, 1),
    'bob minus': expect.closeTo(0.7, 1),
  });
  const error = Math.hypot(even.standardError.concurrence, uneven.standardError.concurrence);
  expect(Math.abs(uneven.concurrence - even.concurrence)).toBeLessThan(3 * error);
});

it('warns of runs whose analysers are not as stated, and widens their errors', LONG, async () => {
  const [even, lossy] = [await simulated(PULSED), await simulated(PULSED, { armLoss: 0.2, splitter: 0.45 })];
  expect([even.warned, lossy.warned]).toEqual([[], ['poor-tomography']]);
  expect(lossy.standardError.concurrence).toBeGreaterThan(4 * even.standardError.concurrence);
});
