import { expect, it } from 'vitest';
import { matrixSum } from '../../src/core/numeric/arrays.js';
import { clicksOf, dice, FILES, numbered, ticking, timeBinOptics } from '../helpers/bench.js';
import { codes, scratch } from '../helpers/files.js';
import { run } from '../helpers/links.js';
import { matricesOf } from '../helpers/tags.js';

const { file } = scratch();
const [PERIOD, SECONDS] = [12_503.7, 2e-3];
const pulses = { period: PERIOD, first: 3000, slots: 2, spacing: 2000 };
const photons = numbered(clicksOf({ optics: timeBinOptics(), seconds: SECONDS, pairs: 5e6, pulses }, dice(1)).flat());
const FRAMING = { dimension: 2, binSize: '2 ns', origin: '2 ns', sync: 7 };

const framed = (syncs, framing = {}, bend = (time) => time) => {
  const channels = [...photons, [7, syncs]].map(([channel, times]) => [channel, times.map(bend)]);
  return run({ source: { tags: file('run.ptu', FILES.t2(channels)) }, framing: { ...FRAMING, ...framing } });
};
const every = (pulsesPerSync) => ticking(pulsesPerSync * PERIOD, SECONDS + 2e-12 * pulsesPerSync * PERIOD);
const undivided = matricesOf((await framed(every(1))).clicks);

it.each([2, 8, 1000])('frames every pulse from a sync tag for each %i', async (pulsesPerSync) => {
  const result = await framed(every(pulsesPerSync), { pulsesPerSync });
  expect(matricesOf(result.clicks)).toEqual(undivided);
  expect([result.clicks.pulsesPerSync, codes(result)]).toEqual([pulsesPerSync, []]);
});

it('follows a laser whose period wanders by more than a bin between sync tags', async () => {
  const wander = (time) => time + (1e-3 * (time * time)) / (2 * SECONDS * 1e12);
  const { clicks } = await framed(every(1000), { pulsesPerSync: 1000 }, wander);
  expect(matricesOf(clicks)).toEqual(undivided);
});

it('bridges missing sync tags, even the second, and frames nothing where the sync has stopped', async () => {
  const holed = every(8).filter((_, i) => i % 7 !== 1);
  expect(matricesOf((await framed(holed, { pulsesPerSync: 8 })).clicks)).toEqual(undivided);
  const half = (times) => times.filter((time) => time < 80_000 * PERIOD - 1);
  const [stopped, truth] = [await framed(half(every(8)), { pulsesPerSync: 8 }), await framed(half(every(1)))];
  expect(matricesOf(stopped.clicks)).toEqual(matricesOf(truth.clicks));
});

it('says so when sync tags are irregular, or frames outlast the pulses', async () => {
  expect(codes(await framed([...every(8), 1e9 + 777], { pulsesPerSync: 8 }))).toContain('sync-irregular');
  const long = await framed(every(8), { pulsesPerSync: 8, dimension: 8 });
  expect(codes(long)).toContain('sync-skipped');
  expect(matricesOf(long.clicks)).toEqual(matricesOf((await framed(every(2), { dimension: 8 })).clicks));
});

it('divides the counted sync of a T3 file', async () => {
  const tags = file('t3.ptu', FILES.t3(photons, 4, 7 * PERIOD));
  const { clicks } = await run({ source: { tags }, framing: { ...FRAMING, sync: 0, pulsesPerSync: 7 } });
  expect(matrixSum(clicks.cc)).toBeGreaterThan(2000);
  expect(matricesOf(clicks)).toEqual(undivided);
});
