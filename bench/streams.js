import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { parsePipeline, simulatePipeline } from '../dist/index.js';
import { DELAYS_PS, detectors, FRAMING, MODELS, TAGS_PER_SECOND } from './links.js';
import { assertSameCounts, nodeJob, numpyJob, python, race, show, target, twice } from './measure.js';
import { writeOtherFormats } from './other-formats.js';

const NO_DELAYS = DELAYS_PS.map(() => 0);

const simulation = (model, tags, delays) => ({
  source: { simulate: { duration: tags / TAGS_PER_SECOND } },
  detectors: detectors(delays),
  framing: FRAMING,
  model: MODELS[model],
});

export async function make(out, model, tags, delays = DELAYS_PS) {
  await simulatePipeline(parsePipeline(simulation(model, tags, delays)), out);
  return out;
}

const pipelineOn = (tags, delays = DELAYS_PS, changes = {}) => ({
  source: { tags },
  detectors: detectors(delays),
  framing: FRAMING,
  ...changes,
});
const run = (pipeline, threads = 1, warmUp = null) => nodeJob('run', { pipeline, threads, warmUp });

export async function ptu({ folder, tags, rounds }) {
  const plain = await make(join(folder, 'plain.ptu'), 'sparse', tags, NO_DELAYS);
  const delayed = await make(join(folder, 'delayed.ptu'), 'sparse', tags);
  const tenth = await make(join(folder, 'tenth.ptu'), 'sparse', tags / 10);
  const warmUp = await make(join(folder, 'warm-up.ptu'), 'sparse', 2e6);
  const over = { dimension: [2, 4, 8, 16], binWidth: ['2 ns', '1 ns', '500 ps', '250 ps'] };
  const results = race(
    {
      'reading the bytes': nodeJob('read', { path: plain, tags }),
      'bare loop, no delays': nodeJob('bare', { path: plain, warmUp }),
      ...(python && { NumPy: numpyJob('frames', { path: delayed, delays: DELAYS_PS }) }),
      'no delays': run(pipelineOn(plain, NO_DELAYS), 1, warmUp),
      'one thread': run(pipelineOn(delayed), 1, warmUp),
      'two threads': run(pipelineOn(delayed), 2, warmUp),
      'two separate runs at once': twice('run', { pipeline: pipelineOn(delayed), warmUp }),
      'a tenth of the tags': run(pipelineOn(tenth), 1, warmUp),
      'd = 256': run(pipelineOn(delayed, DELAYS_PS, { framing: { ...FRAMING, dimension: 256 } }), 1, warmUp),
      'scan of 16 framings': nodeJob('scan', { pipeline: pipelineOn(delayed, DELAYS_PS, { sweep: { over } }), warmUp }),
    },
    rounds,
  );
  show(`Sparse PTU, ${tags / 1e6} million tags, unequal delays unless stated`, results);
  const {
    'one thread': one,
    'two threads': two,
    'bare loop, no delays': bare,
    'a tenth of the tags': small,
    NumPy: numpy,
  } = results;
  assertSameCounts('timebin and the bare loop', bare, results['no delays']);
  assertSameCounts(`one thread, two threads${numpy ? ' and NumPy' : ''}`, one, two, numpy ?? one);
  target('one thread / bare loop', one.rate / bare.rate, '>=', 0.8);
  target('two threads / one thread', two.rate / one.rate, '>=', 1.6);
  if (numpy) target('two threads / NumPy', two.rate / numpy.rate, '>=', 20);
  target('d = 256 / d = 4', results['d = 256'].rate / one.rate, '>=', 0.5);
  target('time of the scan / one run', results['scan of 16 framings'].seconds / one.seconds, '<=', 5);
  target('MB on one thread', one.megabytes, '<=', 200);
  target('MB on two threads', two.megabytes, '<=', 250);
  target('memory at ten times the input', one.megabytes / small.megabytes, '<=', 1.1);
  target('time at ten times the input', one.seconds / small.seconds, '<=', 10);
}

export async function layouts({ folder, tags: most, rounds }) {
  const tags = most / 2;
  const far = DELAYS_PS.map((delay, i) => delay + (i < 3 ? 0 : 5e7));
  const plain = await make(join(folder, 'plain.ptu'), 'dense', tags, NO_DELAYS);
  const dense = await make(join(folder, 'dense.ptu'), 'dense', tags);
  const fibre = await make(join(folder, 'fibre.ptu'), 'sparse', tags, far);
  const pair = await make({ alice: join(folder, 'alice.ptu'), bob: join(folder, 'bob.ptu') }, 'sparse', tags);
  const results = race(
    {
      'dense, bare loop': nodeJob('bare', { path: plain }),
      ...(python && { 'dense, NumPy': numpyJob('frames', { path: dense, delays: DELAYS_PS }) }),
      'dense, no delays': run(pipelineOn(plain, NO_DELAYS)),
      dense: run(pipelineOn(dense)),
      'dense, two threads': run(pipelineOn(dense), 2),
      'sparse, Bob 50 µs late': run(pipelineOn(fibre, far)),
      'sparse, two files': run(pipelineOn(pair)),
      'sparse, two files, two threads': run(pipelineOn(pair), 2),
    },
    rounds,
  );
  show(`Other PTU streams, ${tags / 1e6} million tags`, results);
  assertSameCounts('dense', results.dense, results['dense, two threads'], results['dense, NumPy'] ?? results.dense);
  assertSameCounts('two files', results['sparse, two files'], results['sparse, two files, two threads']);
}

