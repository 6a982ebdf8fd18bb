import { expect, it, onTestFinished } from 'vitest';
import { presentMatrices } from '../../src/core/clicks/clicks.js';
import { parseClicks } from '../../src/core/clicks/parse.js';
import { isWindowed } from '../../src/core/clicks/tally.js';
import { benchOf } from '../../src/core/config/bench.js';
import { matrixSum } from '../../src/core/numeric/arrays.js';
import { SETUPS } from '../../src/core/setups/list.js';
import { outcomeTallies } from '../../src/core/setups/singles.js';
import { mergeClicks, parsePipeline } from '../../src/index.js';
import { countInputs } from '../../src/node/jobs/count.js';
import { diagnosticsOf } from '../../src/node/jobs/diagnostics.js';
import { gather } from '../../src/node/jobs/gather.js';
import { tagInputs } from '../../src/node/jobs/inputs.js';
import { measurementOf } from '../../src/node/jobs/measurement.js';
import { clicksOf, dice, FILES, numbered, qubitOptics, timeBinOptics } from '../helpers/bench.js';
import { scratch } from '../helpers/files.js';
import { FRAMING, QUBIT_DETECTORS } from '../helpers/links.js';

const { file } = scratch();

function sourceOf(name, optics) {
  const clicks = clicksOf({ optics, seconds: 1e-3, pairs: 1e7, singles: 3e7, jitter: 400 }, dice(1));
  return { tags: file(`${name}.ptu`, FILES.t2(numbered(clicks.flat()), 5)), reorderWindow: '1 ns' };
}

it.each(SETUPS)('$name stays within what the counters know', (setup) => {
  const [first, ...others] = setup.tallies;
  expect(['frames', 'slots', 'windows']).toContain(first);
  expect(setup.outcomes).toHaveLength(isWindowed(setup) ? 4 : 3);
  expect(others.filter((kind) => isWindowed(setup) || !['peaks', 'overlaps'].includes(kind))).toEqual([]);
});

it.each([
  [
    'windows',
    () => ({ source: sourceOf('windows', qubitOptics()), detectors: QUBIT_DETECTORS, framing: { window: '1 ns' } }),
    [{ binSize: 5e-10 }, { binSize: 4e-9 }, {}, { binSize: 4e-9 }],
  ],
  [
    'framings that share peaks and overlaps',
    () => ({
      source: sourceOf('overlaps', timeBinOptics()),
      detectors: { alice: { plus: 2, minus: 3 }, bob: { plus: 5, minus: 6 } },
      framing: FRAMING,
    }),
    [{}, { dimension: 9 }, { binWidth: 5e-10 }, { binSize: 3e-9 }],
  ],
])('counts several %s in one pass on two threads as it does each alone', async (_, description, changes) => {
  const pipeline = parsePipeline(description());
  const framings = changes.map((change) => ({ ...benchOf(pipeline).framing, ...change }));
  const { clicks, only } = await gather(pipeline, { framings, detailed: false, threads: 2, recordsPerThread: 1 });
  expect(only.counts[0].threads).toBe(2);
  for (const [i, framing] of framings.entries()) {
    const [{ blocks, ...alone }] = (await gather(pipeline, { framings: [framing], detailed: true, threads: 1 })).clicks;
    expect(matrixSum(alone.dd11)).toBeGreaterThan(10);
    expect(clicks[i]).toEqual(alone);
  }
});

it('counts, stores and reads back a set-up that is one more record', async () => {
  const outcomes = ['direct', 'once', 'twice'];
  const toy = { ...SETUPS[0], name: 'toy', roles: outcomes, required: ['direct'], outcomes, isNamed: true };
  const pipeline = parsePipeline({ source: sourceOf('toy', timeBinOptics()), framing: FRAMING });
  const usual = benchOf(pipeline);
  const renamed = (one) => ({ ...one, outcome: outcomes[usual.setup.outcomes.indexOf(one.outcome)] });
  const measured = async (bench) => {
    const recorded = { bench, inputs: tagInputs(pipeline), reorderWindow: 1e-9 };
    const counts = await countInputs(recorded.inputs, { ...recorded, framings: [bench.framing], detailed: true });
    return measurementOf(recorded, [bench.framing], [{ counts }]);
  };
  const [expected, found] = [
    await measured(usual),
    await measured({ ...usual, setup: toy, detectors: usual.detectors.map(renamed) }),
  ];
  const [clicks] = found.clicks;
  expect(presentMatrices(clicks).filter(([, counts]) => matrixSum(counts) > 50)).toHaveLength(9);
  expect(clicks).toEqual({ ...expected.clicks[0], setup: 'toy' });
  expect(diagnosticsOf(found)).toEqual(diagnosticsOf(expected));

  const read = () => parseClicks(JSON.parse(JSON.stringify(clicks)), 'clicks.json');
  expect(read).toThrow(/setup is "toy".*franson or pulsed-qubits/s);
  SETUPS.push(toy);
  onTestFinished(() => SETUPS.splice(SETUPS.indexOf(toy), 1));
  expect(read()).toEqual(clicks);
  expect(outcomeTallies(read()).map(({ outcome }) => outcome)).toEqual([...outcomes, ...outcomes]);
  expect(mergeClicks([clicks, clicks])).toMatchObject({ setup: 'toy', duration: 2 * clicks.duration, peaks: {} });
});
