// One timed job in a process of its own, so that memory and compiled code are its alone. Start-up is not
// timed: the code is loaded first, and run once on the small file `warmUp` where that is given.
import { bareLoop, readWords } from './bare-loop.js';
import { peakKibibytes } from './peak-memory.cjs';

const NAMES = [
  ['cc', 'cd1', 'cd2'],
  ['dc1', 'dd11', 'dd12'],
  ['dc2', 'dd21', 'dd22'],
];

/** The nine matrices as the yardsticks lay them out. */
const flat = (clicks) =>
  NAMES.flatMap((names) => clicks.cc.flatMap((_, i) => names.flatMap((name) => clicks[name]?.[i])));
const filesOf = (tags) => (typeof tags === 'string' ? [tags] : Object.values(tags));
const library = () => import('../dist/index.js');

const JOBS = {
  async read({ path, tags }) {
    return () => {
      readWords(path, 0, () => {});
      return { tags };
    };
  },
  async bare({ path }) {
    return () => bareLoop(path, 4, 2000);
  },
  async run({ pipeline, threads = 1 }) {
    const { parsePipeline, runPipeline } = await library();
    const parsed = parsePipeline(pipeline);
    return async () => {
      const { clicks, provenance, estimate } = await runPipeline(parsed, { threads });
      return {
        tags: provenance.tags.total,
        key: estimate.vonNeumannKeyRate,
        counts: clicks.dimension <= 4 ? flat(clicks) : null,
      };
    };
  },
  async analyse({ pipeline }) {
    const { parsePipeline, runPipeline } = await library();
    const parsed = parsePipeline(pipeline);
    return async () => ({ pValue: (await runPipeline(parsed)).comparison?.pValue });
  },
  async fit({ pipeline }) {
    const { parsePipeline, readClicks } = await library();
    const { observationsOf } = await import('../dist/node/jobs/observations.js');
    const { compareWithModel } = await import('../dist/core/compare/compare.js');
    const parsed = parsePipeline(pipeline);
    return async () => {
      const { observed, link } = observationsOf(parsed, { clicks: await readClicks(pipeline.source.clicks) });
      return { pValue: compareWithModel(observed, link, { confidence: 0.99 }, parsed.fit).comparison.pValue };
    };
  },
  async scan({ pipeline }) {
    const { parsePipeline, scanPipeline } = await library();
    const parsed = parsePipeline(pipeline);
    return async () => ({ tags: (await scanPipeline(parsed, { threads: 1 })).provenance.tags.total });
  },
  async sweep({ pipeline }) {
    const { parsePipeline, sweepPipeline } = await library();
    const parsed = parsePipeline(pipeline);
    return () => ({ rows: sweepPipeline(parsed).rows.length });
  },
  async simulate({ pipeline }) {
    const { parsePipeline } = await library();
    const { tagInputs } = await import('../dist/node/jobs/inputs.js');
    const [input] = tagInputs(parsePipeline(pipeline));
    return async () => {
      let tags = 0;
      for await (const batch of (await input.open()).batches) tags += batch.times.length;
      return { tags };
    };
  },
};

const prepare = JOBS[process.argv[2]];
const argument = JSON.parse(process.argv[3]);
if (argument.warmUp) {
  const pipeline = { ...argument.pipeline, source: { tags: argument.warmUp } };
  await (await prepare({ ...argument, path: argument.warmUp, pipeline }))();
}
// A system may drop a large file from its cache between rounds, and the disk would then be timed.
for (const path of filesOf(argument.path ?? argument.pipeline?.source?.tags ?? [])) readWords(path, 0, () => {});
const job = await prepare(argument);
const start = performance.now();
const outcome = await job();
const seconds = (performance.now() - start) / 1000;
console.log(JSON.stringify({ ...outcome, seconds, megabytes: (peakKibibytes() * 1024) / 1e6 }));
