import { rootMeanSquare } from 'simple-statistics';
import { describe, expect, it } from 'vitest';
import { dice } from '../helpers/bench.js';
import { codes, scratch } from '../helpers/files.js';
import { claimed, failedChecks } from '../helpers/links.js';
import { LONG } from '../helpers/long.js';
import {
  FOUR,
  fransonOptics,
  laboratory,
  noisyPair,
  PULSED,
  PULSES,
  record,
  seeds,
  stateOptics,
  TWO,
} from '../helpers/outputs.js';

const { file } = scratch();
const { save, run } = laboratory(file);
const framing = { dimension: 2, binSize: '2 ns', binWidth: '500 ps' };
const deg = (degrees) => (degrees * Math.PI) / 180;

describe.each([
  ['four detectors', FOUR],
  ['two detectors', TWO],
])('with %s', (_, detectors) => {
  it.each([true, false])(
    'fits a scan of uneven flux and length, with honest errors (phases known: %s)',
    LONG,
    async (isKnown) => {
      const misses = [];
      for (const seed of seeds(8)) {
        const random = dice(seed);
        const runs = seeds(12).map((i) => {
          const optics = fransonOptics({ visibility: 0.9, phase: deg(40 * i) + seed });
          const tags = save(
            record(optics, random.between(4000, 8000), 100 * seed + i, { pairs: random.between(5e4, 1e5), jitter: 5 }),
          );
          return { tags, ...(isKnown && { phase: { alice: `${30 * i} deg`, bob: deg(10 * i) } }) };
        });
        const result = await run({ runs, detectors, framing });
        const { visibility, standardError, period } = result.fringe;
        misses.push((visibility - 0.9) / standardError);
        expect(period / (isKnown ? 2 * Math.PI : 9)).toBeCloseTo(1, 1);
        expect([failedChecks(result), result.certified.schmidtNumber]).toEqual([[], 2]);
        expect(result.certified.fidelity).toBeLessThan(0.95);
      }
      expect(rootMeanSquare(misses)).toBeGreaterThan(0.3);
      expect(rootMeanSquare(misses)).toBeLessThan(1.8);
    },
  );

  it('gives CHSH from four runs, with honest errors', LONG, async () => {
    const misses = [];
    for (const seed of seeds(8)) {
      const runs = [
        [0, 45],
        [0, -45],
        [90, 45],
        [90, -45],
      ].map(([alice, bob], i) => ({
        tags: save(
          record(fransonOptics({ visibility: 0.9, phase: deg(alice + bob) }), 20_000, 10 * seed + i, { jitter: 5 }),
        ),
        phase: { alice: deg(alice), bob: deg(bob) },
      }));
      const { chsh, tomography } = await run({ runs, detectors, framing });
      misses.push((chsh.value - 0.9 * 2 * Math.SQRT2) / chsh.standardError);
      expect(tomography).toBeUndefined();
    }
    expect(rootMeanSquare(misses)).toBeGreaterThan(0.3);
    expect(rootMeanSquare(misses)).toBeLessThan(1.8);
  });

  it('reconstructs pulsed qubits with a complex phase', LONG, async () => {
    const runs = [
      [0, 0],
      [0, 90],
      [90, 0],
      [90, 90],
    ].map((phases, i) => ({
      tags: save(
        record(stateOptics(noisyPair(0.9, 0.04, deg(50)), { phases: phases.map(deg) }), 60_000, i, {
          pulses: PULSES,
          efficiencies: [
            [1, 0.6],
            [0.8, 1],
          ],
        }),
      ),
      phase: { alice: deg(phases[0]), bob: deg(phases[1]) },
    }));
    const { real, imaginary, standardError, ...found } = (await run({ runs, detectors, framing: PULSED })).tomography;
    const truth = { fidelity: 0.48 * (1 + 0.9 * Math.cos(deg(50))), concurrence: 0.96 * 0.9 - 0.04 };
    for (const name of Object.keys(truth))
      expect(Math.abs(found[name] - truth[name])).toBeLessThan(3.5 * standardError[name]);
    expect(Math.abs(imaginary[3][0] - 0.432 * Math.sin(deg(50)))).toBeLessThan(0.02);
    expect(Math.abs(real[1][1] - 0.02)).toBeLessThan(0.005);
    expect((await run({ runs: runs.slice(0, 3), detectors, framing: PULSED })).tomography).toBeUndefined();
  });
});

/** One recording in which the phase steps on every 20 ms, with a period of 10 steps. */
function steppedScan(changes) {
  const steps = seeds(25, 0).map((i) =>
    record(fransonOptics({ visibility: 0.95, phase: deg(36 * i) }), 10_000, i, { pairs: 5e5, ...changes(i) }),
  );
  return save(
    [0, 2].map((list) => [list + 1, steps.flatMap((step, i) => step[list][1].map((time) => time + i * 2e10))]),
  );
}

it('slices one file, and gives the raw fringe with the accidentals subtracted beside it', LONG, async () => {
  const source = { tags: steppedScan(() => ({ dark: 1.5e6 })), slices: 25 };
  const { fringe, estimate, warnings } = await run({
    source,
    detectors: TWO,
    framing: { ...framing, binWidth: '1 ns' },
  });
  // The middle peak holds 62,500 pairs a second, and the accidentals are (1.75e6)² × 1 ns.
  const raw = (0.95 * 62_500) / (62_500 / 0.966 + 3062);
  expect(fringe.period).toBeCloseTo(10, 1);
  expect(Math.abs(fringe.visibility - raw)).toBeLessThan(0.035);
  expect(fringe.accidentalsSubtracted.visibility - fringe.visibility).toBeGreaterThan(0.03);
  expect(estimate.fidelity).toBeLessThan((1 + fringe.visibility) / 2);
  expect([fringe.points.length, warnings]).toEqual([25, []]);
});

it('certifies nothing when the singles follow the phase', LONG, async () => {
  const source = { tags: steppedScan((i) => ({ dark: 2e5 * (1 + Math.cos(deg(36 * i))) + 1 })), slices: 25 };
  const result = await claimed({ source, detectors: TWO, framing });
  expect([failedChecks(result), result.certified.schmidtNumber]).toEqual([['single-photon-interference'], 1]);
});

it('doubts a fringe whose phases are in no order, and still bounds the state', async () => {
  const runs = [0, 170, 20, 30, 180, 90, 10, 100, 175].map((phase, i) => ({
    tags: save(record(fransonOptics({ phase: deg(phase) }), 10_000, i)),
  }));
  const result = await run({ runs, detectors: TWO, framing });
  expect([codes(result), result.certified.schmidtNumber]).toEqual([['poor-fringe'], 2]);
});

it('shares the risk of choosing the darkest of many runs', LONG, async () => {
  const tags = save(record(fransonOptics({ visibility: 0 }), 60_000, 1));
  const { certified, runs } = await run({ source: { tags, slices: 300 }, detectors: TWO, framing });
  expect(Math.min(...runs.map(({ visibility }) => visibility))).toBeLessThan(-0.5);
  expect(certified.schmidtNumber).toBe(1);
});
