import { gzipSync } from 'node:zlib';
import { expect, it } from 'vitest';
import { pipelineFrom } from '../../src/node/cli/pipeline-flags.js';
import { FILES } from '../helpers/bench.js';
import { inProject, scratch } from '../helpers/files.js';
import { inProcess } from '../helpers/in-process.js';

const { folder, file } = scratch();
const CHANNELS = [[1, [1000, 2000, 3000]]];
const ROWS = 'channel,time_ps\n1,1000\n2,2000\n';
const refusal = (path, tags = []) => pipelineFrom(path, {}, tags).catch(({ message }) => message);

it.each([
  file('x.ptu', FILES.t2(CHANNELS)),
  file('x.dump', FILES.dump(CHANNELS)),
  file('x.csv', ROWS),
  file('long.txt', '1\t1000\n'.repeat(1e6)),
  file('wide.csv', Buffer.from(`\ufeff${ROWS}`, 'utf16le')),
  file('x.csv.gz', gzipSync(ROWS)),
  file('x.ndjson', '{"channel":1,"time_ps":1}\n{"channel":2,"time_ps":2}\n'),
  ...['columns.json', 'records.json', 'columns.h5'].map((name) => inProject('fixtures', 'writers', name)),
])("%s in the pipeline's place points to init", async (path) => {
  expect(await refusal(path)).toMatch(/looks like a tag file.* timebin init /);
});

it.each([
  ['bad.json', '{"framing":{"dimension":1}}', /framing.dimension/],
  ['typo.json', '{"framming":{"dimension":4}}', /framming/],
  ['notes.txt', 'hello\n', /not a pipeline/],
  ['pipeline.txt', 'name: 7 8\nframing:\n  dimension: 1\n', /line 3/],
])('a faulty pipeline in %s keeps its own message', async (name, content, message) => {
  expect(await refusal(file(name, content))).toMatch(message);
});

it('gives a command that can be typed, and names a pipeline that is at hand', async () => {
  file('bob 1.ptu', FILES.t2(CHANNELS));
  expect(await inProcess(['run', 'x.ptu', 'bob 1.ptu'], { cwd: folder })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('timebin init x.ptu "bob 1.ptu"'),
  });
  expect(await refusal(file('x.ptu'), ['link.yaml'])).toMatch(/first, as in link.yaml ".*x.ptu"/);
});
