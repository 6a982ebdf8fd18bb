// A set-up that the report, the watcher and the live page have never heard of.
import { afterAll, beforeAll, expect, it } from 'vitest';
import { SETUPS } from '../../src/core/setups/list.js';
import { TOA_TSUP } from '../../src/core/setups/toa-tsup.js';
import { frames } from '../../src/core/setups/words/phrases.js';
import { prose } from '../../src/core/setups/words/prose.js';
import { readResult } from '../../src/index.js';
import { readingsOf } from '../../src/node/live/gauges.js';
import { matricesOf } from '../../src/node/live/pictures.js';
import { indexFiles } from '../../src/node/watch/index-page.js';
import { reportOf } from '../../src/report/report.js';
import { inStored } from '../helpers/stored.js';

const ROLES = ['direct', 'once', 'twice'];
const LOOP = {
  ...TOA_TSUP,
  name: 'loop',
  roles: ROLES,
  outcomes: ROLES,
  gives: { key: false, fringes: false, tomography: false },
  words: {
    ...TOA_TSUP.words,
    bench: 'fibre loop',
    methods: (clicks) => [prose`Photons went round a loop, in ${frames(clicks)}.`],
    noKey: 'A loop keeps no secret.',
    views: ['matrices'],
  },
};

const stored = await readResult(inStored('f436c94', 'toa-tsup', 'result.json'));
const result = { ...stored, setup: 'loop', clicks: { ...stored.clicks, setup: 'loop' } };
beforeAll(() => void SETUPS.push(LOOP));
afterAll(() => SETUPS.pop());

it('has a report in its own words, without a key', () => {
  const { subtitle, verdicts, sections } = reportOf(result);
  expect(subtitle).toContain('fibre loop');
  expect(verdicts[1]).toMatchObject({ answer: 'No key', detail: 'A loop keeps no secret.' });
  const titles = sections.map(({ title }) => title);
  expect(titles).toEqual(expect.arrayContaining(['Signal quality', 'Figures', 'Click matrices', 'For a paper']));
  expect(titles.filter((title) => ['Finite key', 'Bounded state'].includes(title))).toEqual([]);
  const { files } = sections.find(({ title }) => title === 'For a paper');
  expect(files['timebin-methods.tex']).toMatch(/Photons went round a loop, in frames of \$d = \d+\$ bins/);
  expect(Object.values(files).join()).not.toMatch(/key (rate|length)/i);
});

it('has a row in the index of runs, which leads with its entanglement', () => {
  const entry = { ...result, file: 'loop.ptu', size: 1, modified: 0, status: 'ok', note: '' };
  const page = indexFiles('Runs', { runs: [entry] }, []).find(({ path }) => path === 'index.html').content;
  expect(page).toMatch(/Latest entanglement.*loop\.ptu/s);
});

it('has the gauges and pictures of what it counts', () => {
  const sums = (clicks) => ({ counts: clicks, from: 0, to: 1, coincidences: 1000, singles: [] });
  const { setup, ...unnamed } = result.clicks;
  expect(readingsOf(sums(result.clicks), LOOP.words)).toEqual(readingsOf(sums(unnamed), TOA_TSUP.words));
  const [byBin, byOutput] = matricesOf(result.clicks, LOOP.words);
  expect([byBin.values, byOutput.names]).toEqual([result.clicks.cc, ['once', 'twice']]);
});
