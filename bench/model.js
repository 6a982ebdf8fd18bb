// Fits and sweeps of every set-up, with dead time, which costs the most.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parsePipeline, runPipeline } from '../dist/index.js';
import { nodeJob, race, show, target } from './measure.js';

const FRAMING = { dimension: 4, binSize: '2 ns' };
const OUTPUTS = { alice: { plus: 1, minus: 2 }, bob: { plus: 3, minus: 4 } };
const BENCHES = {
  'toa-tsup': { framing: FRAMING },
  franson: { detectors: OUTPUTS, framing: FRAMING },
  'pulsed-qubits': { detectors: OUTPUTS, framing: { binSize: '2 ns', sync: 9, pulsesPerSync: 64 } },
  'qubit-receiver': {
    detectors: { alice: { zero: 1, one: 2, plus: 3, minus: 4 }, bob: { zero: 5, one: 6, plus: 7, minus: 8 } },
    framing: { window: '1 ns' },
  },
  'separate runs': {
    runs: [{ detectors: { alice: { toa: 1 }, bob: { toa: 3 } } }, { detectors: OUTPUTS }],
    framing: FRAMING,
  },
};
const MODEL = { kind: 'continuous', pairRate: 2e6, visibility: 0.96, loss: 0.5, jitter: '30 ps', deadTime: '30 ns' };
const SECONDS = 2;

export async function model({ folder, rounds }) {
  for (const [name, { runs, ...bench }] of Object.entries(BENCHES)) {
    const simulated = { ...bench, runs, model: MODEL, source: { simulate: { duration: 2 } } };
    const path = join(folder, 'clicks.json');
    writeFileSync(path, JSON.stringify((await runPipeline(parsePipeline(simulated))).clicks));
    const stored = { ...bench, source: { clicks: path } };
    const start = { pairRate: 6e6, loss: 0.8, visibility: 0.8 };
    const fitted = { ...stored, model: { ...MODEL, ...start }, fit: Object.keys(start) };
    const over = { 'bob.fibre.length': { from: 0, to: '100 km', steps: 20 } };
    const results = race(
      {
        'the bounds alone': nodeJob('analyse', { pipeline: stored }),
        'the fit alone': nodeJob('fit', { pipeline: fitted }),
        'bounds, fit and advice': nodeJob('analyse', { pipeline: fitted }),
        'a sweep of 20 points': nodeJob('sweep', {
          pipeline: { ...bench, runs, model: { ...MODEL, duration: 60 }, sweep: { over } },
        }),
      },
      rounds,
    );
    show(`Stored counts of ${name}`, results);
    for (const job of Object.keys(results).slice(1)) target(`seconds, ${job}`, results[job].seconds, '<=', SECONDS);
  }
}
