import { appendFileSync, existsSync, mkdirSync, readFileSync, statSync } from 'node:fs';
import { expect, it, vi } from 'vitest';
import { inProject, readJson, scratch, startTimebin } from '../helpers/files.js';
import { inProcess } from '../helpers/in-process.js';
import { FRAMING } from '../helpers/links.js';
import { LONG } from '../helpers/long.js';
import { until } from '../helpers/watch.js';

const { file } = scratch();
const TAGS = readFileSync(inProject('fixtures', 'reference', 'frames.csv'), 'utf8');
const pipeline = file('link.json', JSON.stringify({ framing: FRAMING }));

function setUp(name, recordings) {
  mkdirSync(file(name));
  for (const [recording, content] of Object.entries(recordings)) file(`${name}/${recording}`, content);
  const args = ['watch', pipeline, file(name), '--out', file(`${name} out`)];
  const out = (path) => file(`${name} out/${path}`);
  return {
    args,
    out,
    once: (...more) => inProcess([...args, '--once', '--settle', '0', '--json', ...more]),
    runs: () => (existsSync(out('runs.json')) ? readJson(out('runs.json')).runs : []),
  };
}
const handled = ({ stdout }) =>
  JSON.parse(stdout)
    .runs.map(({ file: name, status }) => `${name} ${status}`)
    .sort();

it('reports on each recording once, lists a bad one as failed, and does a changed one again', async () => {
  const { once, out, runs } = setUp('once', {
    'a.csv': TAGS,
    '=bad, #1.csv': 'channel,time_ps\n1,x\n',
    '.hidden': '',
    'notes.md': 'hello',
  });
  const first = await once();
  expect([first.status, handled(first)]).toEqual([0, ['=bad, #1.csv failed', 'a.csv ok']]);
  expect(readFileSync(out('runs.csv'), 'utf8')).toMatch(/\n"'=bad, #1.csv",.*,failed,.*line 2/);
  expect(readFileSync(out('index.html'), 'utf8')).toMatch(/href="runs\/a.csv\/report.html"/);
  expect(handled(await once())).toEqual([]);
  file('once/=bad, #1.csv', TAGS);
  expect(handled(await once())).toEqual(['=bad, #1.csv ok']);
  expect(runs()).toHaveLength(2);
  file('once/c.csv', TAGS);
  expect((await once('--set', 'require.certified.eof.min=1')).status).toBe(3);
});

it('waits until a recording has stopped growing, and lets no second watcher in', LONG, async () => {
  const { args, runs, out, once } = setUp('growing', { 'a.csv': 'channel,time_ps\n' });
  const lines = TAGS.split('\n').slice(1, -1);
  const writer = setInterval(
    () => lines.length > 0 && appendFileSync(file('growing/a.csv'), `${lines.splice(0, 100).join('\n')}\n`),
    50,
  );
  const { child, ended } = startTimebin([...args, '--settle', '1.5 s']);
  try {
    await until(() => runs().length > 0);
    expect(readJson(out('runs/a.csv/result.json')).provenance.tags.total).toBe(6438);
    expect(await once()).toMatchObject({ status: 1, stderr: expect.stringMatching(/another watch/) });
  } finally {
    clearInterval(writer);
    child.kill();
    await ended;
  }
});

it('neither repeats nor misses a run after a kill', LONG, async () => {
  const names = ['1.csv', '2.csv', '3.csv', '4.csv', '5.csv'];
  const { args, runs, out, once } = setUp('killed', Object.fromEntries(names.map((name) => [name, TAGS])));
  const { child, ended } = startTimebin([...args, '--settle', '0']);
  await vi.waitUntil(() => runs().length >= 1, { timeout: 90_000, interval: 5 });
  child.kill('SIGKILL');
  await ended;
  const done = runs().map((run) => run.file);
  const written = () => done.map((name) => statSync(out(`runs/${name}/result.json`)).mtimeMs);
  const before = written();
  expect(handled(await once())).toEqual(names.filter((name) => !done.includes(name)).map((name) => `${name} ok`));
  expect([
    written(),
    runs()
      .map((run) => run.file)
      .sort(),
  ]).toEqual([before, names]);
  expect(readFileSync(out('runs.csv'), 'utf8').trim().split('\n')).toHaveLength(6);
});
