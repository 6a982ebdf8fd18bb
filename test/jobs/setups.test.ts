import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import {
  figures,
  loadPipeline,
  predictPipeline,
  readResult,
  runPipeline,
  scanPipeline,
  simulatePipeline,
  writeOutputs,
} from '../../src/index.js';
import { inProject, scratch } from '../helpers/files.js';
import { initAndRun } from '../helpers/init.js';
import { predict } from '../helpers/links.js';
import { LONG, longExcept } from '../helpers/long.js';
import { FOUR, seeds, TWO } from '../helpers/outputs.js';

const { folder, file } = scratch();

it.each([
  ['franson', 'franson', ['records no arrival time']],
  ['phase-scan', 'franson', ['Fringe (estimate)', 'Accidentals subtracted']],
  ['separate-runs', 'toa-tsup', ['Runs']],
  ['several-delays', 'toa-tsup', ['Lag 4']],
  ['pulsed-qubits', 'pulsed-qubits', ['Slots']],
  ['tomography', 'pulsed-qubits', ['Tomography (estimate)', 'Density matrix, real part', 'CHSH (estimate)']],
])('pipelines/%s.yaml goes through every command', LONG, async (name, setup, words) => {
  const shorter = name === 'separate-runs' ? [] : [`source.simulate.duration=${name === 'phase-scan' ? 0.5 : 0.2}`];
  const pipeline = await loadPipeline(inProject('pipelines', `${name}.yaml`), shorter);
  const [result, predicted] = [await runPipeline(pipeline), predictPipeline(pipeline)];
  expect([result.setup, predicted.setup, result.warnings]).toEqual([setup, setup, []]);
  // The slices of a scan are not quite at the dark fringe.
  const slack = name === 'phase-scan' ? 0.04 : 0;
  for (const figure of ['fidelity', 'coincidenceRate']) {
    const miss = Math.abs(result.estimate[figure] - predicted.estimate[figure]);
    expect(miss).toBeLessThan(4 * result.standardError[figure] + slack * predicted.estimate[figure]);
  }

  for (const own of [predicted, result]) {
    await writeOutputs(own, folder);
    expect((await readResult(join(folder, 'result.json'))).estimate).toEqual(own.estimate);
  }
  for (const text of words) expect(readFileSync(join(folder, 'report.html'), 'utf8')).toContain(text);
  expect((await scanPipeline(pipeline)).rows.map(({ status }) => status)).toContain('ok');

  const { files } = await simulatePipeline(pipeline, file(`${name}.ptu`));
  const found = await initAndRun(files, file);
  expect([found.findings.setup, found.findings.certainty]).toEqual([setup, 'sure']);
  expect(found.result.certified.schmidtNumber > 1).toBe(name !== 'phase-scan');
});

longExcept(0, 1).each([
  [
    'a Franson bench with two detectors and much noise',
    { detectors: TWO, framing: { dimension: 4, binSize: '2 ns', binWidth: '1 ns' } },
  ],
  [
    'pulsed qubits with two detectors and narrow bins',
    { detectors: TWO, framing: { binSize: '3 ns', binWidth: '1 ns', sync: 0, pulsesPerSync: 100 } },
  ],
  ['pulsed qubits with every sync tag', { detectors: FOUR, framing: { binSize: '20 ns', sync: 7 } }],
  ["the paper's source with a longer delay", { runs: [{}, { lag: 2 }], framing: { dimension: 5, binSize: '2 ns' } }],
])('simulates what it predicts for %s', async (_, bench) => {
  const model = {
    pairRate: bench.framing.sync === 7 ? '500 kHz' : '4 MHz',
    loss: 0.4,
    darkRate: '200 kHz',
    jitter: '150 ps',
  };
  const pipeline = await loadPipeline(
    file('bench.yaml', JSON.stringify({ ...bench, model, source: { simulate: { duration: 0.3 } } })),
  );
  const [measured, expected] = [await runPipeline(pipeline), predictPipeline(pipeline)].map(({ clicks }) =>
    (clicks.parts ?? [clicks]).flatMap((run) =>
      Object.values(run.slots ?? run.overlaps ?? [run.dd11, run.dd12]).flat(2),
    ),
  );
  const squares = expected.flatMap((rate, i) => (rate > 20 ? (measured[i] - 0.3 * rate) ** 2 / (0.3 * rate) : []));
  expect(squares.reduce((a, b) => a + b) / squares.length).toBeLessThan(2.5);
});

it('raises S(A|E) at d = 64 from 2.55 bits to 4.49 with a delay of 8, and advises such a delay', LONG, () => {
  const entropy = ({ vonNeumannKey, errorCorrection }) => vonNeumannKey + errorCorrection;
  const diagonal = seeds(64).map((j) => seeds(64).map((k) => Number(j === k) / 64));
  const links = (lag) => seeds(64 - lag).map(() => 0.97 / 64);
  expect(
    entropy(figures({ diagonal, coherences: links(1), longLinks: [{ lag: 8, coherences: links(8) }] })),
  ).toBeCloseTo(4.49, 2);

  const model = { kind: 'continuous', pairRate: '1 Hz', visibility: 0.97 };
  const { estimate, secondDelay } = predict({
    framing: { dimension: 64, binSize: '1 ns' },
    model,
    analysis: { normalization: 'visibility' },
  });
  expect(Math.abs(entropy(estimate) - 2.55)).toBeLessThan(0.01);
  expect(secondDelay.lag).toBeGreaterThanOrEqual(7);
  expect(secondDelay.lag).toBeLessThanOrEqual(16);
  expect(secondDelay.entropy).toBeGreaterThan(4.48);
  expect(predict({ framing: { dimension: 2, binSize: '1 ns' }, model }).secondDelay).toBeUndefined();
});
