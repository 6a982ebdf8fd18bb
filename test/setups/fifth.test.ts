// A set-up that timebin does not have, added as one record in one list.
import { expect, it, vi } from 'vitest';
import {
  parsePipeline,
  predictPipeline,
  readClicks,
  runPipeline,
  scanPipeline,
  simulatePipeline,
  sweepPipeline,
  writeOutputs,
} from '../../src/index.js';
import { clicksOf, dice, FILES, numbered } from '../helpers/bench.js';
import { scratch } from '../helpers/files.js';

/** Each photon leaves a ring after no round trip, or one, or two, and each of those has its detector. Nothing interferes. */
vi.mock('../../src/core/setups/list.js', async (original) => {
  const { SETUPS } = await original();
  const { eventsOf } = await import('../../src/core/model/events.js');
  const { WHOLE_COUNTS } = await import('../../src/core/checks/whole-counts.js');
  const [{ read, words, framingKeys }] = SETUPS;
  const roles = ['direct', 'once', 'twice'];
  const paths = [0.5, 0.3, 0.2].map((share, trips) => ({ outcome: trips, lag: trips, share }));
  const ring = {
    name: 'ring',
    roles,
    required: roles,
    outcomes: roles,
    framingKeys,
    tallies: ['frames', 'peaks'],
    isNamed: true,
    gives: { key: false, fringes: false, tomography: false },
    words: {
      ...words,
      bench: 'ring',
      noKey: 'A ring tests no coherence.',
      methods: () => [['Photons left a ring.']],
      views: ['matrices'],
    },
    kinds: ['continuous'],
    parameters: [],
    events: () => eventsOf({ alice: paths, bob: paths }),
    assumptions: [WHOLE_COUNTS],
    // Only the direct photons say anything of the state.
    read: ({ format, dimension, duration, cc }, ...rest) => read({ format, dimension, duration, cc }, ...rest),
  };
  return { SETUPS: [...SETUPS, ring] };
});

const { file } = scratch();
const RING = {
  detectors: { alice: { direct: 1, once: 2, twice: 3 }, bob: { direct: 4, once: 5, twice: 6 } },
  framing: { dimension: 4, binSize: '2 ns' },
};
const MODEL = { pairRate: 1e6, loss: 0.5, jitter: 50e-12 };
const total = (counts) => counts.flat().reduce((a, b) => a + b);

function recording() {
  const leave = ({ uniform }) => {
    const draw = uniform();
    const trips = draw < 0.5 ? 0 : draw < 0.8 ? 1 : 2;
    return [trips, 2000 * trips];
  };
  const optics = { detectors: 3, measure: (random) => [leave(random), leave(random)] };
  const clicks = clicksOf({ optics, seconds: 0.4, pairs: 2.5e5, singles: 5e5, jitter: 50 }, dice(1));
  return { tags: file('ring.dump', FILES.dump(numbered(clicks.flat()))) };
}

it('runs, and its report and stored counts name it', async () => {
  const result = await runPipeline(parsePipeline({ ...RING, source: recording() }));
  expect([result.setup, result.certified.schmidtNumber, result.quality.roles[3]]).toEqual(['ring', 1, ['alice.twice']]);
  expect(result.estimate.coincidenceRate / (2.5e5 * 0.25 * 0.8)).toBeCloseTo(0.98, 1);
  await writeOutputs(result, file('out'));
  expect(await readClicks(file('out/clicks.json'))).toEqual(result.clicks);
});

it('predicts: a second round trip puts Bob two bins after Alice', () => {
  const { setup, clicks } = predictPipeline(parsePipeline({ ...RING, model: { ...MODEL, jitter: 0, pairRate: 1e3 } }));
  expect(setup).toBe('ring');
  // 250 pairs a second, in five bins to a frame.
  expect(clicks.cd2[0][2]).toBeCloseTo((250 * 0.5 * 0.2) / 5, 3);
  expect(clicks.cd2[0][0]).toBeLessThan(1e-4);
});

it('simulates what it predicts', async () => {
  await simulatePipeline(
    parsePipeline({ ...RING, model: MODEL, source: { simulate: { duration: 0.3 } } }),
    file('ring.ptu'),
  );
  const { comparison, clicks } = await runPipeline(
    parsePipeline({ ...RING, model: MODEL, source: { tags: file('ring.ptu') } }),
  );
  expect(comparison.pValue).toBeGreaterThan(0.001);
  expect(total(clicks.cc)).toBeGreaterThan(10_000);
});

it('compares and fits', async () => {
  const compared = async (model, fit?) =>
    (await runPipeline(parsePipeline({ ...RING, source: recording(), model, fit }))).comparison;
  expect((await compared(MODEL)).pValue).toBeGreaterThan(0.001);
  const start = { pairRate: 3e6, loss: 0.2, jitter: 150e-12 };
  expect((await compared(start)).pValue).toBeLessThan(1e-9);
  const { parameters } = await compared(start, Object.keys(start));
  expect(parameters).toHaveLength(3);
  for (const { name, value, standardError } of parameters)
    expect(Math.abs(value - MODEL[name]), name).toBeLessThan(4 * standardError);
});

it('sweeps and scans', async () => {
  const pipeline = parsePipeline({
    ...RING,
    source: recording(),
    model: MODEL,
    sweep: { over: { dimension: [2, 8] } },
  });
  const [swept, scanned] = [sweepPipeline(pipeline), await scanPipeline(pipeline)];
  expect(swept.rows).toHaveLength(2);
  for (const [i, row] of swept.rows.entries())
    expect(scanned.rows[i].coincidenceRate / row.coincidenceRate).toBeCloseTo(1, 1);
});

it('refuses a key that it has no use for', () => {
  expect(() => parsePipeline({ ...RING, model: { ...MODEL, phase: 1 } })).toThrow(
    /model.phase: the detectors make a ring, which has no phase/,
  );
});
