import { appendFileSync, existsSync, readFileSync } from 'node:fs';
import { request } from 'node:http';
import { expect, it } from 'vitest';
import { FILES } from '../helpers/bench.js';
import { inEachBrowser } from '../helpers/browser.js';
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

inEachBrowser(({ open }) => {
  it('shows new tags, asks nobody else, starts again at the button, and fits a phone', LONG, async () => {
    const [path, name] = [file('page.dump', FILES.dump(first)), '<img src=x onerror=alert(1)>'];
    const live = await startLive([pipeline, path, '--set', `name=${name}`]);
    const { page, events, text } = await open(live.url, { width: 1920, height: 1080 });
    const shows = (selector, pattern) => eventually(async () => expect(await text(selector)).toMatch(pattern));
    const tagsIn = (channels) => `${countOf(channels).toLocaleString('en')} tags`;

    await shows('#extent', tagsIn(first));
    await shows(
      '#gauges',
      /Visibility, phase basis\s+9\d\.\d%.*Error rate, time basis\s+\d\.\d+%.*Coincidences\s+\d+ k\/s/s,
    );
    await shows('#certified', /provisional.*Key.*bit/s);
    await shows('#checks', /✓ side-peaks/);
    await shows('#rates', /Bob minus \(6\)\s+\d+(\.\d)? k\/s/);
    expect(await text('h1')).toBe(name);
    expect(await page.$eval('#gauges strong', (value) => value.offsetHeight)).toBeGreaterThan(80);
    const isPainted = (canvas) =>
      canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height).data.some(Boolean);
    const canvases = await page.$$('canvas');
    expect(await Promise.all(canvases.map((canvas) => canvas.evaluate(isPainted)))).toEqual(new Array(10).fill(true));

    await page.click('#reset');
    await shows('#extent', /^0 tags/);
    appendFileSync(path, FILES.dump(second));
    await shows('#extent', new RegExp(`^${tagsIn(second)}`));
    await page.setViewport({ width: 360, height: 740 });
    await eventually(async () =>
      expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(360),
    );
    expect(events).toEqual([]);

    live.child.kill('SIGKILL');
    await shows('#status', /has stopped/);
  });
});
