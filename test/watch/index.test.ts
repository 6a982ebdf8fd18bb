import { copyFileSync, readFileSync, symlinkSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { sum } from '../../src/core/numeric/arrays.js';
import { formatCount } from '../../src/core/units.js';
import { reportOf } from '../../src/report/report.js';
import { DATA, describeWithData, scratch } from '../helpers/files.js';
import { inProcess } from '../helpers/in-process.js';
import { FRAMING } from '../helpers/links.js';
import { LONG, longExcept } from '../helpers/long.js';
import { inStored } from '../helpers/stored.js';
import { recording, watched } from '../helpers/watch.js';

const { file } = scratch();
const textOf = (page) => page.replace(/<style>.*<\/style>/s, '').replace(/<[^>]*>/g, ' ');

longExcept(1).each([
  ['toa-tsup', /Franson|receiver|pulsed/i],
  ['franson', /\bkey\b|time.basis|receiver|pulsed/i],
  ['pulsed-qubits', /Franson|receiver|TSUP/i],
  ['qubit-receiver', /Franson|pulsed|time.basis|phase.basis|TSUP/i],
])('says of a %s bench what its report says, and ticks nothing once a newer run has failed', async (setup, foreign) => {
  const pipeline = readFileSync(inStored('f436c94', setup, 'pipeline.yaml'), 'utf8').replace(/^(model|fit):.*\n/gm, '');
  const { path, put, once, read, result, verdicts } = watched(file(setup), pipeline);
  copyFileSync(inStored('f436c94', setup, 'tags.ptu.gz'), path('a.ptu.gz'));
  utimesSync(path('a.ptu.gz'), 1000, 1000);
  await once();
  const [entanglement, key, confidence] = reportOf(result('runs/a.ptu.gz')).verdicts;
  expect(read('index.html')).toContain(entanglement.detail);
  expect(verdicts()[0]).toMatch(/^good Latest entanglement/);
  if (setup !== 'franson') expect(verdicts()[1]).toBe(`${key.tone} Latest key: ${key.answer}`);
  expect(textOf(read('index.html'))).not.toMatch(foreign);
  const { quality, clicks, provenance } = result('runs/a.ptu.gz');
  const [head, cells] = read('runs.csv')
    .split('\n')
    .map((line) => line.replace(/".*"/, '').split(','));
  const row = Object.fromEntries(head.map((name, i) => [name, cells[i] === '' ? undefined : Number(cells[i])]));
  for (const party of ['alice', 'bob'])
    expect(row[`singles.${party}`]).toBeCloseTo(sum(clicks.singles[party]) / clicks.duration, 3);
  expect([row['standardError.quality.car'], row['quality.singles.1']]).toEqual([
    quality.car.standardError,
    quality.singles[1],
  ]);
  if (setup === 'franson')
    expect([row.errors, confidence.detail]).toEqual([
      undefined,
      expect.stringContaining(formatCount(row.coincidences)),
    ]);
  else expect([row.coincidences, row.errors / row.sifted]).toEqual([provenance.frames.kept, quality.errorRate.value]);
  const { blocks } = reportOf(result('runs/a.ptu.gz')).sections.find(({ title }) => title === 'Signal quality');
  for (const [label, figure] of blocks[0].rows.filter(([name]) => /Visibility|Error rate|CAR/.test(name))) {
    expect(read('index.html')).toContain(`<figcaption>${label}</figcaption>`);
    expect(read('index.html')).toContain(`>${figure}</td>`);
  }
  put('b.ptu', 'junk');
  await once();
  expect(verdicts()).toEqual(['bad Latest run: Failed', expect.stringMatching(/^doubtful Problems: [12] of 2 runs/)]);
});

it('says when it was written, reloads itself, and has no tick while a newer recording waits or a limit is missed', async () => {
  const { path, put, edit, once, read, verdicts } = watched(file('ticks'));
  put('a.csv', recording());
  utimesSync(path('a.csv'), 1000, 1000);
  const before = Date.now() - 1000;
  await once();
  expect(Date.parse(`${/written (\S+ \S+) UTC/i.exec(read('index.html'))[1]}Z`)).toBeGreaterThanOrEqual(before);
  expect(read('index.html')).toMatch(/<meta http-equiv="refresh" content="\d+">/);
  expect(verdicts()).toContain('good Latest run: Analysed');
  put('b.csv', '');
  await once();
  expect(verdicts().join()).not.toMatch(/good Latest/);
  edit({ framing: FRAMING, require: { 'certified.eof': { min: 1.9 } } });
  await once({ match: 'a.*' });
  expect([verdicts()[0], verdicts().join().includes('good')]).toEqual(['bad Latest run: Requirement not met', false]);
});

describeWithData('real recordings on two clocks', () => {
  it('lead with the entanglement that they certify', LONG, async () => {
    const { path, folder, out, verdicts } = watched(file('real'));
    const halves = ['1khz-alice.txt', '1khz-bob.txt'];
    for (const name of halves) symlinkSync(join(DATA, 'two-clocks', name), path(name));
    await inProcess(['init', ...halves.map(path), '--out', file('real.yaml')]);
    const { stderr } = await inProcess(['watch', file('real.yaml'), folder, '--out', out, '--once', '--settle', '0']);
    expect(stderr).toMatch(/: ok\. Certifies entanglement, ≥ 0\.2\d* ebit\/coincidence\./);
    expect(verdicts()[0]).toBe('good Latest entanglement: Yes');
  });
});
