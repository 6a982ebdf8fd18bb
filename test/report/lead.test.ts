import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { parsePipeline, scanPipeline, simulatePipeline, sweepPipeline } from '../../src/index.js';
import { watchFolder } from '../../src/node/jobs/watch.js';
import { reportOf } from '../../src/report/report.js';
import { scratch } from '../helpers/files.js';
import { FRAMING, MODEL, predict, run, simulated } from '../helpers/links.js';
import { longExcept } from '../helpers/long.js';
import { FOUR } from '../helpers/outputs.js';

const { folder, file } = scratch();
const ONE_POINT = { over: { dimension: [4] } };
const leads = (result) => reportOf(result).verdicts.slice(0, 2);
const answers = (result) => leads(result).map(({ question, answer }) => [question, answer]);

longExcept(1).each([
  ['a finite key', 0.2, {}, /^[\d,]+ bits$/],
  ['a run too short for one', 0.02, {}, /^≥ [\d,]+ bit\/s$/],
  ['a Franson bench', 0.05, { detectors: FOUR }, /≥ [\d,]+ ebit\/s/],
])('run, scan and watch lead with one figure, for %s', async (name, duration, bench, form) => {
  const tags = file(`${name}.dump`);
  await simulatePipeline(parsePipeline(simulated({ duration }, bench)), tags);
  const pipeline = { source: { tags }, framing: FRAMING, sweep: ONE_POINT, ...bench };
  const [single, scan] = [await run(pipeline), await scanPipeline(parsePipeline(pipeline))];
  expect([answers(scan), leads(scan)[0]]).toEqual([answers(single), leads(single)[0]]);
  const [figure] = form.exec(bench.detectors ? leads(single)[0].detail : leads(single)[1].answer);
  await watchFolder(parsePipeline(pipeline), folder, { out: file(name), once: true, settle: 0, match: `${name}.dump` });
  expect(readFileSync(file(`${name}/index.html`), 'utf8')).toContain(`<strong>${figure}</strong>`);
});

it.each([
  [undefined, /bit\/s$/],
  ['1 s', /bits$/],
])('sweep leads as predict does, with a duration of %s', (duration, form) => {
  const pipeline = { framing: FRAMING, model: { ...MODEL, duration }, sweep: ONE_POINT };
  const swept = answers(sweepPipeline(parsePipeline(pipeline)));
  expect([swept, swept[1][1]]).toEqual([answers(predict(pipeline)), expect.stringMatching(form)]);
});

it('finds the best point by that figure, and leaves the JSON to what was maximised', () => {
  const sweep = sweepPipeline(
    parsePipeline({ framing: FRAMING, model: MODEL, sweep: { over: { dimension: [2, 8] }, maximize: 'fidelity' } }),
  );
  const { verdicts, sections } = reportOf(sweep);
  expect(verdicts[2]).toMatchObject({
    answer: '8',
    detail: expect.stringMatching(/best fidelity is 0.9\d+, at d = 2/),
  });
  expect(sections.slice(0, 2).map(({ title }) => title)).toEqual(['Key rate, von Neumann', 'Maximising the fidelity']);
  expect(sweep.summary).toMatchObject([{ maximize: 'fidelity', best: [{ dimension: 2 }] }]);
});
