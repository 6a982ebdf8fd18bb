import { expect, it } from 'vitest';
import { mapCounts } from '../../src/core/clicks/clicks.js';
import { analyzeClicks, boundState } from '../../src/index.js';
import { codes } from '../helpers/files.js';
import { FRAMING, MODEL, predict, THETA } from '../helpers/links.js';

const clicks = mapCounts(predict({ framing: FRAMING, model: MODEL }).clicks, Math.round);
const allFinite = (analysis) =>
  !/null/.test(JSON.stringify([analysis.state, analysis.estimate, analysis.standardError, analysis.certified]));

it('uses the basis normalisation only when θ and the mixed matrices are known', () => {
  expect(boundState(clicks, { toaProbability: THETA }).normalization).toBe('basis');
  expect(boundState(clicks).normalization).toBe('visibility');
  expect(boundState({ ...clicks, cd1: undefined }, { toaProbability: THETA }).normalization).toBe('visibility');
  expect(() => boundState(clicks, { normalization: 'basis' })).toThrow(/toaProbability/);
  expect(() => boundState({ ...clicks, cd1: undefined }, { normalization: 'basis', toaProbability: THETA })).toThrow(
    /cd1/,
  );
});

it('has nothing to say against good counts', () => {
  expect(analyzeClicks(clicks, { toaProbability: THETA }).warnings).toEqual([]);
});

it.each([
  ['no TSUP matrices', { format: clicks.format, dimension: 4, duration: 1, cc: clicks.cc }],
  ['only the plus outputs', { ...clicks, dd12: undefined, dd21: undefined, dd22: undefined }],
  ['dead minus detectors', mapCounts(clicks, (count, name) => (name.includes('2') ? 0 : count))],
])('shows no entanglement from %s', (_, counts) => {
  const analysis = analyzeClicks(counts, { toaProbability: THETA });
  expect(codes(analysis)).toEqual(['no-tsup']);
  expect(analysis.estimate).toMatchObject({ eof: 0, schmidtNumber: 1 });
  expect(analysis.estimate.vonNeumannKey).toBeLessThan(0);
  expect(allFinite(analysis)).toBe(true);
});

it.each([
  ['empty-bin', /bin 2/, mapCounts(clicks, (count, name, i, j) => (name === 'cc' && (i === 2 || j === 2) ? 0 : count))],
  ['empty-link', /link 3/, mapCounts(clicks, (count, name, i) => (name.startsWith('dd') && i === 3 ? 0 : count))],
  ['few-counts', /record for longer/, mapCounts(clicks, (count) => Math.round(count / 300))],
  [
    'negative-visibility',
    /swapped/,
    { ...clicks, dd11: clicks.dd12, dd12: clicks.dd11, dd21: clicks.dd22, dd22: clicks.dd21 },
  ],
  ['basis-mismatch', /toaProbability/, mapCounts(clicks, (count, name) => (name === 'cc' ? 2 * count : count))],
  [
    'coherence-above-limit',
    /link 1/,
    mapCounts(clicks, (count, name, i, j) => (name === 'dd11' && i === 1 && j === 1 ? 2 * count : count)),
  ],
])('warns of %s, and stays finite', (code, message, counts) => {
  const analysis = analyzeClicks(counts, { toaProbability: THETA });
  expect(analysis.warnings).toContainEqual({ code, message: expect.stringMatching(message) });
  expect(allFinite(analysis)).toBe(true);
});

it('warns of unequal outputs until their efficiencies are given', () => {
  const weak = mapCounts(clicks, (count, name) =>
    ['cd2', 'dd12', 'dd22'].includes(name) ? Math.round(count / 2) : count,
  );
  expect(analyzeClicks(weak).warnings).toEqual([
    { code: 'unbalanced-outputs', message: expect.stringMatching(/^Bob's minus output counts 50%/) },
  ]);
  expect(analyzeClicks(weak, { efficiencies: { alice: [1, 1, 1], bob: [1, 1, 0.5] } }).warnings).toEqual([]);
});

it('names the cause when there are no coincidences', () => {
  expect(() => analyzeClicks(mapCounts(clicks, () => 0))).toThrow(/no toa–toa coincidences/);
});