export async function readers({ folder, tags: most, rounds }) {
  const file = (name, share) => make(join(folder, name), 'sparse', most * share);
  const jobs = {};
  for (const [name, extension] of Object.entries({ PTU: 'ptu', 'Swabian dump': 'dump', Arrow: 'arrow' })) {
    jobs[name] = run(pipelineOn(await file(`large.${extension}`, 0.5)), 1, await file(`warm-up.${extension}`, 0.01));
  }
  const large = race(jobs, rounds);
  show(`Readers, ${most / 2e6} million sparse tags, one thread`, large);
  assertSameCounts('all three', ...Object.values(large));
  target('Swabian dump / PTU', large['Swabian dump'].rate / large.PTU.rate, '>=', 0.5);
  target('Arrow / PTU', large.Arrow.rate / large.PTU.rate, '>=', 0.5);
  for (const extension of ['dump', 'arrow']) rmSync(join(folder, `large.${extension}`));

  const csv = await file('tags.csv', 0.25);
  const text = race(
    {
      CSV: run(pipelineOn(csv), 1, await file('warm-up.csv', 0.01)),
      ...(python && { 'numpy.loadtxt, reading only': numpyJob('loadtxt', { path: csv }) }),
    },
    rounds,
  );
  show(`Text, ${most / 4e6} million tags`, text);
  if (python) target('CSV / numpy.loadtxt', text.CSV.rate / text['numpy.loadtxt, reading only'].rate, '>=', 3);

  const others = writeOtherFormats(folder, await file('small.dump', 0.05), await file('small.ptu', 0.05));
  const rest = Object.entries(others).map(([name, changes]) => [name, run(pipelineOn(null, DELAYS_PS, changes))]);
  const json = run(pipelineOn(await file('tags.ndjson', 0.01)));
  show(
    `The other readers, ${most / 2e7} million tags (NDJSON ${most / 1e8})`,
    race({ ...Object.fromEntries(rest), NDJSON: json }, rounds),
  );
}

export async function simulator({ tags: most, rounds }) {
  const tags = most / 4;
  for (const model of Object.keys(MODELS)) {
    const results = race(
      {
        timebin: nodeJob('simulate', { pipeline: simulation(model, tags, NO_DELAYS) }),
        ...(python && { NumPy: numpyJob('simulate', { model: MODELS[model], duration: tags / TAGS_PER_SECOND }) }),
      },
      rounds,
    );
    show(`Simulating ${tags / 1e6} million ${model} tags, in order of time`, results);
    if (python) target('timebin / NumPy', results.timebin.rate / results.NumPy.rate, '>=', 2);
  }
}

/** A search for a weak link's clock: 3 s of tags at 200,000 singles a second. */
export async function search({ folder, rounds }) {
  const link = async (share, drift, calibrate) => {
    const tags = { alice: join(folder, `${share}-a.ptu`), bob: join(folder, `${share}-b.ptu`) };
    const model = { kind: 'continuous', pairRate: 2e5 / share, loss: 1 - share, visibility: 0.97, jitter: 30e-12 };
    const simulate = { duration: 3, clock: { offset: 0.93, drift } };
    await simulatePipeline(parsePipeline({ source: { simulate }, framing: FRAMING, model }), tags);
    return run({ source: { tags }, framing: FRAMING, calibrate });
  };
  const results = race(
    {
      'blind, 2% pairs, 495 ppm': await link(0.02, 495e-6, true),
      'blind, 0.5% pairs, 19.5 ppm': await link(0.005, -19.5e-6, true),
      'with hints, 0.05% pairs': await link(5e-4, -165.8e-6, { offset: 0.9300004, drift: -165e-6, within: 1e-6 }),
    },
    rounds,
  );
  show('A clock search, and the run after it', results);
  for (const [name, { seconds, megabytes }] of Object.entries(results)) {
    target(`${name}: time / a minute`, seconds / 60, '<=', 1);
    target(`${name}: memory / 1 GB`, megabytes / 1000, '<=', 1);
  }
}

export async function clocks({ folder, rounds }) {
  const model = { kind: 'continuous', pairRate: 4e6, loss: 0.95, visibility: 0.97, jitter: 30e-12 };
  const clock = { offset: 0.73, drift: '-47 ppm', wander: { amplitude: '20 ns', period: 4 } };
  const record = async (name, faults) => {
    const files = { alice: join(folder, `${name}-a.ptu`), bob: join(folder, `${name}-b.ptu`) };
    await simulatePipeline(
      parsePipeline({ source: { simulate: { duration: 10, ...faults } }, framing: FRAMING, model }),
      files,
    );
    return { source: { tags: files }, framing: FRAMING };
  };
  const results = race(
    {
      'true clock': run(await record('true', {})),
      calibrated: run({ ...(await record('free', { clock })), calibrate: true }),
    },
    rounds,
  );
  show('Two free-running clocks: 10 s, 200,000 singles and 10,000 pairs a second', results);
  target('key kept', results.calibrated.key / results['true clock'].key, '>=', 0.95);
  target('time / real time', results.calibrated.seconds / 10, '<=', 1);
}
