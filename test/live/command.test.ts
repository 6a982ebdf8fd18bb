import { appendFileSync, existsSync, readFileSync } from 'node:fs';
import { request } from 'node:http';
import { expect, it } from 'vitest';
import { FILES } from '../helpers/bench.js';
import { codes, readJson, scratch, timebin } from '../helpers/files.js';
import { benchTags, countOf, eventually, LINK, startLive } from '../helpers/live.js';
import { LONG } from '../helpers/long.js';

const { file } = scratch();
const pipeline = file('link.json', JSON.stringify(LINK));
const [first, second] = [benchTags(1), benchTags(2, { from: 0.06, seconds: 0.03 })];

it.skipIf(process.platform === 'win32')('serves the result so far, and writes the report on Ctrl-C', LONG, async () => {
  const path = file('run.dump', FILES.dump(first));
  const live = await startLive([pipeline, path, '--out', file('out')]);
  await eventually(async () =>
    expect(await live.get('result.json')).toMatchObject({
      provisional: true,
      provenance: { tags: { total: countOf(first) } },
    }),
  );
  await eventually(() => expect(live.output.stderr).toMatch(/visibility 9\d\.\d%.*\(provisional\)/));
  appendFileSync(path, FILES.dump(second));
  live.child.kill('SIGINT');
  expect(await live.ended).toEqual({ status: 0, signal: null });
  expect(readJson(file('out/result.json')).provenance.tags.total).toBe(countOf(first) + countOf(second));
  for (const text of [
    readFileSync(file('out/report.html'), 'utf8'),
    readFileSync(file('out/summary.md'), 'utf8'),
    live.output.stdout,
  ])
    expect(text).toMatch(/Confidence.{1,40}Provisional/);
  for (const name of ['methods', 'table'])
    expect(readFileSync(file(`out/timebin-${name}.tex`), 'utf8')).toContain('provisional');
});

it('ends with standard input, and keeps what it counted before a damaged record', () => {
  const live = (input) => timebin(['live', pipeline, '-', '--json', '--port', '0'], { input });
  const whole = live(FILES.t2(first));
  expect([whole.status, JSON.parse(whole.stdout).provenance.tags.total]).toEqual([0, countOf(first)]);
  const damaged = live(Buffer.concat([FILES.dump(first), Buffer.alloc(16, 9)]));
  expect([damaged.status, damaged.stderr]).toEqual([
    1,
    expect.stringMatching(/error: standard input, record \d+: 9 is not a Swabian/),
  ]);
  expect(codes(JSON.parse(damaged.stdout))).toContain('stopped-early');
});

it('answers only its own page, on the loopback address, and from no file', async () => {
  const live = await startLive([pipeline, file('not yet.ptu')]);
  const { hostname, port } = new URL(live.url);
  const statusOf = (path, headers = {}, method = 'GET') =>
    new Promise((resolve, reject) => {
      request({ hostname, port, path, headers, method }, (reply) => resolve(reply.resume().statusCode))
        .on('error', reject)
        .end();
    });
  expect(hostname).toBe('127.0.0.1');
  if (existsSync('/proc/net/tcp')) {
    const sockets = readFileSync('/proc/net/tcp', 'utf8').match(
      new RegExp(`\\w{8}(?=:${Number(port).toString(16).toUpperCase().padStart(4, '0')} 0{8}:0000 0A)`, 'g'),
    );
    expect(sockets).toEqual(['0100007F']);
  }
  expect([
    await statusOf('/'),
    await statusOf('/', { host: 'localhost:9000' }),
    await statusOf('/result.json'),
  ]).toEqual([200, 200, 503]);
  for (const headers of [
    { host: 'other.example' },
    { host: '127.0.0.1.other.example' },
    { origin: 'http://other.example' },
    { origin: 'null' },
    { origin: 'http://127.0.0.1:1' },
    { 'sec-fetch-site': 'cross-site' },
  ])
    expect([await statusOf('/live.json', headers), await statusOf('/reset', headers, 'POST')]).toEqual([403, 403]);
  for (const path of [
    '/link.json',
    '/../link.json',
    '/%2e%2e/package.json',
    '/page.js',
    '/constructor',
    encodeURI(pipeline),
  ])
    expect(await statusOf(path)).toBe(404);
  expect([await statusOf('/reset'), await statusOf('/reset', { origin: live.url.slice(0, -1) }, 'POST')]).toEqual([
    405, 204,
  ]);

  const taken = timebin(['live', pipeline, file('not yet.ptu'), '--port', port]);
  expect([taken.status, taken.stderr]).toEqual([2, expect.stringMatching(/it is in use. Choose another with --port/)]);
});

it('finds out at once that the report could not be written', () => {
  const { status, stderr } = timebin(['live', pipeline, file('not yet.ptu'), '--out', `${pipeline}/out`]);
  expect([status, stderr]).toEqual([1, expect.stringMatching(/^error: .*link\.json.out: /)]);
});
